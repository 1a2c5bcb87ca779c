import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { otb, rasterbook } from "../support/command.ts";
import { inter, useFiles } from "../support/library.ts";
import { data, gdalInfo, run } from "../support/peers.ts";
import { differences, readTiff } from "../support/tiff.ts";

const { at, written } = useFiles();
/** The originals' control points are broken, so these copies are given a position, and the second its coarser pixels. */
const [PAN, XS] = [
  ["PAN", 500],
  ["XS", 125],
].map(([kind, size]) => {
  const place = ["-a_srs", "EPSG:32631", "-a_ullr", 374150, 4829184, 374450, 4828884, "-outsize", size, size];
  run(
    "gdal_translate",
    "-q",
    "-nogcp",
    "-ot",
    "UInt16",
    place,
    data(`otb/QB_Toulouse_Ortho_${kind}.tif`),
    at(`${kind}.tif`),
  );
  return at(`${kind}.tif`);
});
/** A few units in the last place of a float32. */
const ROUNDING = 2 ** -21;

/** Runs one command in both programs. The largest difference is a share of the band's largest value. */
async function compare(application, keys, [ownApplication, ownKeys] = [application, keys]) {
  otb(application, keys, "-out", at("otb.tif"));
  rasterbook(ownApplication, ownKeys, "-out", at("own.tif"));
  const [theirs, ours] = [await readTiff(at("otb.tif")), await readTiff(at("own.tif"))];
  expect([ours.width, ours.height, ours.bands.length, ours.bands[0].constructor]).toEqual([
    theirs.width,
    theirs.height,
    theirs.bands.length,
    Float32Array,
  ]);
  expect(gdalInfo(at("own.tif")).geoTransform).toEqual(
    gdalInfo(at("otb.tif")).geoTransform.map((term) => expect.closeTo(term, 6)),
  );
  const largest = (values) => values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  return Math.max(
    ...theirs.bands.map((band, i) => largest(band.map((value, p) => value - ours.bands[i][p])) / largest(band)),
  );
}

test.each([
  ["EdgeExtraction", ["-in", PAN]],
  ["EdgeExtraction", ["-in", XS, "-channel", 3, "-filter", "sobel"]],
  ["Smoothing", ["-in", XS, "-type", "mean", "-type.mean.radius", 4]],
  ["Smoothing", ["-in", XS, "-type", "gaussian"]],
  ["Smoothing", ["-in", PAN, "-type", "gaussian", "-type.gaussian.stdev", 6, "-type.gaussian.maxwidth", 9]],
  ["Rescale", ["-in", XS]],
  ["Rescale", ["-in", PAN, "-outmin", -20, "-outmax", 1000]],
])("%s %s agrees with OTB to float32 rounding", async (application, keys) => {
  expect(await compare(application, keys)).toBeLessThan(ROUNDING);
});

test("ShiftScale equals OTB's band maths", async () => {
  const own = ["ShiftScale", ["-in", PAN, "-shift", 10, "-scale", 0.3]];
  expect(await compare("BandMath", ["-il", PAN, "-exp", "(im1b1 + 10) * 0.3"], own)).toBe(0);
});

const extent = (unit, ...corners) =>
  [
    ["-mode", "extent", "-mode.extent.unit", unit],
    ...["ulx", "uly", "lrx", "lry"].map((key, i) => [`-mode.extent.${key}`, corners[i]]),
  ].flat();

test.each([
  [["-startx", 40, "-starty", 70, "-sizex", 50, "-sizey", 900, "-cl", "Channel3", "Channel1"]],
  [["-startx", 100]],
  [extent("pxl", 10, 20, 60, 45)],
  [extent("phy", 374200, 4829150, 374300.5, 4829010)],
  [["-mode", "radius", "-mode.radius.r", 12, "-mode.radius.cx", 50, "-mode.radius.cy", 60]],
])("ExtractROI %s equals OTB's", async (keys) => {
  expect(await compare("ExtractROI", ["-in", XS, ...keys])).toBe(0);
});

test.each(["bands=2,-1,3:,:-2", "resol=1", "resol=2&bands=4"])(
  "the reader's keys %s give OTB's image",
  async (keys) => {
    expect(await compare("ExtractROI", ["-in", `${XS}?&${keys}`])).toBe(0);
  },
);

test("RCS agrees with OTB to float32 rounding, and superimposing does away from the border", async () => {
  otb("Superimpose", "-inr", PAN, "-inm", XS, "-out", at("xs.tif"));
  expect(await compare("Pansharpening", ["-inp", PAN, "-inxs", at("xs.tif")])).toBeLessThan(ROUNDING);
  rasterbook("Superimpose", "-inr", PAN, "-inm", XS, "-out", at("own-xs.tif"));
  const inside = (name) => written(inter.loadLocalRaster(at(name)).extractROI(12, 12, 470, 470));
  const [theirs, ours] = [await inside("xs.tif"), await inside("own-xs.tif")];
  expect(theirs.bands.map((band, i) => differences(band, ours.bands[i], 0.01))).toEqual([0, 0, 0, 0]);
});

/** By test/support/features.py. */
function independent(name, ...numbers) {
  run(process.env.PYTHON ?? "python3", "test/support/features.py", name, PAN, at("raw"), numbers);
  return new Float64Array(new Uint8Array(readFileSync(at("raw"))).buffer);
}

test.each([
  [0, 0, 0],
  [2, 5, 20],
  [9, 1, 8],
])("Canny with variance %d and thresholds %d, %d gives ITK's edges", async (...numbers) => {
  const expected = independent("canny", ...numbers);
  const [edges] = (await written(inter.loadLocalRaster(PAN).canny(...numbers))).bands;
  expect(expected.filter(Boolean).length).toBeGreaterThan(5000);
  expect(differences(edges, expected)).toBe(0);
});

test.each([
  ["harris", "gradient", 1e-6],
  ["hessian", "hessian", 5e-3],
])("Harris's response agrees with SciPy's: %s", async (name, matrix, tolerance) => {
  const expected = independent(name, 1.5, 2, 0.1);
  const [response] = (await written(inter.loadLocalRaster(PAN).harris(1.5, 2, 0.1, matrix))).bands;
  const peak = expected.reduce((most, value) => Math.max(most, Math.abs(value)));
  expect(differences(response, expected, tolerance * peak)).toBe(0);
});

test.each([
  ["COMPRESS=LZW", "LZW"],
  ["COMPRESS=lzw&gdal:co:PREDICTOR=1", "LZW"],
  ["COMPRESS=NONE", undefined],
])("gdal:co:%s gives GDAL the same pixels", (option, compression) => {
  rasterbook("Convert", "-in", XS, "-out", `${at("packed.tif")}?&gdal:co:${option}`);
  const { bands, metadata } = gdalInfo(at("packed.tif"));
  expect(metadata.IMAGE_STRUCTURE.COMPRESSION).toBe(compression);
  expect(bands.map(({ checksum }) => checksum)).toEqual(gdalInfo(XS).bands.map(({ checksum }) => checksum));
});
