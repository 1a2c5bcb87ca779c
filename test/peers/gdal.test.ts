import { describe, expect, test } from "vitest";
import { inter, useFiles } from "../support/library.ts";
import { data, gdalBand, gdalInfo, onGridOf, run, sceneFile, TOULOUSE } from "../support/peers.ts";
import { differences, writeTiff } from "../support/tiff.ts";

const { at, load } = useFiles();
const B04 = sceneFile(TOULOUSE, "B04");
const PYRENEES = data("catalog/dem/N42E001/elevation.tif");
const read = (path, band = 1) => gdalBand(path, band, at("band.raw"));
const exportOf = async (chain, extent, zoom, options) =>
  (await chain.exportImage(extent, zoom, at("ours.tif"), options)).name;

describe("GDAL reads without a warning", () => {
  test.each([
    [Uint8Array, "Byte"],
    [Uint16Array, "UInt16"],
    [Int16Array, "Int16"],
    [Uint32Array, "UInt32"],
    [Int32Array, "Int32"],
    [Float32Array, "Float32"],
    [Float64Array, "Float64"],
  ])("%o as %s, with its values, nodata and position", async (type, name) => {
    const values = type.from({ length: 300 * 260 }, (_, p) => (p - 9999) * 40507.25);
    await load({ width: 300, bands: [values], nodata: 99 }).write(at("type.tif"));
    const info = gdalInfo(at("type.tif"));
    expect(info).toMatchObject({
      geoTransform: [360000, 10, 0, 4830000, 0, -10],
      bands: [{ type: name, noDataValue: 99, block: [256, 256] }],
    });
    expect([info.stac["proj:epsg"], info.metadata.IMAGE_STRUCTURE.COMPRESSION]).toEqual([32631, "DEFLATE"]);
    expect(differences(read(at("type.tif")), values)).toBe(0);
  });

  test("signed bytes", async () => {
    await load({ width: 2, bands: [Int8Array.of(-5, 5)] }).write(at("signed.tif"));
    expect(JSON.stringify(gdalInfo(at("signed.tif")).bands[0])).toMatch(/SIGNEDBYTE|Int8/);
  });

  test("colours, a mask, and named bands", async () => {
    inter.configure({ catalog: data("catalog/catalog.json") });
    const scene = () => inter.ImageCollection("S2").filterOnGeoName("Toulouse").process();
    const p = scene().band("B04").labelcc(256, 1024).modulo(256).colorScheme("random");
    const colours = gdalInfo(await exportOf(p, p.getExtent(), 9));
    const alpha = read(at("ours.tif"), 4);
    expect([colours.stac["proj:epsg"], ...colours.bands.map((band) => band.colorInterpretation)]).toEqual([
      3857,
      "Red",
      "Green",
      "Blue",
      "Alpha",
    ]);
    expect(gdalInfo(await exportOf(p, p.getExtent(), 9, { values: true })).bands[0].mask.flags).toEqual([
      "PER_DATASET",
    ]);
    expect([new Set(alpha).size, differences(read(at("ours.tif"), "mask"), alpha)]).toEqual([2, 0]);
    const named = gdalInfo(await exportOf(scene(), p.getExtent(), 8));
    expect(named.bands.map((band) => band.description)).toEqual(["B02", "B03", "B04", "B8A"]);
  });
});

