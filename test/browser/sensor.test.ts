import { expect, test } from "vitest";
import { useBrowser } from "../support/browser.ts";
import { drawnColours, drop, settle, soon, startNotebook } from "../support/notebook.ts";
import { fields } from "../support/random.ts";
import { columnAt, RAW, RPB, rowAt } from "../support/sensor.ts";
import { tiffBytes, useScratch, writeTiff } from "../support/tiff.ts";

const at = useScratch();
const { newPage, openLibrary } = useBrowser(at);

test("a raw image that is dropped with its model shows in its place, which a DEM corrects", async () => {
  writeTiff(at("dem.tif"), { width: 2, bands: [Int16Array.of(50, 50, 50, 50)], epsg: 4326, corner: [9, 46], size: 1 });
  const page = await startNotebook(await newPage());
  await drop(page.locator("body"), { "raw.RPB": RPB, "raw.tif": tiffBytes(RAW) });
  await soon(() => drawnColours(page.locator("body"))).toBeGreaterThan(100);
  await settle(page);
  const [extent, found] = await page.evaluate(`Promise.all([
    inter.loadLocalRaster("raw.tif").getExtent(),
    inter.loadLocalRaster("raw.tif").elevation("dem.tif").identify(10.00505, 44.99705),
  ])`);
  const [[south, west], [north, east]] = extent;
  expect([columnAt(west, 200), columnAt(east, 200), rowAt(north), rowAt(south)]).toEqual(
    [0, 200, 0, 100].map((edge) => expect.closeTo(edge, 3)),
  );
  expect(found.values).toEqual({ b1: 55.5, b2: 29.5 });
});

test("an export that spills to IndexedDB equals one in memory, and leaves no database", async () => {
  writeTiff(at("fields.tif"), { width: 900, bands: [Uint16Array.from(fields(900, 700, 2))] });
  const page = await openLibrary({ expected: /404/ });
  const messages = [];
  page.on("console", (message) => messages.push(message.text()));
  const [unequal] = await page.evaluate(`(async () => {
    inter.configure({ logLevel: "DEBUG" });
    const p = inter.loadLocalRaster("fields.tif").labelcc(20, 40).mergeSmallRegions(9);
    for (const ram of [1, 4096]) await p.write(ram + ".tif", { ram, download: false });
    return inter.loadLocalRaster("1.tif").math("!=", inter.loadLocalRaster("4096.tif")).stats();
  })()`);
  expect([unequal.count, unequal.sum, messages[0]]).toEqual([630_000, 0, expect.stringMatching(/Spilled: [1-9]/)]);
  await soon(() =>
    page.evaluate("indexedDB.databases().then((all) => all.filter(({ name }) => /scratch/.test(name)))"),
  ).toEqual([]);
});
