import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { useBrowser } from "../support/browser.ts";
import { colourCount, dragMap, packed, shownPixels } from "../support/map.ts";
import { fields } from "../support/random.ts";
import { serveLogged } from "../support/server.ts";
import { differences, readTiff, useScratch, writeTiff } from "../support/tiff.ts";

const at = useScratch();
writeTiff(at("fields.tif"), { width: 1200, bands: [Uint16Array.from(fields(1200, 900, 5, { noise: 20 }))] });
const { openLibrary } = useBrowser(at);

async function openSegments() {
  const page = await openLibrary();
  await page.evaluate(() => {
    window.p = inter.loadLocalRaster("fields.tif").labelcc(20, 40).modulo(256).colorScheme("random");
    map.leaflet.setView([43.57, 1.34], 14, { animate: false });
    map.addLayer(p.toLayer());
  });
  return page;
}

test.each([
  ['inter.ImageCollection("SAMPLE").process()', 11],
  [
    'inter.ImageCollection("SAMPLE_DEM").process().parameter("mode", "hillshade").scale(0, 1500).colorScheme("dem")',
    13,
  ],
])("%s shows the same pixels in tiles and forced into a window", async (chain, zoom) => {
  const page = await openLibrary();
  await page.evaluate(
    `(async () => { window.p = ${chain}; await map.zoomToImageExtent(p); map.zoom = ${zoom}; map.addLayer(p.toLayer()); })()`,
  );
  const tiles = await shownPixels(page);
  expect(await page.locator("[class*=leaflet-rasterbook] canvas").count()).toBeGreaterThan(10);
  // A second page shares no cache with the first.
  const other = await openLibrary();
  const centre = JSON.stringify(await page.evaluate(() => map.leaflet.getCenter()));
  await other.evaluate(
    `map.leaflet.setView(${centre}, ${zoom}); void map.addLayer(${chain}.toLayer(), { forceWindowBased: true })`,
  );
  const window = await shownPixels(other);
  expect(await other.locator("[class*=leaflet-rasterbook] canvas").count()).toBe(1);
  expect(colourCount(tiles)).toBeGreaterThan(1000);
  expect(differences(tiles.pixels, window.pixels)).toBe(0);
});

test("a pan segments the new view, and the segments that it leaves unchanged keep their colours", async () => {
  const page = await openSegments();
  const before = await shownPixels(page);
  await dragMap(page, -131, -77);
  const after = await shownPixels(page);
  const middle = ({ pixels }, left, top) =>
    Array.from({ length: 700 * 300 }, (_, p) => pixels[(top + Math.floor(p / 700)) * 1280 + left + (p % 700)]);
  expect(colourCount(after)).toBeGreaterThan(200);
  expect(after.pixels.includes(0)).toBe(false);
  expect(differences(middle(before, 350, 250), middle(after, 350 - 131, 250 - 77))).toBe(0);
});

test("after a burst of pans and zooms the newest view shows, and its export is the same picture", async () => {
  const page = await openSegments();
  await page.evaluate(async () => {
    for (let i = 0; i < 12; i++) {
      map.leaflet.setView([43.57 + i / 2000, 1.34 - i / 1000], 13 + (i % 3), { animate: false });
      await new Promise((resolve) => setTimeout(resolve, 15));
    }
    map.leaflet.zoomOut();
  });
  const shown = await shownPixels(page);
  const downloading = page.waitForEvent("download");
  await page.evaluate(() => p.exportImage(map.getExtent(), map.zoom, "view.tif"));
  const download = await downloading;
  const file = await readTiff(readFileSync(await download.path()));
  expect([await page.evaluate(() => map.zoom), download.suggestedFilename(), file.width, file.height]).toEqual([
    14,
    "view.tif",
    1280,
    720,
  ]);
  expect(differences(packed(file), shown.pixels)).toBe(0);

  await page.reload();
  await page.evaluate(`import("./browser/index.js").then(({ inter }) => {
    window.map = inter.Map();
    const saved = inter.loadLocalRaster("view.tif");
    map.zoomToImageExtent(saved);
    map.addLayer(saved.toLayer());
  })`);
  expect(differences((await shownPixels(page)).pixels, shown.pixels)).toBe(0);
});

test("while a window recomputes, the last picture moves with the map and a note shows", async () => {
  const { url } = await serveLogged("public/sample/landsat-8");
  const page = await openLibrary();
  await page.evaluate((url) => {
    map.leaflet.setView([-25.2, -54.9], 15, { animate: false });
    map.addLayer(inter.loadLocalRaster(`${url}B4.tif`).labelcc(40, 160).toLayer());
    return map.idle();
  }, url);
  // No worker can answer within the task that zooms.
  const { box, note } = await page.evaluate(async () => {
    map.leaflet.setZoom(14, { animate: false });
    await Promise.resolve();
    const { x, y, width, height } = document.querySelector("canvas.rb-picture").getBoundingClientRect();
    return { box: [x, y, width, height], note: document.querySelector(".rb-note.rb-busy").textContent };
  });
  expect([differences(box, [320, 180, 640, 360], 1), note]).toEqual([0, "Computing"]);
  const picture = page.locator("canvas.rb-picture");
  await page.evaluate(() => map.idle());
  expect([await picture.boundingBox(), await page.getByText("Computing", { exact: true }).count()]).toEqual([
    { x: 0, y: 0, width: 1280, height: 720 },
    0,
  ]);
});

