import { mkdirSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { inter, useFiles } from "../support/library.ts";
import { columnAt, RAW, RPB, RPC_TEXT, rowAt } from "../support/sensor.ts";
import { readTiff, writeTiff } from "../support/tiff.ts";

const { at, load } = useFiles();
let count = 0;

function raw(text = RPC_TEXT, ending = "_rpc.txt", keys = "") {
  writeFileSync(at(`raw${++count}${ending}`), text);
  return inter.loadLocalRaster(writeTiff(at(`raw${count}.tif`), RAW) + keys);
}

/** A plane that rises eastward. */
const slope = (longitude) => 100 + (longitude - 10) * 5000;
const heights = (of, west = 9.9, width = 200) => ({
  width,
  bands: [Float32Array.from({ length: width * 200 }, (_, p) => of(west + ((p % width) + 0.5) / 1000))],
  epsg: 4326,
  corner: [west, 45.1],
  size: 0.001,
});
const DEM = writeTiff(at("dem.tif"), heights(slope));

/** In Orfeo ToolBox's format: the whole world, from 0° eastward, 30 m everywhere. */
function writeGeoid() {
  const bytes = Buffer.alloc(24 + 4 * 37 * 19);
  for (const [i, value] of [-90, 90, 0, 360, 10, 10, ...Array(37 * 19).fill(30)].entries())
    bytes.writeFloatBE(value, 4 * i);
  writeFileSync(at("geoid.grd"), bytes);
  return at("geoid.grd");
}

/** How far, in pixels, the orthoimage is from taking each pixel where the model says. */
async function largestError(chain, heightAt) {
  const grid = { crs: 4326, ulx: 10.001, uly: 44.999, spacingx: 0.00007, sizex: 120, sizey: 100 };
  const { name, warnings } = await chain.orthoRectify(grid).write(at("ortho.tif"));
  const [columns, rows] = (await readTiff(name)).bands;
  const errors = Array.from(columns, (column, p) => {
    const [longitude, latitude] = [
      10.001 + ((p % 120) + 0.5) * 0.00007,
      44.999 - (Math.floor(p / 120) + 0.5) * 0.00007,
    ];
    return Math.hypot(column - columnAt(longitude, heightAt(longitude)), rows[p] - rowAt(latitude));
  });
  return { error: Math.max(...errors), warnings };
}
const EXACT = { error: expect.closeTo(0, 3), warnings: undefined };

test("a raw image lies at its model's middle height, or at the height that is given", async () => {
  expect(await largestError(raw(), () => 200)).toEqual(EXACT);
  expect(await largestError(raw(RPB, ".RPB").elevation({ height: 35 }), () => 35)).toEqual(EXACT);
});

test("the height is the DEM's plus the geoid's, from a file, a folder or a chain", async () => {
  const geoid = writeGeoid();
  mkdirSync(at("tiles"));
  writeTiff(at("tiles", "west.tif"), heights(slope, 9.9, 105));
  writeTiff(at("tiles", "east.tif"), heights(slope, 10.005, 100));
  writeFileSync(at("tiles", "notes.txt"), "These are two tiles.");
  expect(await largestError(raw().elevation(DEM), slope)).toEqual(EXACT);
  expect(await largestError(raw().elevation(at("tiles"), geoid), (x) => slope(x) + 30)).toEqual(EXACT);
  expect(await largestError(raw().elevation(inter.loadLocalRaster(DEM).math("*", 2)), (x) => 2 * slope(x))).toEqual(
    EXACT,
  );
  expect(await largestError(raw().elevation({ geoid }), () => 30)).toEqual(EXACT);
});

test("a DEM that lies elsewhere is reported, and one that cannot be used is refused", async () => {
  const far = writeTiff(at("far.tif"), heights(slope, 50));
  expect(await largestError(raw().elevation(far, null, 10), () => 10)).toEqual({
    ...EXACT,
    warnings: [expect.stringMatching(/far.tif" does not cover the image/)],
  });
  mkdirSync(at("empty"));
  await expect(raw().elevation(at("empty")).stats()).rejects.toThrow(/has no .hgt or GeoTIFF/);
  await expect(raw().elevation(at("absent")).stats()).rejects.toThrow(/absent.*no such file or folder/);
  await expect(raw().elevation(load(RAW)).stats()).rejects.toThrow(/cannot give heights: it has no position/);
});

test("objects are traced along the line of sight to the terrain", async () => {
  const { features } = await raw()
    .elevation(DEM)
    .connectedComponents({ expr: "1", mask: "b1 > 50 && b1 < 80 && b2 < 10" })
    .toGeoJSON();
  const columns = features[0].geometry.coordinates[0].map(([longitude]) => columnAt(longitude, slope(longitude)));
  expect([Math.min(...columns), Math.max(...columns)]).toEqual([expect.closeTo(50, 3), expect.closeTo(80, 3)]);
});

test("the multispectral image of a fusion is laid on the panchromatic one's terrain", async () => {
  const pan = raw().expression("5").elevation(DEM);
  expect(await largestError(pan.pansharpen(raw()), slope)).toEqual(EXACT);
});

test("geom names another model, and skipgeom leaves the image with none", async () => {
  writeFileSync(at("model.any"), RPB);
  expect(await largestError(raw("", ".unused", `?&geom=${at("model.any")}`), () => 200)).toEqual(EXACT);
  await expect(raw(RPC_TEXT, "_RPC.TXT", "?&skipgeom=true").orthoRectify().stats()).rejects.toThrow(
    /has no sensor model/,
  );
});

test.each([
  [RPC_TEXT.replace(/LAT_SCALE.*\n/, ""), "its sensor model has no LAT_SCALE"],
  [RPC_TEXT.replace("+44.995", "44.9.95"), 'its LAT_OFF is "44.9.95", which is not a number'],
  [RPB.replace("\t\t\t1.000000e+0,\n", ""), "has 19 numbers, and needs 20"],
  [RPB.replace("RPC00B", "RPC00A"), "only RPC00B is read"],
])("a damaged model is refused with its fault: %#", async (text, message) => {
  await expect(raw(text).stats()).rejects.toThrow(message);
});
