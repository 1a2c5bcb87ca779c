import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { inter, useFiles } from "../support/library.ts";
import { oracle, run, sceneFile } from "../support/peers.ts";
import { seeded } from "../support/random.ts";
import { writeTiff } from "../support/tiff.ts";

const { at, load } = useFiles();
const FORMATS = ["shp", "zip", "gpkg", "geojson", "kml"];
const opened = (name) => (name.endsWith("zip") ? `/vsizip/${name}` : name);

/** Rings within rings on the left, and on the right noise, which is full of diagonal touches. */
const random = seeded(5);
const awkward = Uint8Array.from({ length: 300 * 40 }, (_, p) => {
  const [x, y] = [p % 300, Math.floor(p / 300)];
  return x < 200 ? Math.min(x, y, 199 - x, 39 - y) % 3 : [0, 1, 1, 1, 2][Math.floor(random() * 5)];
});
const pattern = (more) => load({ width: 300, bands: [awkward], nodata: 0, ...more });

async function expectRoundTrip(chain, format, options) {
  await chain.write(at("labels.tif"));
  const { name, features } = await chain.vectorize().write(at(`objects.${format}`), options);
  const layer = oracle("layer", opened(name), at("labels.tif"));
  expect(layer).toMatchObject({ invalid: 0, wrongPixels: 0, wrongSizes: 0, labels: features });
  expect(layer.boxes.length).toBe(features);
  return layer;
}

test.each(FORMATS.flatMap((format) => [4, 8].map((neighbours) => [format, neighbours])))(
  "%s of %i-connected objects is valid, and burns back to the labels",
  async (format, neighbours) => {
    const { epsg } = await expectRoundTrip(pattern().labelcc(0, 0, neighbours), format);
    expect(epsg).toBe(/json|kml/.test(format) ? "4326" : "32631");
  },
);

test.each(["shp", "kml"])("%s of a real scene burns back to the labels", async (format) => {
  const scene = inter.loadLocalRaster(sceneFile("S2B_30TYP_20181023_L2A", "B08")).extractROI(100, 100, 600, 400);
  expect(
    (await expectRoundTrip(scene.connectedComponents("distance<40", undefined, 9), format)).labels,
  ).toBeGreaterThan(500);
});

test.each([
  ["shp", { epsg: 2154, corner: [600000, 6300000] }, {}, "2154"],
  ["shp", { epsg: 27700, corner: [400000, 300000] }, {}, "27700"],
  ["shp", { epsg: 32733 }, {}, "32733"],
  ["gpkg", { epsg: 3035, corner: [4000000, 3000000] }, {}, "3035"],
  ["shp", { epsg: 4326, corner: [1, 44], size: 0.001 }, {}, "4326"],
  ["shp", { epsg: null }, {}, null],
  ["gpkg", {}, { crs: 2154 }, "2154"],
  ["geojson", {}, { crs: "EPSG:32631" }, "32631"],
])("%s of %j with %j is in the CRS %s", async (format, position, options, epsg) => {
  expect((await expectRoundTrip(pattern(position).labelcc(0, 0), format, options)).epsg).toBe(epsg);
});

test.each(["shp", "gpkg"])("%s keeps a CRS that has no code", async (format) => {
  const proj = "+proj=sinu +lon_0=7 +R=6371007.181 +units=m";
  run(
    "gdal_translate",
    "-q",
    "-a_srs",
    proj,
    writeTiff(at("given.tif"), { width: 300, bands: [awkward] }),
    at("own.tif"),
  );
  await expectRoundTrip(inter.loadLocalRaster(at("own.tif")).labelcc(0, 0), format);
});

test.each([...FORMATS, "csv"])("%s opens when no object is left", async (format) => {
  const { name } = await pattern()
    .connectedComponents("0")
    .write(at(`none.${format}`));
  expect(oracle("layer", opened(name)).boxes).toEqual([]);
});

test.each([...FORMATS, "csv"])("names and text stay text in %s", async (format) => {
  const field = `=é"); <b>&'`;
  const attributes = {
    [field]: "SHAPE_Size",
    LABEL: "0 / 0",
    geom: "-1e-7 / 3",
    STATS_long_name1: "1",
    STATS_long_name2: "2",
  };
  const chain = pattern().math("-", 3).classify([-2, -1]).vectorize({ attributes });
  const { name } = await chain.write(at(`gpkg_<é> & 'q".${format}`));
  const { rows, title } = oracle("layer", opened(name));
  expect(title).toContain(`gpkg_<é> & 'q"`);
  const row = rows.find((one) => Number(one.value) === 1);
  const [short, guard] = [/shp|zip/.test(format), format === "csv" ? "'" : ""];
  expect(row.class).toBe(`${guard}-2 to -1`);
  // OGR drops a doubled quote from a CSV's header, though not from its rows.
  const shown = format === "csv" ? `'${field.replace('"', "")}` : field;
  expect(Number(row[short ? "_é_____b_" : shown]), Object.keys(row).join("|")).toBeGreaterThan(0);
  if (format === "csv") expect(readFileSync(name, "utf8")).toContain(`,"'=é""); <b>&'",`);
  expect(Object.values(row).slice(-3).map(Number)).toEqual([expect.closeTo(-1e-7 / 3, 20), 1, 2]);
  expect(row.LABEL || null).toBe(null);
});

test("GDAL's validator accepts the GeoPackage, and GeoJSON winds as its standard says", async () => {
  const chain = pattern().labelcc(0, 0);
  await chain.write(at("valid.gpkg"));
  expect(oracle("gpkg_faults", at("valid.gpkg"))).toEqual([]);
  await chain.write(at("wound.geojson"));
  const turn = (ring) =>
    Math.sign(ring.slice(1).reduce((sum, [x, y], i) => sum + (ring[i][0] - x) * (ring[i][1] + y - 2 * ring[0][1]), 0));
  for (const { geometry } of JSON.parse(readFileSync(at("wound.geojson"), "utf8")).features)
    expect(geometry.coordinates.map(turn)).toEqual(geometry.coordinates.map((_, i) => (i === 0 ? 1 : -1)));
});

test("SQLite finds no fault in a GeoPackage of three levels of pages, with rows that span pages", async () => {
  const noise = Uint8Array.from({ length: 400 * 400 }, () => Math.floor(random() * 2.4));
  await expectRoundTrip(load({ width: 400, bands: [noise] }).labelcc(0, 0), "gpkg");
  const query = ["-q", "-sql", "PRAGMA integrity_check", at("objects.gpkg")];
  expect(run("ogrinfo", query)).toMatch(/= ok\b/);
});
