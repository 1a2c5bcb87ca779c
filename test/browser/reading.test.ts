import { copyFileSync, statSync } from "node:fs";
import { encode } from "fast-png";
import { expect, test } from "vitest";
import { useBrowser } from "../support/browser.ts";
import { writeCatalog } from "../support/catalog.ts";
import { inter as library } from "../support/library.ts";
import { colourCount, shownPixels } from "../support/map.ts";
import { downloaded, drawnColours, drop, enter, outputs, press, soon, startNotebook } from "../support/notebook.ts";
import { fields } from "../support/random.ts";
import { serveLogged } from "../support/server.ts";
import { differences, readTiff, tiffBytes, useScratch, writeTiff } from "../support/tiff.ts";
import { source, vrtText } from "../support/vrt.ts";

const at = useScratch();
const values = Uint16Array.from(fields(300, 200, 3));
writeTiff(at("bare.tif"), { width: 300, bands: [values], epsg: null });
copyFileSync("test/support/ramp.jp2", at("ramp.jp2"));
const { newPage, openLibrary } = useBrowser(at);

const show = (page, chain) =>
  page.evaluate(`{ const p = ${chain}; map.zoomToImageExtent(p); map.addLayer(p); } map.idle()`);

test("an image with no position shows, and is inspected and exported, in pixel coordinates", async () => {
  const page = await openLibrary({ expected: /404/ });
  await show(page, '(window.image = inter.loadLocalRaster("bare.tif"))');
  await page.getByText("has no position, and shows in pixel coordinates").waitFor();
  await page.mouse.click(641, 361);
  await page.getByText("Column 150, row 100").waitFor();
  await page.getByText(`b1 = ${values[100 * 300 + 150]}`).waitFor();
  expect([
    await page.locator(".leaflet-control-scale").isVisible(),
    await page.evaluate("image.identify(7.5, 190.5).then((found) => found.value)"),
  ]).toEqual([false, values[190 * 300 + 7]]);
  const { bytes } = await downloaded(page, () => page.evaluate('image.exportImage(image.getExtent(), 14, "out.tif")'));
  const { bands, epsg } = await readTiff(bytes);
  expect([epsg, differences(bands[0], values)]).toEqual([undefined, 0]);
});

test("the WebAssembly codecs load in a page: JPEG 2000 is read, and JPEG is written and read", async () => {
  const page = await openLibrary();
  const [ramp, picture] = await page.evaluate(async () => {
    const image = inter.loadLocalRaster("ramp.jp2");
    await image.copy().scale(0, 2799).write("grey.jpg", { values: false, download: false });
    const jpeg = inter.loadLocalRaster("grey.jpg");
    return [
      [...(await image.stats()), await image.getExtent()],
      [...(await jpeg.band(1).stats()), await jpeg.getExtent()],
    ];
  });
  expect([ramp[0].sum, picture[0].mean, picture[1]]).toEqual([(2799 * 2800) / 2, expect.closeTo(127.5, 0), ramp[1]]);
});

test("sidecars that are dropped with a picture place it, also when its name is taken", async () => {
  const page = await startNotebook(await newPage());
  const picture = encode({ width: 300, height: 200, channels: 1, depth: 16, data: values });
  for (const west of [1, 5]) {
    await drop(page.locator("main"), {
      "Été.PGW": `0.01\r\n0\r\n0\r\n-0.01\r\n${west}.005\r\n43.995`,
      "Été.PNG": picture,
      "Été.prj": "EPSG:4326",
    });
    await soon(() => drawnColours(outputs(page, west === 1 ? 1 : 2))).toBeGreaterThan(100);
  }
  await press(page, "Add code");
  await enter(page, '(await inter.loadLocalRaster("Été (2).PNG").getExtent()).flat().map(Math.round).join()');
  expect(await outputs(page, 3).innerText()).toBe("42,5,44,8");
});

test("a VRT that is dropped with its source follows it, also when its name is taken", async () => {
  const page = await startNotebook(await newPage());
  for (const turn of [1, 2]) {
    await drop(page.locator("main"), {
      "row.vrt": vrtText([source("tiles/a.tif", 0), source("tiles/a.tif", 2)]),
      "a.tif": tiffBytes({ width: 2, bands: [Uint8Array.of(turn, 10 * turn)] }),
    });
    await soon(() => drawnColours(outputs(page, turn))).toBeGreaterThan(1);
  }
  await press(page, "Add code");
  await enter(page, '(await inter.loadLocalRaster("row (2).vrt").stats())[0].sum');
  expect(await outputs(page, 3).innerText()).toBe("44");
});

test("a refusal by CORS is explained", async () => {
  const { url } = await serveLogged(at(), (_, response) => void response.removeHeader("Access-Control-Allow-Origin"));
  const page = await openLibrary({ expected: /CORS|ERR_FAILED/ });
  await expect(show(page, `inter.loadLocalRaster("${url}ramp.jp2")`)).rejects.toThrow(
    "out of reach, or does not let this page read it (CORS)",
  );
  // Telling which takes a request that offline mode does not allow. It goes to the same local server.
  await page.evaluate("map.clear(); inter.configure({ offline: false })");
  await expect(page.evaluate(`inter.loadLocalRaster("${url}ramp.jp2").stats()`)).rejects.toThrow(
    /does not let pages from .* read it \(CORS\)/,
  );
});

