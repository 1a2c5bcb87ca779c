import { expect, test } from "vitest";
import { useBrowser } from "../support/browser.ts";
import { box, collection } from "../support/features.ts";
import { shownPixels } from "../support/map.ts";
import {
  downloaded,
  drop,
  enter,
  outputs,
  press,
  saved,
  seriousFindings,
  settle,
  soon,
  sources,
  startNotebook,
} from "../support/notebook.ts";

const { newPage, openLibrary } = useBrowser();
const HOSTILE = '<img src=x onerror="window.ran=1">';
const PLOTS = collection([
  [box(1, 43, 1.1, 43.1), { [HOSTILE]: HOSTILE, crop: "wheat" }],
  [box(1.2, 43, 1.3, 43.1), { crop: "barley" }],
]);

test("a dropped file shows, is coloured by a field, and a click gives its fields as text", async () => {
  const page = await startNotebook(await newPage());
  await drop(page.locator("body"), { "plots.geojson": JSON.stringify(PLOTS) });
  await page.getByText("2 features").waitFor();
  await press(page, "Adjust");
  await page.getByLabel("colour by").selectOption("crop");
  await soon(() => page.locator(".rb-legend").innerText()).toBe("barley\nwheat");
  await press(page, "Write to cell");
  await soon(async () => (await sources(page)).at(-1)).toBe('inter.VectorLayer("plots.geojson").colorBy("crop")');
  const { width, height } = await page.locator(".rb-map").boundingBox();
  await page.locator(".rb-map").click({ position: { x: width / 2 - 150, y: height / 2 } });
  await soon(() => page.locator(".rb-fields").innerText()).toBe(`${HOSTILE}\n${HOSTILE}\ncrop\nwheat`);
  expect(await page.evaluate("window.ran")).toBe(undefined);
});

test("features lie where Leaflet puts their corners, solid along their outlines", async () => {
  const page = await openLibrary();
  const [west, east] = await page.evaluate((plots) => {
    map.leaflet.setView([43.05, 1.05], 11);
    map.addLayer(inter.VectorLayer(plots).filterOn("crop", "=", "wheat").color("red"));
    return [1, 1.1].map((longitude) => map.leaflet.latLngToContainerPoint([43.05, longitude]).x);
  }, PLOTS);
  const { pixels, width } = await shownPixels(page);
  const alphas = Array.from(pixels.subarray(360 * width, 361 * width), (pixel) => pixel >>> 24);
  const ends = [alphas.findIndex((alpha) => alpha > 127), alphas.findLastIndex((alpha) => alpha > 127)];
  expect([
    Math.abs(ends[0] - west) <= 1.5,
    Math.abs(ends[1] - east) <= 1.5,
    alphas[640] > 0 && alphas[640] < 64,
  ]).toEqual([true, true, true]);
});

test("what is drawn and edited reaches code, and outlives a reload", async () => {
  const page = await startNotebook(await newPage({ viewport: { width: 1280, height: 1000 } }));
  await enter(page, "const map = inter.Map({ center: [0, 0], zoom: 10 });");
  await press(page, "Draw");
  const frame = await page.locator(".rb-map").boundingBox();
  const [x, y] = [frame.x + frame.width / 2, frame.y + frame.height / 2];
  async function clickAt(...places) {
    for (const [dx, dy] of places) {
      await page.mouse.move(x + dx, y + dy, { steps: 2 });
      await page.mouse.click(x + dx, y + dy, { delay: 30 });
    }
  }
  await press(page, "Box");
  await clickAt([0, 0], [100, -100]);
  await press(page, "Polygon");
  await clickAt([200, 0], [300, 0], [300, 100], [200, 0]);
  await press(page, "Point");
  await clickAt([0, 150]);
  await press(page, "Edit");
  await clickAt([50, -50]);
  await page.mouse.down();
  await page.mouse.move(x + 50, y - 150, { steps: 10 });
  await page.mouse.up();
  await page.getByRole("textbox", { name: "Name" }).first().fill(HOSTILE);
  await page.getByRole("button", { name: "Delete", exact: true }).last().click();
  await page.getByRole("textbox", { name: "Code" }).last().click();
  await enter(
    page,
    'const [[south]] = await map.drawn.filterOn("name", "<", "A").getExtent(); JSON.stringify([await map.drawn.distinct("name"), Math.round(south / 0.1373)])',
  );
  await saved(page);
  await page.reload();
  await press(page, "Run all");
  await settle(page);
  // 100 pixels are 0.1373° there.
  expect(JSON.parse(await outputs(page, 1).innerText())).toEqual([[HOSTILE, "Polygon 1"], 1]);
});