describe("warping agrees with gdalwarp -et 0", () => {
  const CASES = [
    [
      "UTM, over the scene's corner",
      B04,
      [
        [44.15, 1.7],
        [44.3, 1.95],
      ],
      12,
    ],
    [
      "UTM, far past its resolution",
      B04,
      [
        [43.6, 1.44],
        [43.605, 1.45],
      ],
      17,
    ],
    [
      "degrees, with voids",
      data("catalog/dem/N43E001/elevation.tif"),
      [
        [42.98, 1.3],
        [43.2, 1.7],
      ],
      12,
    ],
  ];

  test.each(CASES)("nearest: %s", async (_, source, extent, zoom) => {
    const ours = read(await exportOf(inter.loadLocalRaster(source), extent, zoom));
    run("gdalwarp", onGridOf(at("ours.tif")), "-ovr", "NONE", source, at("gdal.tif"));
    expect(differences(ours, read(at("gdal.tif"))) / ours.length).toBeLessThan(1e-3);
  });

  test.each([6, 9, 12])("each pixel's position is within 1/8 pixel at zoom %i", async (zoom) => {
    const [width, size] = [1000, 110];
    const bands = [(p) => p % width, (p) => Math.floor(p / width)].map((at) =>
      Float64Array.from({ length: width ** 2 }, (_, p) => at(p)),
    );
    const source = writeTiff(at("ramps.tif"), { width, bands, size, corner: [300000, 4900020] });
    await exportOf(
      inter.loadLocalRaster(source).resample("bilinear"),
      [
        [43.4, 0.7],
        [44.1, 1.7],
      ],
      zoom,
    );
    run(
      "gdalwarp",
      onGridOf(at("ours.tif")),
      "-r",
      "bilinear",
      "-wo",
      "XSCALE=1",
      "-wo",
      "YSCALE=1",
      source,
      at("gdal.tif"),
    );
    const pixel = (Math.cos((44.1 * Math.PI) / 180) * gdalInfo(at("ours.tif")).geoTransform[1]) / size;
    for (const band of [1, 2])
      expect(differences(read(at("ours.tif"), band), read(at("gdal.tif"), band), pixel / 8)).toBe(0);
  });

  test.each(["bilinear", "cubic"])("%s values", async (method) => {
    const ours = read(
      await exportOf(
        inter.loadLocalRaster(B04).resample(method),
        [
          [43.58, 1.4],
          [43.62, 1.47],
        ],
        14,
      ),
    );
    run("gdalwarp", onGridOf(at("ours.tif")), "-r", method, "-ot", "Float32", "-ovr", "NONE", B04, at("gdal.tif"));
    expect(differences(ours, read(at("gdal.tif")), 0.5)).toBe(0);
  });

  test("a zoomed-out view reads the overview that GDAL picks", async () => {
    const ours = read(
      await exportOf(
        inter.loadLocalRaster(B04),
        [
          [43.4, 0.7],
          [44.1, 1.7],
        ],
        9,
      ),
    );
    run("gdalwarp", onGridOf(at("ours.tif")), "-ovr", 0, B04, at("gdal.tif"));
    expect(differences(ours, read(at("gdal.tif"))) / ours.length).toBeLessThan(5e-3);
  });
});

describe("hillshade agrees with gdaldem, to 1 in 255", () => {
  /** gdaldem leaves out the edges, and the rim of each void. */
  function expectSameShade(ours, flags, heights) {
    run("gdaldem", "hillshade", "-q", flags, heights, at("gdal.tif"));
    const theirs = read(at("gdal.tif"));
    const shared = (values) => values.filter((_, p) => theirs[p] > 0);
    expect(shared(theirs).length / theirs.length).toBeGreaterThan(0.9);
    expect(differences(shared(read(ours)), shared(theirs), 1)).toBe(0);
  }

  test.each([
    [315, 45],
    [100, 25],
  ])("on a UTM grid, lit from %i° at %i°", async (azimuth, altitude) => {
    run("gdalwarp", "-q", "-overwrite", "-t_srs", "EPSG:32631", "-tr", 90, 70, "-r", "cubic", PYRENEES, at("utm.tif"));
    await inter.loadLocalRaster(at("utm.tif")).hillshade(azimuth, altitude).write(at("shade.tif"));
    expectSameShade(at("shade.tif"), ["-az", azimuth, "-alt", altitude], at("utm.tif"));
  });

  test("on the map's grid, where gdaldem must be told the scale", async () => {
    await exportOf(
      inter.loadLocalRaster(PYRENEES).hillshade(),
      [
        [42.68, 1.4],
        [42.72, 1.5],
      ],
      13,
    );
    run(
      "gdalwarp",
      onGridOf(at("ours.tif")),
      "-r",
      "cubic",
      "-ot",
      "Float32",
      "-ovr",
      "NONE",
      PYRENEES,
      at("heights.tif"),
    );
    expectSameShade(at("ours.tif"), ["-s", Math.cos((42.7 * Math.PI) / 180)], at("heights.tif"));
  });
});
