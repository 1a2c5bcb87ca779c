/* mergeRegions against its slow twin. */
import { afterEach, expect, test } from "vitest";
import { rasterbook } from "../support/command.ts";
import { inOrder } from "../support/definition.ts";
import { inter, useFiles } from "../support/library.ts";
import { fields, seeded } from "../support/random.ts";
import { differences, readTiff, writeTiff } from "../support/tiff.ts";
import { wardSlowly } from "../support/ward.ts";

const { at, load, written } = useFiles();
const imageOf = (width, height, seeds, options) => ({
  width,
  bands: seeds.map((seed) => Uint16Array.from(fields(width, height, seed, options))),
});
const expectSame = (found, expected, mask) =>
  expect(differences(inOrder(found, mask), inOrder(expected, mask))).toBe(0);
afterEach(() => void inter.configure({ workers: 2 }));

test("four pixels join as Ward's cost says", async () => {
  // 0 and 2 cost 2, 10 and 14 cost 8, and the two pairs 121.
  const image = load({ width: 4, bands: [Uint8Array.of(0, 2, 10, 14)] }).freeze();
  const cuts = await Promise.all(
    [1.4, 1.5, 2.9, 10.9, 11].map(async (scale) => (await written(image.mergeRegions(scale))).bands[0].join("")),
  );
  expect(cuts).toEqual(["1234", "1123", "1122", "1122", "1111"]);
});

test.for([
  ["fields", imageOf(530, 270, [1, 2]), 400, {}],
  ["few values, and so many ties", imageOf(300, 280, [3], { contrast: 6, noise: 2 }), 3, {}],
  ["a flat image", { width: 270, bands: [new Uint8Array(270 * 40)] }, 30, { compactness: 1 }],
  ["weights and compactness", imageOf(300, 60, [4, 5, 6]), 900, { weights: [1, 0, 4], compactness: 8 }],
  ["one row", imageOf(700, 1, [7]), 100, {}],
])("%s: the twin's result, with any workers and ram", async ([, image, scale, options]) => {
  const chain = load(image).mergeRegions({ scale, ...options });
  const [labels] = (await written(chain)).bands;
  expectSame(labels, wardSlowly(image, scale, options));
  inter.configure({ workers: 1 });
  expect(differences((await written(chain, { ram: 1 })).bands[0], labels)).toBe(0);
});

test("invalid pixels part regions, and have no label", async () => {
  const random = seeded(8);
  const [band] = imageOf(300, 100, [8]).bands;
  const bands = [band.map((value, p) => (random() < 0.25 || p % 300 === 256 ? 0 : value))];
  const mask = bands[0].map((value) => +(value > 0));
  const [labels] = (await written(load({ width: 300, bands, nodata: 0 }).mergeRegions(2000))).bands;
  expect(
    differences(
      labels.map((label) => +(label > 0)),
      mask,
    ),
  ).toBe(0);
  expectSame(labels, wardSlowly({ width: 300, bands, mask }, 2000), mask);
});

test("it starts from labels that it is given, and feeds the object operators", async () => {
  const image = imageOf(300, 120, [9, 10]);
  const first = load(image).labelcc(20, 40).freeze();
  const [start] = (await written(first)).bands;
  expectSame((await written(first.mergeRegions(3000))).bands[0], wardSlowly(image, 3000, { start }));
  const { features } = await load(image).mergeRegions(3000).vectorize().toGeoJSON();
  expect(features.length).toBe(new Set(wardSlowly(image, 3000)).size);
});

test("with no scale segments have about 100 pixels, also from the command", async () => {
  const name = writeTiff(at("scene.tif"), imageOf(400, 300, [11], { side: 5 }));
  rasterbook("mergeRegions", "-in", name, "-out", at("labels.tif"));
  const size = 120_000 / new Set((await readTiff(at("labels.tif"))).bands[0]).size;
  expect([size > 80, size < 125]).toEqual([true, true]);
});

test("weights must fit the bands", async () => {
  await expect(written(load(imageOf(9, 9, [1])).mergeRegions(9, [1, 2]))).rejects.toThrow(/2 weights, but .* 1 bands/);
  expect(() => load(imageOf(9, 9, [1])).mergeRegions(9, [-1])).toThrow("0 or more");
});