test("a layer's error shows on the map as text, rejects idle, and goes with the layer", async () => {
  const page = await openLibrary();
  await page.evaluate(() => void map.addLayer(inter.loadLocalRaster("fields.tif").band("<b>B13</b>").toLayer()));
  await expect(page.evaluate(() => map.idle())).rejects.toThrow('Band "<b>B13</b>" is not in "fields.tif"');
  expect(await page.getByRole("alert").textContent()).toContain('Band "<b>B13</b>" is not in "fields.tif"');
  await page.evaluate("map.clear(); map.idle()");
  expect(await page.getByRole("alert").textContent()).toBe("");
});

test("a layer that failed to load draws once it is retried", async () => {
  let down = true;
  const { url } = await serveLogged(at(), (_, response) => down && response.writeHead(403).end());
  const page = await openLibrary({ expected: /403/ });
  await page.evaluate((url) => {
    map.leaflet.setView([43.57, 1.34], 14, { animate: false });
    map.addLayer(inter.loadLocalRaster(`${url}fields.tif`).toLayer());
  }, url);
  await page.getByText("403").waitFor();
  down = false;
  await page.getByRole("button", { name: "Retry" }).click();
  expect(colourCount(await shownPixels(page))).toBeGreaterThan(100);
});

test("a layer out of view says so, and leads there", async () => {
  const page = await openLibrary();
  await page.evaluate(() => {
    map.zoomToExtent(inter.search("Zagreb"));
    map.addLayer(inter.ImageCollection("SAMPLE").process().toLayer());
  });
  await page.getByRole("button", { name: "Go there" }).click();
  expect(colourCount(await shownPixels(page))).toBeGreaterThan(1000);
});

test("the last place asked for wins, and an unknown one is an error on the map", async () => {
  const page = await openLibrary();
  const [[south, west], [north, east]] = await page.evaluate(async () => {
    map.zoomToExtent(inter.search("Zagreb"));
    map.zoomToExtent([
      [10, 20],
      [11, 21],
    ]);
    await inter.search("Zagreb");
    await map.idle();
    return map.getExtent();
  });
  expect([south < 10, west < 20, north > 11, east > 21, east - west < 5]).not.toContain(false);
  await expect(page.evaluate('map.zoomToExtent(inter.search("Toulose")); map.idle()')).rejects.toThrow("Toulouse, FR");
  await page.getByText('No place is named "Toulose"').waitFor();
});

test("an export shows its progress on the map, and can be cancelled there", async () => {
  const page = await openSegments();
  const outcome = page.evaluate(() =>
    p.exportImage(map.getExtent(), map.zoom + 3, "large.tif").catch((error) => error.message),
  );
  await page.waitForFunction(() => document.querySelector('progress[aria-label="Exporting large.tif"]')?.value > 0);
  await page.getByRole("button", { name: "Cancel" }).click();
  expect(await outcome).toBe("Exporting large.tif was cancelled.");
});

test("offline, country outlines show and OpenStreetMap is not asked; online it shows with its credit", async () => {
  const page = await openLibrary({ expected: /tile\.openstreetmap\.org/ });
  const asked = [];
  await page.route("https://tile.openstreetmap.org/**", (route) => {
    asked.push(route.request().url());
    return route.fulfill({ path: "public/icon.svg" });
  });
  const isLand = (place) =>
    page.evaluate(async (place) => {
      map.leaflet.setView(place, 6, { animate: false });
      await map.idle();
      const tiles = [...document.querySelectorAll(".leaflet-tile-pane canvas")].map((canvas) => [
        canvas,
        canvas.getBoundingClientRect(),
      ]);
      const [canvas, box] = tiles.find(
        ([, { left, top, right, bottom }]) => left <= 640 && 640 < right && top <= 360 && 360 < bottom,
      );
      return canvas.getContext("2d").getImageData(640 - box.x, 360 - box.y, 1, 1).data[3] > 0;
    }, place);
  const found = [];
  for (const place of [
    [47, 2],
    [45, -6],
    [67, -178],
    [-80, 20],
    [67, -5],
  ])
    found.push(await isLand(place));
  expect([found, asked]).toEqual([[true, false, true, true, false], []]);

  const requested = page.waitForRequest("https://tile.openstreetmap.org/2/2/1.png");
  await page.evaluate(() => {
    map.remove();
    inter.configure({ offline: false });
    inter.Map();
  });
  await requested;
  await page.getByText("OpenStreetMap contributors").waitFor();
});