test("a dead scene is a note on the map, the rest shows, and Retry brings it in", async () => {
  let down = true;
  const { url } = await serveLogged(
    at("two"),
    (request, response) => down && request.url.includes("east-red") && response.writeHead(403).end(),
  );
  const scene = (id, x) => ({
    id,
    assets: {
      red: { width: 300, bands: [values], corner: [x, 4830000], stac: { href: `${url}sentinel-2-l2a/${id}-red.tif` } },
    },
  });
  writeCatalog(at("two"), { "sentinel-2-l2a": [scene("west", 360000), scene("east", 363000)] });
  const page = await openLibrary({ expected: /403/ });
  await page.evaluate('inter.configure({ catalog: "data/two/catalog.json" })');
  await show(page, 'inter.ImageCollection("S2").process().labelcc()');
  await page.getByText(/1 scene was left out. east: .*east-red.tif.*403/).waitFor();
  const drawn = async () => (await shownPixels(page)).pixels.filter(Boolean).length;
  const half = await drawn();
  down = false;
  await press(page, "Retry");
  expect((await drawn()) / half).toBeCloseTo(2, 1);
});

test("a view's blocks come a row to a request, and a new parameter asks the server nothing", async () => {
  const bands = [Uint16Array.from(fields(2048, 2048, 6))];
  await library.loadLocalRaster(writeTiff(at("large.tif"), { width: 2048, bands })).write(at("cog.tif"));
  const { url, log } = await serveLogged(at(), (_, response) => void response.setHeader("Cache-Control", "no-cache"));
  const page = await openLibrary();
  await page.evaluate(`map.leaflet.setView([43.52, 1.4], 14, { animate: false });
    map.addLayer(inter.loadLocalRaster("${url}cog.tif").labelcc(30, 200)); map.idle()`);
  expect(colourCount(await shownPixels(page))).toBeGreaterThan(10);
  // The view takes about 5 × 3 of the file's 8 × 8 blocks.
  expect(log.filter(({ range }) => !range.startsWith("bytes=0-")).length).toBeLessThanOrEqual(4);
  expect(log.reduce((sum, { bytes }) => sum + bytes, 0)).toBeLessThan(statSync(at("cog.tif")).size / 2);

  await press(page, "Adjust");
  const before = await shownPixels(page);
  log.length = 0;
  await page.getByLabel("alpha value").fill("2");
  await page.keyboard.press("Enter");
  expect(differences((await shownPixels(page)).pixels, before.pixels)).toBeGreaterThan(1000);
  expect(log).toEqual([]);
});

const cacheBytes = () =>
  new Promise((resolve) => {
    indexedDB.open("rasterbook-cache-1-bytes").onsuccess = ({ target }) => {
      target.result.transaction("bytes").objectStore("bytes").getAll().onsuccess = (event) =>
        resolve(event.target.result.reduce((sum, one) => sum + (one?.byteLength ?? 0), 0));
    };
  });

test("a revisit downloads nothing again, a changed file is fetched anew, and the cache keeps its bound", async () => {
  const headers = { ETag: '"1"', "Access-Control-Expose-Headers": "ETag" };
  const { url, log } = await serveLogged(
    "public/sample/landsat-8",
    (_, response) => void response.setHeaders(new Headers(headers)),
  );
  const page = await openLibrary();
  const visit = async (name, settings = "{}") => {
    await page.reload();
    log.length = 0;
    await page.evaluate(
      `import("./browser/index.js").then(({ inter }) => { inter.configure(${settings}); Object.assign(window, { inter, map: inter.Map() }); })`,
    );
    await page.evaluate(
      `map.leaflet.setView([-25.2, -54.7], 12); map.addLayer(inter.loadLocalRaster("${url}${name}")); map.idle()`,
    );
    expect(colourCount(await shownPixels(page))).toBeGreaterThan(100);
    return log.reduce((sum, { bytes }) => sum + bytes, 0);
  };
  expect(await visit("B4.tif")).toBeGreaterThan(500_000);
  await soon(() => visit("B4.tif").then(() => log.length)).toBe(0);

  headers["Cache-Control"] = "no-cache";
  await visit("B3.tif");
  await soon(() => visit("B3.tif")).toBe(1);
  headers.ETag = '"2"';
  expect(await visit("B3.tif")).toBeGreaterThan(500_000);

  await visit("B2.tif", "{ cacheSize: 1_000_000 }");
  await soon(() => page.evaluate(cacheBytes)).toBeLessThanOrEqual(1_000_000);
  expect(await page.evaluate(cacheBytes)).toBeGreaterThan(100_000);
});
