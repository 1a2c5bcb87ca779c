import { describe, expect, test } from "vitest";
import { inter, useFiles } from "../support/library.ts";
import { data, gdalBand, gdalInfo, metresApart, onGridOf, oracle, run, sceneFile, TOULOUSE } from "../support/peers.ts";
import { differences } from "../support/tiff.ts";

const { at, load } = useFiles();
const B04 = sceneFile(TOULOUSE, "B04");
const scene = () => inter.loadLocalRaster(B04);
const read = (path, band = 1) => gdalBand(path, band, at("band.raw"));

function overviewOf(path, band = 1) {
  run("gdal_translate", "-q", "-oo", "OVERVIEW_LEVEL=0", "-b", band, "-a_nodata", "none", path, at("overview.tif"));
  return read(at("overview.tif"));
}

describe("GDAL's validator accepts", () => {
  const onMap = (chain, options) => chain.exportImage(chain.getExtent(), 10, at("cog.tif"), options);
  test.each([
    ["values with nodata", () => scene().write(at("cog.tif"))],
    ["colours", () => onMap(scene().labelcc().colorScheme("random"))],
    ["values with a mask", () => onMap(scene().labelcc().modulo(256))],
    ["a BigTIFF with a mask", () => onMap(scene().modulo(256), { bigtiff: true })],
    ["a palette", () => inter.loadLocalRaster(data("formats/geotiff-test-data/utm.tif")).write(at("cog.tif"))],
    [
      "one long row of floats",
      () => load({ width: 3001, bands: [new Float64Array(3001).fill(0.5)] }).write(at("cog.tif")),
    ],
  ])("%s", async (_, write) => {
    await write();
    expect([oracle("cog_faults", at("cog.tif")), gdalInfo(at("cog.tif")).metadata.IMAGE_STRUCTURE.LAYOUT]).toEqual([
      [],
      "COG",
    ]);
  });
});

test("an overview of values is GDAL's average, and one of labels holds only labels", async () => {
  await scene().write(at("cog.tif"));
  run("gdal_translate", "-q", "-ovr", "NONE", "-r", "average", "-outsize", "50%", "50%", B04, at("half.tif"));
  expect(differences(overviewOf(at("cog.tif")), read(at("half.tif")))).toBe(0);
  await scene().labelcc().write(at("cog.tif"));
  const [labels, overview] = [read(at("cog.tif")), overviewOf(at("cog.tif"))];
  expect(
    differences(
      overview,
      overview.map((_, p) => labels[2 * Math.floor(p / 915) * 1830 + 2 * (p % 915)]),
    ),
  ).toBe(0);
});

test("the chain in a file's metadata makes that file again", async () => {
  await scene().expression("b1 < 1500 && b1 > 0 ? 1 : 2").write(at("first.tif"));
  await inter.fromJSON(gdalInfo(at("first.tif")).metadata[""].RASTERBOOK_CHAIN).write(at("second.tif"));
  expect(oracle("compare", at("first.tif"), at("second.tif"))).toMatchObject({ worst: 0, copySize: [1830, 1830, 1] });
});

test.each([
  ["EPSG:2154", 50],
  [4326, undefined],
])("an export in %s agrees with gdalwarp, and covers the source", async (crs, resolution) => {
  await scene().write(at("ours.tif"), { crs, resolution });
  run("gdalwarp", onGridOf(at("ours.tif")), "-ovr", "NONE", B04, at("gdal.tif"));
  const [ours, { stac, geoTransform }] = [read(at("ours.tif")), gdalInfo(at("ours.tif"))];
  const area = resolution ? resolution ** 2 : (geoTransform[1] * 111_200) ** 2 * Math.cos((43.74 * Math.PI) / 180);
  expect(`EPSG:${stac["proj:epsg"]}`).toContain(crs);
  expect(differences(ours, read(at("gdal.tif"))) / ours.length).toBeLessThan(2e-3);
  expect((ours.filter(Boolean).length * area) / 109_800 ** 2).toBeCloseTo(1, 1);
});

test.each([
  ["png", 0],
  ["jpg", 4],
])("GDAL finds a .%s in its place, with its values", async (extension, error) => {
  const source = data("formats/rio-tiler/cog_rgb.tif");
  await inter.loadLocalRaster(source).write(at(`picture.${extension}`));
  const { corners, copyCorners } = oracle("compare", source, at(`picture.${extension}`));
  const [theirs, ours] = [read(source, 2), read(at(`picture.${extension}`), 2)];
  expect(Math.max(...corners.map((corner, i) => metresApart(corner, copyCorners[i])))).toBeLessThan(0.001);
  expect(ours.reduce((sum, value, p) => sum + Math.abs(value - theirs[p]), 0) / ours.length).toBeLessThanOrEqual(error);
});
