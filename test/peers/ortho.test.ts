import { copyFileSync, mkdirSync, readFileSync } from "node:fs";
import { beforeAll, expect, test } from "vitest";
import { otb, rasterbook } from "../support/command.ts";
import { inter, useFiles } from "../support/library.ts";
import { data, gdalInfo, metresApart, onGridOf, oracle, run } from "../support/peers.ts";
import { differences, readTiff, writeTiff } from "../support/tiff.ts";

const { at } = useFiles();
const ventoux = (name) => data("otb/ventoux_rpc", name);
const [PAN, XS] = [ventoux("left_image.tif"), ventoux("lowres_color_image.tif")];
const [SRTM, GRD, GTX] = ["srtm", "egm96.grd", "egm96_15.gtx"].map((name) => data("elevation", name));
const TERRAIN = ["-elev.dem", SRTM, "-elev.geoid", GRD];
const GRID = Object.entries({
  ulx: 675230,
  uly: 4897340,
  sizex: 560,
  sizey: 540,
  spacingx: 0.5,
  spacingy: -0.5,
}).flatMap(([key, value]) => [`-outputs.${key}`, value]);

/** Two bands that hold each pixel's own column and row, from 1. Resampled, they tell where each pixel came from. */
const RAMPS = at("ramps.tif");
const TAGGED = at("tagged.tif");

beforeAll(() => {
  const bands = [(p) => 1 + (p % 500), (p) => 1 + Math.floor(p / 500)].map((of) =>
    Float32Array.from({ length: 500 * 500 }, (_, p) => of(p)),
  );
  writeTiff(at("plain.tif"), { width: 500, bands, epsg: null });
  run("gdal_translate", "-q", "-a_ullr", 5000, 5000, 5500, 5500, at("plain.tif"), RAMPS);
  copyFileSync(ventoux("left_image.geom"), at("ramps.geom"));
  oracle("tag_rpc", at("plain.tif"), at("ramps.geom"), 5000, TAGGED);
});

/** The largest distance, in pixels of the source, between where two results took their pixels from. */
async function largestShift(one, other, { least = 150_000, from = 3 } = {}) {
  const [a, b] = [(await readTiff(at(one))).bands, (await readTiff(at(other))).bands];
  const inside = ([columns, rows], p) => Math.min(columns[p], rows[p]) > from && Math.max(columns[p], rows[p]) < 498;
  const shared = [...a[0].keys()].filter((p) => inside(a, p) && inside(b, p));
  expect([a[0].length, shared.length > least]).toEqual([b[0].length, true]);
  const largest = shared.reduce((most, p) => Math.max(most, Math.hypot(a[0][p] - b[0][p], a[1][p] - b[1][p])), 0);
  console.log(`${one} and ${other}: at most ${largest.toFixed(4)} pixel apart`);
  return largest;
}

const rectify = (input, output, ...keys) =>
  rasterbook("OrthoRectification", "-io.in", input, "-io.out", at(output), ...keys);
const rectifyByOtb = (input, output, ...keys) =>
  otb("OrthoRectification", "-io.in", input, "-io.out", at(output), "-opt.gridspacing", 0.5, ...keys);

test.each([
  ["a DEM and a geoid", TERRAIN],
  ["a DEM alone", ["-elev.dem", SRTM]],
  ["a default height", ["-elev.default", 480]],
])("with %s, the Ventoux orthoimage lies within 0.1 pixel of OTB's", async (_, keys) => {
  rectify(RAMPS, "own.tif", GRID, keys);
  rectifyByOtb(RAMPS, "otb.tif", GRID, keys);
  expect(await largestShift("own.tif", "otb.tif")).toBeLessThan(0.1);
});

test("with no grid given, the real image gets OTB's zone, spacing and size, and its values", async () => {
  rectify(PAN, "own.tif", TERRAIN);
  rectifyByOtb(PAN, "otb.tif", TERRAIN);
  const [ours, theirs] = [await readTiff(at("own.tif")), await readTiff(at("otb.tif"))];
  expect([ours.epsg, ours.nodata, ours.size]).toEqual([theirs.epsg, theirs.nodata, expect.closeTo(theirs.size, 3)]);
  expect(
    differences([ours.width, ours.height, ...ours.corner], [theirs.width, theirs.height, ...theirs.corner], 1),
  ).toBe(0);
  rectify(PAN, "own.tif", TERRAIN, "-outputs.mode", "orthofit", "-outputs.ortho", at("otb.tif"));
  // Within two pixels of the image's edge, the two interpolate differently.
  expect(differences((await readTiff(at("own.tif"))).bands[0], theirs.bands[0], 3)).toBeLessThan(4 * 500 * 2);
});

