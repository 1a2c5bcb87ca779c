/* Replies that Earth Search and Planetary Computer really gave, played back from a local server. */
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { forgetCatalogs } from "../../src/catalog/collections.ts";
import { select } from "../../src/catalog/select.ts";
import { settings } from "../../src/io/settings.ts";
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
    scenes[0].bands.every(({ url, offset }) => /^https:\/\/sentinel-cogs.*\/(B..|SCL)\.tif$/.test(url) && offset === 0),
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
      type: "float32",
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
    type: "uint16",
    offset: 0,
    tokens: `${url}api/sas/v1/token/sentinel-2-l2a`,
  });
  expect(bandOf(scenes[0], "SCL").url).toMatch(/SCL_20m.tif$/);
});
