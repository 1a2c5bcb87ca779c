/* How the map answers a slider and a pan, and whether its page stays responsive. */
import { copyFileSync } from "node:fs";
import { join } from "node:path";
import type { Page } from "playwright-core";
import { addMap, TOULOUSE, timeIn, withBrowser } from "./browser.ts";
import { mustAgree, report, seconds } from "./report.ts";
import { folder, toulouse } from "./scenes.ts";
import { medians } from "./timing.ts";

const segmentation = (name: string, alpha = 256, omega = 1024): string =>
  `inter.loadLocalRaster("${name}").labelcc(${alpha}, ${omega}).modulo(256).colorScheme("random")`;
const slider = (name: string): string => `input[type=range][aria-label=${name}]`;

async function showSliders(page: Page): Promise<void> {
  await page.locator(".rb-head > [aria-expanded=false]").click();
  await page.locator(slider("alpha")).waitFor();
  await page.evaluate("map.idle()");
}

const slide = (page: Page, name: string, value: number): Promise<number> =>
  timeIn(
    page,
    `Object.assign(document.querySelector("${slider(name)}"), { value: ${value} }).dispatchEvent(new Event("input"));
    await map.idle()`,
  );

const picture = (page: Page): Promise<string> => page.evaluate('document.querySelector(".rb-picture").toDataURL()');

export function preview(): Promise<void> {
  return withBrowser(async (open) => {
    const page = await addMap(await open(), { baseMap: false });
    // A round has its own copy of the file, so that it finds nothing of an earlier one in a cache.
    const [first, alpha, omega, pan] = await medians(11, async (round) => {
      const name = `B04 ${round}.tif`;
      copyFileSync(toulouse("B04"), join(folder, name));
      // Another resampling leaves the file's blocks cached, and none of the view's tiles.
      await page.evaluate(`map.clear(); map.leaflet.setView([${TOULOUSE.center}], ${TOULOUSE.zoom}, { animate: false });
        map.addLayer(inter.loadLocalRaster("${name}").resample("bilinear").scale(0, 4000), { forceWindowBased: true });
        map.idle().then(() => map.clear()).then(() => map.idle())`);
      const draw = await timeIn(page, `map.addLayer(${segmentation(name)}); await map.idle()`);
      await showSliders(page);
      const slides = [await slide(page, "alpha", 200), await slide(page, "omega", 1500)];
      return [draw, ...slides, await timeIn(page, "map.leaflet.panBy([128, 0], { animate: false }); await map.idle()")];
    });
    const fresh = await addMap(await open(), { baseMap: false });
    await fresh.evaluate(`map.leaflet.panBy([128, 0], { animate: false });
      map.addLayer(${segmentation("B04 0.tif", 200, 1500)}); map.idle()`);
    mustAgree((await picture(page)) === (await picture(fresh)), "sliding and drawing anew");
    const rows = [
      ["A new α on a full-HD view", alpha, 1 / 3],
      ["A new ω", omega, 1 / 3],
      ["A pan of 128 pixels", pan, 1 / 2],
    ] as const;
    for (const [work, time, most] of rows)
      report(work, `${seconds(time)}, the first draw ${seconds(first)}`, time / first, "", { most });
  });
}

async function drag(page: Page, [x, y]: number[], [dx, dy]: number[]): Promise<void> {
  await page.mouse.move(x, y);
  await page.mouse.down();
  await page.mouse.move(x + dx, y + dy, { steps: 30 });
  await page.mouse.up();
}

/** A browser reports every task of more than 50 ms. */
export function mainThread(): Promise<void> {
  copyFileSync(toulouse("B04"), join(folder, "B04.tif"));
  return withBrowser(async (open) => {
    const page = await addMap(await open());
    await page.evaluate(`map.addLayer(inter.loadLocalRaster("B04.tif").gradient());
      map.addLayer(window.chain = ${segmentation("B04.tif")}.opacity(150));
      window.tasks = [];
      new PerformanceObserver((list) => tasks.push(...list.getEntries().map(({ duration }) => duration)))
        .observe({ type: "longtask" });
      map.idle()`);
    await page.locator(".rb-head > [aria-expanded=false]").first().click();
    const during = async (act: () => Promise<unknown>): Promise<number[]> => {
      await page.evaluate("map.idle().then(() => (tasks.length = 0))");
      await act();
      return page.evaluate("map.idle().then(() => tasks)");
    };
    const block =
      "new Promise((done) => setTimeout(() => { for (const end = Date.now() + 60; Date.now() < end; ); done(); }))";
    if ((await during(() => page.evaluate(block))).length === 0) throw new Error("The browser reports no long tasks.");
    const acts = {
      async panning() {
        for (const step of [
          [300, 0],
          [0, 200],
          [-500, -100],
          [100, -300],
        ])
          await drag(page, [900, 600], step);
      },
      async "dragging a slider"() {
        const { x, y, width, height } = (await page.locator(slider("alpha")).boundingBox()) as DOMRect;
        for (const side of [1, -1])
          await drag(page, [x + width * (0.5 - 0.4 * side), y + height / 2], [0.8 * side * width, 0]);
      },
      exporting: () =>
        page.evaluate('chain.exportImage(map.getExtent(), map.zoom + 1, "out.tif", { download: false })'),
    };
    for (const [name, act] of Object.entries(acts)) {
      const tasks = await during(act);
      const figures = tasks.length > 0 ? `the longest ${Math.max(...tasks)} ms` : "none";
      report(`Tasks over 50 ms on the main thread while ${name}`, figures, tasks.length, "", { most: 0 });
    }
  });
}