test.each([
  ["tags", []],
  ["an .RPB", ["-co", "PROFILE=BASELINE", "-co", "RPB=YES"]],
  ["an _RPC.TXT", ["-co", "PROFILE=BASELINE", "-co", "RPB=NO", "-co", "RPCTXT=YES"]],
])("an RPC in %s lies within 0.1 pixel of gdalwarp's", async (name, options) => {
  const crop = at(`crop of ${name}.tif`);
  run("gdal_translate", "-q", "-srcwin", 0, 0, 499, 499, options, TAGGED, crop);
  rectify(crop, "own.tif", "-elev.dem", SRTM);
  const dem = `RPC_DEM=${SRTM}/N44E005.hgt`;
  run(
    "gdalwarp",
    onGridOf(at("own.tif")),
    "-rpc",
    "-to",
    dem,
    "-r",
    "bilinear",
    "-wo",
    "XSCALE=1",
    "-wo",
    "YSCALE=1",
    crop,
    at("gdal.tif"),
  );
  expect(await largestShift("own.tif", "gdal.tif")).toBeLessThan(0.1);
});

test("DIMAP, a .gtx, a folder of GeoTIFF tiles and the environment give the same orthoimage", async () => {
  rectify(RAMPS, "own.tif", GRID, TERRAIN);
  mkdirSync(at("tiles"));
  // They part under the image.
  for (const [x, width] of [
    [0, 235],
    [235, 900],
  ])
    run("gdal_translate", "-q", "-srcwin", x, 0, width, 1201, `${SRTM}/N44E005.hgt`, at("tiles", `${x}.tif`));
  const dimap = `${RAMPS}?&geom=${ventoux("dimap/RPC_PHR1B_P_201308051042194_SEN_690908101-001.XML")}`;
  rectify(dimap, "other.tif", GRID, { env: { OTB_DEM_DIRECTORY: at("tiles"), OTB_GEOID_FILE: GTX } });
  expect(await largestShift("own.tif", "other.tif")).toBeLessThan(0.001);
});

test("a crop that we write keeps its place for GDAL, for OTB and for us, as a GeoTIFF, a PNG and a .geom", async () => {
  rectify(RAMPS, "own.tif", GRID, TERRAIN);
  rasterbook("ExtractROI", "-in", RAMPS, "-startx", 30, "-starty", 50, "-out", at("cut.tif"));
  rectifyByOtb(at("cut.tif"), "otb.tif", GRID, TERRAIN);
  expect(await largestShift("own.tif", "otb.tif", { from: 54 })).toBeLessThan(0.1);
  expect(Number(gdalInfo(at("cut.tif")).metadata.RPC.SAMP_OFF)).toBe(19207.5 - 5030);
  for (const name of ["cut.png", "bare.tif?&writerpctags=false&writegeom=true"]) {
    rasterbook("Convert", "-in", at("cut.tif"), "-out", at(name), "uint16");
    rectify(at(name.split("?")[0]), "again.tif", GRID, TERRAIN);
    expect(await largestShift("own.tif", "again.tif", { from: 54 })).toBeLessThan(0.01);
  }
  expect(gdalInfo(at("bare.tif")).metadata.RPC).toBeUndefined();
});

test("OrthoFusion gives what OTB gives in three commands", async () => {
  rectifyByOtb(PAN, "pan.tif", GRID, TERRAIN);
  rectifyByOtb(XS, "xs.tif", GRID, TERRAIN);
  otb("Pansharpening", "-inp", at("pan.tif"), "-inxs", at("xs.tif"), "-out", at("otb.tif"));
  rasterbook("OrthoFusion", "-inp", PAN, "-inxs", XS, GRID, TERRAIN, "-out", at("own.tif"));
  const inside = async (name) =>
    readTiff((await inter.loadLocalRaster(at(name)).extractROI(70, 70, 420, 400).write(at("inside.tif"))).name);
  const [ours, theirs] = [await inside("own.tif"), await inside("otb.tif")];
  // At a sharp edge, a fortieth of a pixel is worth some units of these 12 bits.
  expect(theirs.bands.map((band, i) => differences(band, ours.bands[i], 8))).toEqual([0, 0, 0, 0]);
});

test("Superimpose puts one raw image on another as OTB does", async () => {
  const keys = ["-inr", XS, "-inm", RAMPS, ...TERRAIN];
  rasterbook("Superimpose", keys, "-out", at("own.tif"));
  otb("Superimpose", keys, "-lms", 1, "-out", at("otb.tif"));
  expect(await largestShift("own.tif", "otb.tif", { least: 10_000 })).toBeLessThan(0.1);
});

test("objects in a raw image are written in WGS 84, where GDAL's model puts them", () => {
  const keys = ["-mask", "b1 > 100 and b1 <= 130 and b2 > 200 and b2 <= 260", "-expr", 1, "-elev.dem", SRTM];
  rasterbook("ConnectedComponentSegmentation", "-in", RAMPS, keys, "-out", at("box.shp"));
  expect(oracle("layer", at("box.shp"))).toMatchObject({ epsg: "4326", invalid: 0, rows: [{ pixels: 1800 }] });
  rasterbook("ConnectedComponentSegmentation", "-in", RAMPS, keys, "-out", at("box.geojson"));
  const [ring] = JSON.parse(readFileSync(at("box.geojson"), "utf8")).features[0].geometry.coordinates;
  const corners = oracle("rpc_ground", TAGGED, `${SRTM}/N44E005.hgt`, 100, 200, 130, 200, 130, 260, 100, 260);
  for (const corner of corners) expect(Math.min(...ring.map((point) => metresApart(point, corner)))).toBeLessThan(0.01);
});
