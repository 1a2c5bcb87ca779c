import { expect, test } from "vitest";
import { rasterbook } from "../support/command.ts";
import { useFiles } from "../support/library.ts";
import { fields } from "../support/random.ts";
import { differences, readTiff, writeTiff } from "../support/tiff.ts";

const { at, load, written, exported } = useFiles();
const band = (width, height, of) =>
  Float32Array.from({ length: width * height }, (_, p) => of(p % width, Math.floor(p / width)));
const first = async (chain) => (await written(chain)).bands[0];

test("the gradient of a plane is its slope per metre in each band, and half of that across the border", async () => {
  const { bands } = await written(
    load({ width: 300, bands: [band(300, 4, (x) => 30 * x), band(300, 4, (x, y) => 30 * x + 40 * y)] }).gradient(),
  );
  expect([bands[0][300], bands[0][556], bands[1][556]]).toEqual([1.5, 3, 5]);
});

test("on the map, the gradient is per metre on the ground", async () => {
  const chain = load({ width: 300, bands: [band(300, 300, (x) => 30 * x)] }).gradient();
  const { bands, width, height } = await exported(chain, await chain.getExtent(), 14);
  expect(bands[0][(height >> 1) * width + (width >> 1)]).toBeCloseTo(3, 2);
});

test("a Gaussian spreads a point with the variance that is asked for", async () => {
  const spread = await first(
    load({ width: 61, bands: [band(61, 61, (x, y) => +(x === 30 && y === 30))] }).smooth(3, 1e-9),
  );
  const moment = (power) => spread.reduce((sum, value, p) => sum + value * ((p % 61) - 30) ** power, 0);
  expect([moment(0), moment(2)]).toEqual([expect.closeTo(1, 5), expect.closeTo(9, 4)]);
});

test.each([
  ["smooth", 7],
  ["meanFilter", 7],
  ["gradient", 0],
  ["harris", 0],
  ["canny", 0],
])("%s takes nothing from nodata, and leaves it invalid", async (name, expected) => {
  const values = band(40, 40, (x, y) => ((x * 7 + y * 3) % 11 === 0 ? -9999 : 7));
  const { bands, nodata } = await written(load({ width: 40, bands: [values], nodata: -9999 })[name]());
  expect(
    differences(
      bands[0],
      values.map((value) => (value < 0 ? nodata : expected)),
      1e-6,
    ),
  ).toBe(0);
});

test("Harris's response is above 0 at a corner and below it along an edge", async () => {
  const response = await first(
    load({ width: 60, bands: [band(60, 60, (x, y) => 100 * (x >= 30 && y >= 30))] }).harris(),
  );
  const peak = response.indexOf(Math.max(...response));
  expect([peak % 60, Math.floor(peak / 60), Math.sign(response[50 * 60 + 30])]).toEqual([30, 30, -1]);
});

test("Canny follows a weak edge through several blocks from one strong place, and drops an edge with none", async () => {
  const step = (x, y) => (y > 10 ? 10 + Math.max(0, 50 - x) : 0) + (y > 25 ? 10 : 0);
  const edges = await first(load({ width: 700, bands: [band(700, 36, step)] }).canny(1, 2, 10));
  const inRows = (from, to) =>
    edges
      .subarray(from * 700, to * 700)
      .filter((_, p) => p % 700 >= 100)
      .reduce((a, b) => a + b);
  expect([inRows(8, 14), inRows(14, 36)]).toEqual([600, 0]);
});

test("rescale maps each band's ends exactly, and a constant band to outmin", async () => {
  const image = { width: 600, bands: [band(600, 1, (x) => 0.1 * x - 3), band(600, 1, () => 4)] };
  const { bands } = await written(load(image).rescale(10, 255).cast("uint8"));
  expect([bands[0][0], bands[0][599], bands[0][300], bands[1][5]]).toEqual([10, 255, 132, 10]);
  expect([load(image).rescale().mode, load(image).canny().mode, load(image).harris().mode]).toEqual([
    "window",
    "window",
    "tile",
  ]);
});

test("shiftScale is clamped and cut by a cast", async () => {
  const chain = load({ width: 3, bands: [Int16Array.of(-30, 5, 900)] }).shiftScale(10, 0.5);
  expect([...(await first(chain.copy())), ...(await first(chain.cast("uint8")))]).toEqual([-10, 7.5, 455, 0, 7, 255]);
});

test("pansharpen brings a coarser image onto the sharp band's grid, and gives it that band's detail", async () => {
  const pan = load({ width: 40, bands: [band(40, 40, (x, y) => (x === 20 && y === 20 ? 590 : 100))] });
  const { bands, size } = await written(
    pan.pansharpen(load({ width: 10, size: 40, bands: [band(10, 10, () => 11), band(10, 10, () => 22)] })),
  );
  expect([size, bands[0][0], bands[0][820], bands[1][821]]).toEqual([
    10,
    11,
    expect.closeTo(59, 4),
    expect.closeTo(20, 4),
  ]);
});

test.each(["Canny", "Harris"])("%s fills a picture's range", async (application) => {
  writeTiff(at("scene.tif"), { width: 90, bands: [Uint16Array.from(fields(90, 90, 1))] });
  rasterbook(application, "-in", at("scene.tif"), "-out", at("picture.png"));
  rasterbook("Convert", "-in", at("picture.png"), "-out", at("picture.tif"));
  const [values] = (await readTiff(at("picture.tif"))).bands;
  expect([values.constructor, Math.min(...values), Math.max(...values)]).toEqual([Uint8Array, 0, 255]);
});
