/* How the map answers a slider and a pan, and whether its page stays responsive. */
import { copyFileSync } from "node:fs";
import { join } from "node:path";
import type { Page } from "playwright-core";
import { addMap, spentIn, TOULOUSE, withBrowser } from "./browser.ts";
import { RELEASE, releasedSite } from "./released.ts";
import { mustAgree, report, reportSerial, reportSpeed, seconds } from "./report.ts";
import { folder, toulouse } from "./scenes.ts";
import { medians, type Spent } from "./timing.ts";

const segmentation = (name: string, alpha = 256, omega = 1024): string =>
  `inter.loadLocalRaster("${name}").labelcc(${alpha}, ${omega}).modulo(256).colorScheme("random")`;
const slider = (name: string): string => `input[type=range][aria-label=${name}]`;

async function showSliders(page: Page): Promise<void> {
  await page.locator(".rb-head > [aria-expanded=false]").click();
  await page.locator(slider("alpha")).waitFor();
  await page.evaluate("map.idle()");
}

export const setSlider = (name: string, value: number | string): string =>
  `Object.assign(document.querySelector("${slider(name)}"), { value: ${value} }).dispatchEvent(new Event("input"))`;

const picture = (page: Page): Promise<string> => page.evaluate('document.querySelector(".rb-picture").toDataURL()');

/** A round has its own copy of the file, so that it finds nothing of an earlier one in a cache. */
async function drawAnew(page: Page, round: number): Promise<Spent> {
  const name = `B04 ${round}.tif`;
  copyFileSync(toulouse("B04"), join(folder, name));
  // Another resampling leaves the file's blocks cached, and none of the view's tiles.
  await page.evaluate(`map.clear(); map.leaflet.setView([${TOULOUSE.center}], ${TOULOUSE.zoom}, { animate: false });
    map.addLayer(inter.loadLocalRaster("${name}").resample("bilinear").scale(0, 4000), { forceWindowBased: true });
    map.idle().then(() => map.clear()).then(() => map.idle())`);
  return spentIn(page, `map.addLayer(${segmentation(name)}); await map.idle()`);
}

export async function firstDraw(): Promise<void> {
  const openMap = async (open: () => Promise<Page>): Promise<Page> => addMap(await open(), { baseMap: false });
  const [released, own] = await withBrowser(
    (openReleased) =>
      withBrowser(async (open) => {
        const pages = [await openMap(openReleased), await openMap(open)];
        const spent = await medians(11, async (round) => [
          await drawAnew(pages[0], round),
          await drawAnew(pages[1], round),
        ]);
        mustAgree((await picture(pages[0])) === (await picture(pages[1])), "the two releases");
        return spent;
      }),
    releasedSite(),
  );
  reportSpeed(
    "The first draw of a full-HD view, with the file's blocks cached",
    RELEASE,
    released.seconds,
    own.seconds,
    1.6,
  );
  reportSerial(own);
}

/** The least that any change takes: to show pixels that are ready, and wait two frames. */
export async function floorIn(page: Page): Promise<Spent> {
  await page.evaluate(`window.context = document.querySelector(".rb-picture").getContext("2d");
    window.ready = context.getImageData(0, 0, context.canvas.width, context.canvas.height); map.idle()`);
  return spentIn(page, "context.putImageData(ready, 0, 0); await map.idle()");
}

/** For one change: how many messages go to the workers and come back, and how many bytes of arrays are copied there. */
const trafficOf = (page: Page, change: string): Promise<{ messages: number; bytes: number }> =>
  page.evaluate(`(async () => {
    const [traffic, { postMessage }] = [{ messages: 0, bytes: 0 }, Worker.prototype];
    const buffersIn = (value) =>
      ArrayBuffer.isView(value) ? [value.buffer] : value instanceof Object ? Object.values(value).flatMap(buffersIn) : [];
    Worker.prototype.postMessage = function (message, moved = []) {
      traffic.messages += 2;
      for (const buffer of new Set(buffersIn(message))) if (!moved.includes(buffer)) traffic.bytes += buffer.byteLength;
      postMessage.call(this, message, moved);
    };
    ${change};
    await map.idle();
    Worker.prototype.postMessage = postMessage;
    return traffic;
  })()`);

/**
 * Gives α a new value in each frame for 3 s, and counts the frames before which a whole picture was put on the canvas.
 * Its pixels would not tell: under a fixed ω, many values of α give the same ones.
 */
const dragAlpha = (page: Page): Promise<{ frames: number; pictures: number }> =>
  page.evaluate(`(async () => {
    const context = document.querySelector(".rb-picture").getContext("2d");
    let [frames, pictures, pixels] = [0, 0, 0];
    context.putImageData = (image, ...place) => {
      pixels += image.width * image.height;
      CanvasRenderingContext2D.prototype.putImageData.call(context, image, ...place);
    };
    for (const end = performance.now() + 3000; performance.now() < end; frames++, pixels = 0) {
      ${setSlider("alpha", "100 + frames")};
      await new Promise(requestAnimationFrame);
      if (pixels >= context.canvas.width * context.canvas.height) pictures++;
    }
    await map.idle();
    delete context.putImageData;
    return { frames, pictures };
  })()`);

export function preview(): Promise<void> {
  return withBrowser(async (open) => {
    const page = await addMap(await open(), { baseMap: false });
    const after = (change: string): Promise<Spent> => spentIn(page, `${change}; await map.idle()`);
    const [floor, alpha, omega, pan] = await medians(11, async (round) => {
      await drawAnew(page, round);
      await showSliders(page);
      return [
        await floorIn(page),
        await after(setSlider("alpha", 200)),
        await after(setSlider("omega", 1500)),
        await after("map.leaflet.panBy([128, 0], { animate: false })"),
      ];
    });
    const fresh = await addMap(await open(), { baseMap: false });
    await fresh.evaluate(`map.leaflet.panBy([128, 0], { animate: false });
      map.addLayer(${segmentation("B04 0.tif", 200, 1500)}); map.idle()`);
    mustAgree((await picture(page)) === (await picture(fresh)), "sliding and drawing anew");
    await fresh.close();
    const rows = [
      ["A new α on a full-HD view", alpha, 2],
      ["A new ω", omega, 2],
      ["A pan of 128 pixels", pan, 3],
    ] as const;
    for (const [work, spent, most] of rows) {
      const figures = `${seconds(spent.seconds)}, the floor ${seconds(floor.seconds)}`;
      report(work, figures, spent.seconds / floor.seconds, "×", { most });
      reportSerial(spent);
    }
    const { frames, pictures } = await dragAlpha(page);
    const figures = `${pictures} new pictures in ${frames} frames, so for each 60`;
    report("Dragging α for 3 s", figures, (60 * pictures) / frames, "", { least: 25 });
    const { messages, bytes } = await trafficOf(page, setSlider("alpha", 90));
    report("One of those pictures", `${messages} messages, which copy`, bytes / 1e6, " MB");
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
