/* The README's example, in Chromium, on real scenes. Screenshots go to test-results/. */
import { expect, test } from "vitest";
import { useBrowser } from "../support/browser.ts";
import { colourCount, dragMap, shownPixels } from "../support/map.ts";
import { data, gdalBand, gdalInfo, onGridOf, run, sceneFile } from "../support/peers.ts";
import { differences, useScratch } from "../support/tiff.ts";

const at = useScratch();
const { openLibrary } = useBrowser(() => data("catalog"));

async function open() {
  const page = await openLibrary();
  await page.evaluate(() => inter.configure({ catalog: "data/catalog.json" }));
  const look = async (name) => {
    const shown = await shownPixels(page);
    await page.screenshot({ path: `test-results/${name}.png` });
    return shown;
  };
  return { page, look };
}

test("Toulouse is segmented at each pan and zoom, exported at zoom + 3, and loaded back in place", async () => {
  const { page, look } = await open();
  await page.evaluate(() => {
    map.zoomToExtent(inter.search("Toulouse"));
    const coll = inter
      .ImageCollection("S2")
      .filterOnGeoName("Toulouse")
      .filterOnDate(2022, 1, 1, 2022, 12, 31)
      .filterOn("jrc_filepath", "<>", "");
    coll.limit(100);
    coll.sort("cloudcover", true);
    window.p = coll.process().band("B04").labelcc(256, 1024).modulo(256).opacity(255);
    p.colorScheme("random");
    map.addLayer(p.toLayer());
  });
  const views = [await look("toulouse")];
  await dragMap(page, 200, 90);
  views.push(await look("toulouse-panned"));
  await page.getByRole("button", { name: "Zoom in" }).click();
  views.push(await look("toulouse-zoomed"));
  expect(views.map(colourCount)).toEqual([256, 256, 256]);
  expect(views.slice(1).map(({ pixels }, i) => differences(pixels, views[i].pixels) > 800_000)).toEqual([true, true]);

  const downloading = page.waitForEvent("download", { timeout: 200_000 });
  const exporting = page.evaluate(async () => {
    const [[latmin, lonmin], [latmax, lonmax]] = map.getExtent();
    await p.exportImage(lonmin, latmin, lonmax, latmax, map.zoom + 3, "segmentation.tif");
    return map.getExtent();
  });
  await page.waitForFunction(() => document.querySelector("progress")?.value > 0.2, undefined, { timeout: 200_000 });
  await page.screenshot({ path: "test-results/toulouse-exporting.png" });
  const extent = await exporting;
  await (await downloading).saveAs(at("segmentation.tif"));
  const info = gdalInfo(at("segmentation.tif"));
  const [upperLeft, , lowerRight] = info.wgs84Extent.coordinates[0];
  expect(info.size).toEqual([10240, 5760]);
  expect(differences([lowerRight[1], upperLeft[0], upperLeft[1], lowerRight[0]], extent.flat(), 1e-6)).toBe(0);

  await page.evaluate(() => {
    map.leaflet.setView([0, 0], 3, { animate: false });
    const saved = inter.loadLocalRaster("segmentation.tif").opacity(150);
    map.clear();
    map.zoomToImageExtent(saved);
    map.addLayer(saved.toLayer());
  });
  expect((await look("toulouse-loaded")).pixels.every((pixel) => pixel >>> 24 === 150)).toBe(true);
  expect(await page.evaluate(() => map.getExtent())).toEqual(extent);
}, 300_000);

test("the hillshade over two SRTM tiles is the same in both modes", async () => {
  const pictures = [];
  for (const forceWindowBased of [false, true]) {
    const { page, look } = await open();
    await page.evaluate((forceWindowBased) => {
      const dem = inter.ImageCollection("DEM").process();
      dem.parameter("mode", "hillshade");
      dem.scale(0, 1500);
      dem.colorScheme("dem");
      map.leaflet.setView([42.98, 1.5], 12, { animate: false });
      map.addLayer(dem.toLayer(), { forceWindowBased });
    }, forceWindowBased);
    pictures.push(await look(forceWindowBased ? "hillshade-window" : "hillshade-tiles"));
  }
  expect([colourCount(pictures[0]) > 1000, differences(pictures[0].pixels, pictures[1].pixels)]).toEqual([true, 0]);
});

test("over Zagreb the date and cloud filters pick the right scenes, and the clearest shows", async () => {
  const { page, look } = await open();
  const downloading = page.waitForEvent("download");
  const ids = await page.evaluate(async () => {
    const coll = inter.ImageCollection("S2").filterOnGeoName("Zagreb").filterOnDate(2023, 8, 13, 2023, 8, 18);
    const dated = await coll.scenes();
    const p = coll.filterOn("cloudcover", "<=", 10).sort("cloudcover", true).process().band("B08");
    map.leaflet.setView([45.75, 15.9], 11, { animate: false });
    map.addLayer(p.toLayer());
    await p.exportImage(inter.search("Zagreb"), 12, "zagreb.tif");
    return [dated, await coll.scenes()].map((scenes) => scenes.map(({ id }) => id.slice(4, 18)));
  });
  await look("zagreb");
  expect([ids[0].sort(), ids[1]]).toEqual([
    ["33TWL_20230813", "33TWL_20230815", "33TWL_20230818"],
    ["33TWL_20230815", "33TWL_20230813"],
  ]);
  await (await downloading).saveAs(at("zagreb.tif"));
  run("gdalwarp", onGridOf(at("zagreb.tif")), sceneFile("S2A_33TWL_20230815_0_L2A", "B08"), at("gdal.tif"));
  const [ours, theirs] = ["zagreb.tif", "gdal.tif"].map((name) => gdalBand(at(name), 1, at("band.raw")));
  expect(differences(ours, theirs) / ours.length).toBeLessThan(1e-3);
});