test("rows sort and download, and charts show, after a reload too", async () => {
  const page = await startNotebook(await newPage());
  await enter(
    page,
    'const rows = [{ name: "=b", n: 10 }, { name: "é", n: null }, { name: "a", n: 9 }]; rows',
    "inter.chart(rows)",
    'inter.ImageCollection("SAMPLE_DEM").process().histogram(undefined, { bins: 7 })',
  );
  await press(page, "n");
  expect(await outputs(page, 0).getByRole("cell").allInnerTexts()).toEqual(["a", "9", "=b", "10", "é", ""]);
  expect(String((await downloaded(page, () => press(page, "Download CSV"))).bytes)).toBe(
    "\ufeffname,n\r\na,9\r\n'=b,10\r\né,\r\n",
  );
  expect([
    await outputs(page, 1).locator("rect").count(),
    await outputs(page, 2).locator("rect").count(),
    await seriousFindings(page),
  ]).toEqual([2, 7, []]);
  await saved(page);
  await page.reload();
  await soon(() =>
    page.getByRole("img", { name: "A histogram of elevation" }).evaluate((image) => image.naturalWidth),
  ).toBe(720);
});

test("a click charts a collection through time, and its dates play", async () => {
  const page = await openLibrary();
  await page.evaluate('map.addLayer(inter.ImageCollection("SAMPLE_SEASON").process().ndvi()); map.idle()');
  await page.mouse.click(640, 360);
  await page.getByText("12 of 12 dates").waitFor();
  await press(page, "Adjust");
  await press(page, "Play the dates");
  await page.getByText("2020-03-15, 1 scene").waitFor();
  await press(page, "Play the dates");
  expect([
    await page.locator(".rb-chart circle").count(),
    (await page.evaluate("map.getChains()[0].toJSON()")).source.filters.length,
  ]).toEqual([12, 1]);
});

test("drawing goes on after its panel has been closed, which is no click on the map", async () => {
  const page = await openLibrary();
  for (const x of [600, 700]) {
    await press(page, "Draw");
    await press(page, "Point");
    await page.mouse.click(x, 400, { delay: 30 });
    await page.getByRole("button", { name: "Delete", exact: true }).last().click();
    await press(page, "Undo delete");
    await press(page, "Close");
    await page.evaluate("map.idle()");
    expect(await page.getByRole("dialog").count()).toBe(0);
  }
  expect(await page.evaluate("map.drawn.count()")).toBe(2);
});

test("every text of a chart lies within it, however long its numbers are", async () => {
  const page = await openLibrary();
  const outside = await page.evaluate(async () => {
    const rows = [0, 1].map((i) => ({ area: 20_000_000 * i, pixels: 135_000_000 * i }));
    const { element } = await inter.chart(rows, { type: "scatter", title: "Large" });
    const frame = document.body.appendChild(element).getBoundingClientRect();
    return [...element.querySelectorAll("text")].map((text) => {
      const { left, right } = text.getBoundingClientRect();
      return left < frame.left - 0.5 || right > frame.right + 0.5 ? text.textContent : "";
    });
  });
  expect(new Set(outside)).toEqual(new Set([""]));
});
