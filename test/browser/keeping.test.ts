/* What a notebook keeps of the work on its maps. */
import { deflateSync } from "node:zlib";
import { expect, test } from "vitest";
import { useBrowser } from "../support/browser.ts";
import {
  cells,
  downloaded,
  drawnColours,
  drop,
  enter,
  outputs,
  press,
  saved,
  settle,
  soon,
  sources,
  startNotebook,
} from "../support/notebook.ts";
import { fields } from "../support/random.ts";
import { tiffBytes, useScratch, writeTiff } from "../support/tiff.ts";

const at = useScratch();
const image = { width: 300, bands: [Uint16Array.from(fields(300, 200, 5, { noise: 20 }))] };
writeTiff(at("fields.tif"), image);
const { newPage } = useBrowser(at);
const start = async (options) => startNotebook(await newPage(options));
const FIELDS = 'inter.loadLocalRaster("fields.tif")';
const mapAt = (zoom, layer = FIELDS) =>
  `const map = inter.Map(); window.map = map; map.leaflet.setView([43.6, 1.28], ${zoom}); map.addLayer(${layer});`;

async function runFirst(page, code) {
  await page.getByRole("textbox", { name: "Code" }).first().click();
  if (code) await page.keyboard.press("Control+A").then(() => page.keyboard.insertText(code));
  await page.keyboard.press("Control+Enter");
  await settle(page);
}

test("a run keeps the user's view, after a reload too, until the cell asks for another", async () => {
  const page = await start();
  await enter(page, mapAt(13));
  await page.getByRole("button", { name: "Zoom in" }).click();
  await soon(() => page.evaluate("map.zoom")).toBe(14);
  await settle(page);
  await runFirst(page, mapAt(13, `${FIELDS}.gradient()`));
  const zooms = [await page.evaluate("map.zoom")];
  await saved(page);
  await page.reload();
  await runFirst(page);
  zooms.push(await page.evaluate("map.zoom"));
  await runFirst(page, mapAt(12));
  expect([...zooms, await page.evaluate("map.zoom")]).toEqual([14, 14, 12]);
});

test("a changed control shows, and one click writes it into the call that set it", async () => {
  const page = await start();
  const definition = (alpha) => `const segments = ${FIELDS}.labelcc(${alpha}, /* wide */ 40).freeze();`;
  await enter(page, definition(20), mapAt(14, "segments"));
  await press(page, "Adjust");
  await page.getByLabel("alpha value").fill("7");
  await page.keyboard.press("Enter");
  await page.getByText("Differs from its code").waitFor();
  await press(page, "Write to cell");
  await page.getByText("Differs from its code").waitFor({ state: "hidden" });
  expect((await sources(page)).slice(0, 2)).toEqual([definition(7), mapAt(14, "segments")]);
});

test("an exported and a reloaded notebook show a picture of each map", async () => {
  const page = await start();
  await enter(page, `${FIELDS}.classify(0).colorScheme({ 1: "red" })`);
  await press(page, "Notebooks");
  const { bytes } = await downloaded(page, () => press(page, "Download .ipynb"));
  expect([JSON.parse(bytes).cells[0].outputs[0].data["image/jpeg"]].flat().join("")).toMatch(/^\/9j\//);
  await saved(page);
  await page.reload();
  const middle = await page.getByRole("img", { name: "A picture of the map" }).evaluate(async (picture) => {
    await picture.decode();
    const context = new OffscreenCanvas(1, 1).getContext("2d");
    context.drawImage(picture, -picture.naturalWidth / 2, -picture.naturalHeight / 2);
    return [...context.getImageData(0, 0, 1, 1).data].map((level) => Math.round(level / 255));
  });
  expect(middle).toEqual([1, 0, 0, 1]);
});

test("where the browser stores no Blob, a file still outlives a reload", async () => {
  const page = await newPage();
  await page.addInitScript(() => {
    const { put } = IDBObjectStore.prototype;
    IDBObjectStore.prototype.put = function (record, key) {
      if (record?.blob) throw new DOMException("Error preparing Blob/File data", "UnknownError");
      return put.call(this, record, key);
    };
  });
  await startNotebook(page);
  await drop(page.locator("body"), { "mine.tif": tiffBytes(image) });
  await soon(() => drawnColours(page.locator("main"))).toBeGreaterThan(50);
  await saved(page);
  await page.reload();
  await press(page, "Run all");
  await soon(() => drawnColours(page.locator("main"))).toBeGreaterThan(50);
  await press(page, "Files");
  await page.getByText("Safari does after a week").waitFor();
});

test("Files lists the served folder, and Segment's layer can be written into the cell", async () => {
  const page = await start();
  await press(page, "Files");
  await press(page, "Show fields.tif");
  await press(page, "Files");
  await press(page, "Segment");
  await page.getByRole("listitem", { name: "Segments of fields.tif" }).waitFor();
  await press(page, "Write to cell");
  await soon(async () => (await sources(page)).at(-1)).toMatch(/map\.addLayer\(.*mergeRegions\(\d+\).*outlines/s);
  await press(page, "Run all");
  await settle(page);
  expect(
    await outputs(page, (await cells(page).count()) - 1)
      .getByRole("listitem")
      .count(),
  ).toBe(2);
});

test("a link whose file is missing asks for it, and then shows the map", async () => {
  const page = await newPage({ expected: /404/ });
  const chain = { version: 1, source: { type: "file", name: "theirs.tif" }, steps: [] };
  const layers = [{ name: "Theirs", visible: true, forceWindowBased: false, chain }];
  const link = { version: 1, center: [43.6, 1.28], zoom: 14, layers };
  await page.goto(`?offline#map=${deflateSync(JSON.stringify(link)).toString("base64url")}`);
  await page.getByText('This map needs "theirs.tif"').waitFor();
  await drop(page.locator("body"), { "my copy.tif": tiffBytes(image) });
  await soon(() => drawnColours(page.locator("main"))).toBeGreaterThan(50);
});

test("a map can stay beside the cells, and the manual is one click away", async () => {
  const page = await start();
  await enter(page, mapAt(13));
  await press(page, "Keep the map beside the cells");
  await runFirst(page);
  const [map, cell] = await Promise.all([page.locator(".rb-map"), cells(page).first()].map((one) => one.boundingBox()));
  expect(map.x).toBeGreaterThanOrEqual(cell.x + cell.width);
  const [manual] = await Promise.all([page.waitForEvent("popup"), page.getByRole("link", { name: "Manual" }).click()]);
  await manual.getByRole("link", { name: "Notebook", exact: true }).first().click();
  await manual.getByRole("heading", { name: "Maps that keep your work" }).waitFor();
});

test.for([
  ["labelcc(...[20, 40])", "labelcc(7, 40)"],
  ["labelcc({ alpha: 20, /* surveyed */ omega })", "labelcc({ alpha: 7, /* surveyed */ omega })"],
  ["labelcc({ /* wide */ omega })", "labelcc(/* wide */ { alpha: 7, omega: omega })"],
])("%s takes a new value, and keeps its comments", async ([call, written]) => {
  const page = await start();
  await enter(page, `const omega = 40; ${FIELDS}.${call}`);
  await press(page, "Adjust");
  await page.getByLabel("alpha value").fill("7");
  await page.keyboard.press("Enter");
  await press(page, "Write to cell");
  await soon(async () => (await sources(page))[0]).toBe(`const omega = 40; ${FIELDS}.${written}`);
});
