/* Replies that Earth Search and Planetary Computer really gave, played back from a local server. */
import { readFileSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { forgetCatalogs } from "../../src/catalog/collections.ts";
import { select } from "../../src/catalog/select.ts";
import { settings } from "../../src/runtime/settings.ts";
import { band, writeScene } from "../support/catalog.ts";
import { inter, useFiles } from "../support/library.ts";
import { data } from "../support/peers.ts";
import { serveLogged } from "../support/server.ts";

const SERVICES = /https:\/\/(earth-search.aws.element84.com|planetarycomputer.microsoft.com)\//g;

/** Every search gets the same reply, and so links to the same next page again. */
async function scenesIn(name, reply, root) {
  const { url, log } = await serveLogged(data("stac"), (request, response) => {
    const recorded = (file) => readFileSync(data("stac", file), "utf8").replaceAll(SERVICES, url);
    if (request.url.includes("/search")) return response.end(recorded(reply));
    return response.end(
      root
        ? recorded(root)
        : JSON.stringify({
            id: "earth-search-aws",
            links: [{ rel: "search", method: "POST", href: `${url}v1/search` }],
          }),
    );
  });
  settings.catalog = `${url}api/stac/v1`;
  forgetCatalogs();
  return { ...(await select({ name, filters: [], limit: 50 })), url, log };
}

const bandOf = (scene, name) => scene.bands.find((band) => band.name === name);

test("Earth Search's scenes have every band as a COG, with the offset already out, and other collections dropped", async () => {
  const { scenes, log } = await scenesIn("S2", "earthsearch_v1_search_s2_and_landsat.json");
  expect([scenes.map(({ id }) => id), scenes[0].bands.length, log.length]).toEqual([
    ["S2A_13TDE_20231008_0_L2A"],
    13,
    3,
  ]);
  expect(
    scenes[0].bands.every(
      ({ url, stated }) => /^https:\/\/sentinel-cogs.*\/(B..|SCL)\.tif$/.test(url) && !stated.offset,
    ),
  ).toBe(true);
  expect(bandOf(scenes[0], "B11").grid).toMatchObject({
    width: 5490,
    transform: [399960, 20, 0, 4500000, 0, -20],
    crs: { epsg: 32613 },
  });
});

test("its newer items, which name their bands otherwise, read the same", async () => {
  const { scenes } = await scenesIn("S2", "earthsearch_v1_search_sentinel2.json");
  expect(
    scenes.flatMap((scene) => [scene.id.endsWith("_0_L2A"), bandOf(scene, "B8A").url.endsWith("/B8A.tif")]),
  ).not.toContain(false);
  expect(scenes.length).toBeGreaterThan(1);
});

test("its DEM's s3 addresses become web addresses", async () => {
  const { scenes } = await scenesIn("DEM", "earthsearch_v1_search_cop-dem-glo-30.json");
  expect(scenes[0].bands).toMatchObject([
    {
      name: "elevation",
      stated: { type: "float32" },
      url: expect.stringMatching(/^https:\/\/copernicus-dem-30m.s3.amazonaws.com\/Copernicus.*tif$/),
    },
  ]);
});

test("Planetary Computer's scenes get its token service, and no offset before 2022", async () => {
  const { scenes, url } = await scenesIn(
    "S2",
    "planetarycomputer_search_sentinel2.json",
    "planetarycomputer_root.json",
  );
  expect(bandOf(scenes[0], "B04")).toMatchObject({
    url: expect.stringMatching(/B04_10m.tif$/),
    implied: { type: "uint16", offset: 0 },
    tokens: `${url}api/sas/v1/token/sentinel2l2a01/sentinel2-l2`,
  });
  expect(bandOf(scenes[0], "SCL").url).toMatch(/SCL_20m.tif$/);
});

const { at } = useFiles();
const S2 = (added) => ({ red: 500 + added, nir: 4000 + added, cloud: 9, clear: 4 });

/** The reflectances are 0.05 and 0.4, as near as each product stores them. The second pixel is a cloud. */
test.each([
  ["earthsearch_v1_search_s2_and_landsat.json", "sentinel-2-l2a", ["red", "nir", "scl"], S2(0)],
  ["earthsearch_v1_search_sentinel2.json", "sentinel-2-l2a", ["red", "nir", "scl"], S2(0)],
  ["earthsearch_v1_search_sentinel2.json", "sentinel-2-c1-l2a", ["red", "nir", "scl"], S2(1000)],
  ["earthsearch_v1_search_sentinel2.json", "sentinel-2-l1c", ["red", "nir"], S2(1000)],
  ["planetarycomputer_search_sentinel2.json", "sentinel-2-l2a", ["B04", "B08", "SCL"], S2(0)],
  [
    "planetarycomputer_search_sentinel2.json",
    "sentinel-2-l2a",
    ["B04", "B08", "SCL"],
    { ...S2(1000), baseline: "05.10" },
  ],
  [
    "earthsearch_v1_search_s2_and_landsat.json",
    "landsat-c2-l2",
    ["red", "nir08", "qa_pixel"],
    { red: 9091, nir: 21818, cloud: 22280, clear: 21824 },
  ],
])("%s: %s gives reflectance, NDVI and a cloud mask", async (file, id, keys, { red, nir, cloud, clear, baseline }) => {
  const item = JSON.parse(readFileSync(data("stac", file), "utf8")).features.find(
    ({ collection }) => collection === id,
  );
  const name = `${file}-${id}-${red}`;
  const pixels = [
    band([red, red]),
    band([nir, nir]),
    { ...band([0, 0]), bands: [(cloud < 256 ? Uint8Array : Uint16Array).of(clear, cloud)] },
  ];
  const own = writeScene(at(), { id: name, assets: Object.fromEntries(keys.map((key, i) => [key, pixels[i]])) });
  for (const key of keys)
    Object.assign(item.assets[key], own.assets[key], { "raster:bands": item.assets[key]["raster:bands"] });
  if (baseline) item.properties["s2:processing_baseline"] = baseline;
  writeFileSync(at(`${name}.json`), JSON.stringify({ ...item, bbox: own.bbox, geometry: own.geometry }));
  inter.configure({ catalog: at(`${name}.json`) });
  for (const collection of [id, at(`${name}.json`), ...(id === "sentinel-2-l2a" ? ["S2"] : [])]) {
    const start = () =>
      inter
        .ImageCollection(collection)
        .process()
        .bands("red", id.startsWith("landsat") ? "nir08" : "nir");
    const means = async (chain) => (await chain.stats()).map(({ mean, warnings }) => warnings ?? mean);
    expect(await means(start().unscale())).toEqual([expect.closeTo(0.05, 4), expect.closeTo(0.4, 4)]);
    for (const chain of [start(), start().unscale()])
      expect(await means(chain.ndvi())).toEqual([expect.closeTo(7 / 9, 4)]);
    if (keys[2]) expect((await start().maskClouds().stats())[0].count).toBe(1);
    if (collection === "S2") expect(await means(start())).toEqual([500, 4000]);
  }
});
