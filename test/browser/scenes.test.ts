import { expect, test } from "vitest";
import { useBrowser } from "../support/browser.ts";
import { writeCatalog } from "../support/catalog.ts";
import { shownPixels } from "../support/map.ts";
import { useScratch } from "../support/tiff.ts";

const at = useScratch();
const { openLibrary } = useBrowser(at);

const image = (x, more?) => ({
  width: 100,
  bands: [new Uint16Array(100 ** 2).fill(3000)],
  corner: [x, 4830000],
  ...more,
});

async function show(name, scenes) {
  writeCatalog(at(name), { "sentinel-2-l2a": scenes });
  const page = await openLibrary();
  await page.evaluate(`inter.configure({ catalog: "data/${name}/catalog.json" })`);
  await page.evaluate(
    'window.p = inter.ImageCollection("S2").process().band("B04"); map.zoomToImageExtent(p); map.addLayer(p); map.idle()',
  );
  return page;
}

test("a map names the scenes in view that are left out or in doubt, also when its tiles were kept", async () => {
  const properties = { "s2:processing_baseline": "05.09", "earthsearch:boa_offset_applied": false };
  const page = await show("notes", [
    { id: "desert", properties, assets: { red: image(360000) } },
    { id: "blue", assets: { blue: image(360000) } },
    { id: "far", assets: { blue: image(660000) } },
  ]);
  for (const _ of ["computed", "kept"]) {
    await page.getByText("1 scene was left out. blue: The item has no band B04.").waitFor();
    await page.getByText("desert: Too few pixels are dark").waitFor();
    await page.evaluate("map.clear(); map.addLayer(p); map.idle()");
  }
});

test("a map draws a scene by its file where the item misstates its type and grid", async () => {
  const drawn = async (page) => (await shownPixels(page)).pixels.filter(Boolean).length;
  const stac = { "raster:bands": [{ data_type: "uint8" }], "proj:transform": [10, 0, 361000, 0, -9.2, 4830000] };
  const pair = (more?) => [
    { id: "west", assets: { red: image(360000) } },
    { id: "east", assets: { red: image(361000, { bands: [new Int32Array(100 ** 2).fill(3000)], ...more }) } },
  ];
  const page = await show("wrong", pair({ stac }));
  await page.getByText("east: The item states another grid").waitFor();
  expect(await drawn(page)).toBe(await drawn(await show("right", pair())));
});
