import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { writeScene } from "../support/catalog.ts";
import { drag, drawn, maps, notebookOf, useJupyter } from "../support/jupyter.ts";
import { downloaded, soon } from "../support/notebook.ts";
import { fields } from "../support/random.ts";
import { RAW, RPB } from "../support/sensor.ts";
import { serveStac } from "../support/stac-api.ts";
import { readTiff, useScratch, writeTiff } from "../support/tiff.ts";

const at = useScratch();
const runNotebook = useJupyter(at());

function scenes() {
  mkdirSync(at("stac"));
  const red = {
    width: 700,
    bands: [Uint16Array.from(fields(700, 700, 4, { contrast: 9000 }))],
    size: 40,
    corner: [360000, 4843000],
  };
  const hills = Int16Array.from(
    { length: 200 * 200 },
    (_, p) => 700 + 600 * Math.sin((p % 200) / 9) * Math.cos(p / 2600),
  );
  const properties = { datetime: "2017-08-12T10:50:31Z", "eo:cloud_cover": 0 };
  return [
    { id: "clear", collection: "sentinel-2-l2a", properties, assets: { red } },
    {
      id: "hills",
      collection: "dem",
      assets: { data: { width: 200, bands: [hills], epsg: 4326, corner: [-10, 55], size: 0.2 } },
    },
  ].map((scene) => writeScene(at("stac"), scene));
}

test("the demonstration runs with Run All: it draws, redraws after a pan, exports, and shows the export", async () => {
  const { catalog } = await serveStac(at("stac"), scenes(), { extensions: ["item-search#sort"] });
  const demonstration = JSON.parse(readFileSync("python/examples/segmentation.ipynb", "utf8"));
  demonstration.cells.unshift(
    ...notebookOf(`import rasterbook; rasterbook.inter.configure(catalog="${catalog}")`).cells,
  );
  const { page, outputs, json, python } = await runNotebook("demonstration.ipynb", demonstration);

  expect(
    outputs
      .filter(({ name }) => name === "stdout")
      .flatMap(({ text }) => text)
      .join(""),
  ).toBe("7680\n4320\n");
  const { width, height, bands } = await readTiff(at("segmentation.tif"));
  expect([width, height, bands.length]).toEqual([7680, 4320, 4]);
  await soon(() => maps(page).count()).toBe(3);
  const first = await drawn(page, 0, 100);
  mkdirSync("test-results", { recursive: true });
  await page.screenshot({ path: "test-results/jupyter.png" });
  const picture = () => first.locator("canvas.rb-picture").evaluate((canvas) => canvas.toDataURL());
  const before = await picture();
  await drag(page, first, 150);
  await soon(picture).not.toBe(before);
  await drawn(page, 0, 100);
  await drawn(page, 1, 100);
  await page.screenshot({ path: "test-results/jupyter-export.png" });
  expect(await (await drawn(page, 2, 20)).getByRole("listitem").innerText()).toContain("window");

  await python("import gc; maps = [one for one in gc.get_objects() if issubclass(type(one), Map)]");
  expect((await json("[one.getChains()[0].mode for one in maps]")).sort()).toEqual(["tile", "tile", "window"]);
  await python("for one in maps: one.close()");
  await soon(() => [page.workers().length]).toEqual([0]);
  expect(await maps(page).count()).toBe(0);
  await page.close();
}, 240_000);

test("the view, clicks and sliders reach Python, and a map reads only the files that were named", async () => {
  writeTiff(at("fields.tif"), { width: 600, bands: [Uint16Array.from(fields(600, 400, 2))] });
  writeTiff(at("secret.tif"), RAW);
  writeTiff(at("raw.tif"), RAW);
  writeFileSync(at("raw.RPB"), RPB);
  const { page, json, python } = await runNotebook(
    "controls.ipynb",
    notebookOf(`from rasterbook import inter, Map
m = Map()
p = inter.loadLocalRaster("fields.tif").labelcc(20, 40)
m.zoomToImageExtent(p)
early = m.getExtent()
layer = m.addLayer(p, name="<b>Fields")
clicks = []
m.onClick(lambda *place: clicks.append(place))
m`),
  );
  const map = await drawn(page, 0, 100);
  const [[south, west], [north, east]] = await json("early");
  const { x, y } = await map.boundingBox();
  await page.mouse.click(x + 240, y + 270);
  await soon(() => json("clicks")).toEqual([
    [expect.closeTo(west + (east - west) / 4, 3), expect.closeTo((south + north) / 2, 3)],
  ]);
  expect(await json("m.extent")).toEqual([
    [south, west],
    [north, east],
  ]);

  await drag(page, map, 240);
  await soon(() => json("m.extent[0][1]")).toBeCloseTo(west - (east - west) / 4, 3);
  await map.getByRole("button", { name: "Zoom out" }).click();
  await soon(() => json("m.zoom")).toBe(12);

  await map.getByRole("button", { name: /Adjust/ }).click();
  await map.getByRole("slider", { name: "omega" }).fill("75");
  await soon(() => python("print(layer.chain)")).toBe('inter.loadLocalRaster("fields.tif").labelcc(20, 75)');
  await map.getByRole("button", { name: "Export" }).click();
  const saved = await downloaded(page, () => map.getByRole("dialog").getByRole("button", { name: "Export" }).click());
  expect((await readTiff(saved.bytes)).width).toBe(600);

  await python(`import numpy
m.clear()
m.addLayer(inter.fromArray(numpy.arange(9e4).reshape(300, 300), (2, 0.001, 0, 48, 0, -0.001), 4326))
m.extent = (47.7, 2), (48, 2.3)`);
  await soon(() => map.getByRole("listitem").innerText()).toContain("array");
  await drawn(page, 0, 200);
  await python('p = inter.ImageCollection("SAMPLE").process(); m.clear(); m.addLayer(p); m.zoomToImageExtent(p)');
  await drawn(page, 0, 1000);

  await python(
    'p = inter.loadLocalRaster("raw.tif").elevation(height=0); m.clear(); m.addLayer(p); m.zoomToImageExtent(p)',
  );
  await soon(() => map.getByRole("listitem").innerText()).toContain("raw.tif");
  await drawn(page, 0, 100);
  await map.getByRole("button", { name: /Adjust/ }).click();
  await map.getByRole("textbox", { name: "dem" }).fill("secret.tif");
  await map.getByRole("textbox", { name: "dem" }).press("Enter");
  await map.getByText('A map cannot read "secret.tif"').first().waitFor();
  await page.close();
}, 240_000);
