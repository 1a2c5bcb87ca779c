import { describe, expect, test } from "vitest";
import { writeCatalog } from "../support/catalog.ts";
import { labelByDefinition } from "../support/definition.ts";
import { coloursOf, inter, useFiles } from "../support/library.ts";
import { fields } from "../support/random.ts";
import { differences } from "../support/tiff.ts";

const { at, load, written } = useFiles();
const row = (type, ...bands) =>
  load({ width: bands[0].length, bands: bands.map((band) => type.from(band)), nodata: 99 });
const colours = async (chain) => coloursOf(await written(chain));

/** Invalid pixels become null. */
async function values(chain) {
  const { bands, mask, nodata } = await written(chain, { values: true });
  return bands.map((band) =>
    Array.from(band, (value, p) => (mask?.[p] === 0 || value === nodata || Number.isNaN(value) ? null : value)),
  );
}

const asset = (...pixels) => ({ width: pixels.length, bands: [Uint16Array.from(pixels)], nodata: 0 });
const s2 = (name, ...scenes) => {
  inter.configure({
    catalog: writeCatalog(at(name), { "sentinel-2-l2a": scenes.map((assets, i) => ({ id: `s${i}`, assets })) }),
  });
  return inter.ImageCollection("S2");
};

describe("expression", () => {
  test("does not wrap round, and only the bands that it names can make a pixel invalid", async () => {
    expect(await values(row(Uint8Array, [1, 99, 200], [99, 1, 1], [3, 3, 250]).expression("b1 - im1b3"))).toEqual([
      [-2, null, -50],
    ]);
  });

  test("has no value where the result is not finite", async () => {
    expect(await values(row(Int16Array, [4, 0, -4]).expression("1 / sqrt(b1)"))).toEqual([[0.5, null, null]]);
  });

  test("keeps 32-bit integers exact", async () => {
    expect(await values(row(Int32Array, [2 ** 24 + 1]).expression("b1 + 2"))).toEqual([[2 ** 24 + 3]]);
  });

  test("takes bands by name, and points at one that is unknown", async () => {
    const image = s2("names", { red: asset(1), nir: asset(4) }).process();
    expect(await values(image.copy().expression("B08 - red + b4 * B4"))).toEqual([[4]]);
    expect(() => image.expression("B04 + B13")).toThrow(
      /Unknown band "B13" at column 7.*B01 … B12.*\nB04 \+ B13\n {6}\^/,
    );
  });
});

test("ndvi finds its bands, falls back on the narrow near infrared, or asks", async () => {
  expect(
    await values(
      s2("wide", { red: asset(1, 0), nir: asset(3, 3), nir08: asset(7, 7) })
        .process()
        .ndvi(),
    ),
  ).toEqual([[0.5, null]]);
  expect(
    await values(
      s2("narrow", { red: asset(1), nir08: asset(7) })
        .process()
        .ndvi(),
    ),
  ).toEqual([[0.75]]);
  expect(await values(row(Uint8Array, [3, 0], [1, 0]).ndvi(2, 1))).toEqual([[0.5, 0]]);
  await expect(values(row(Uint8Array, [1], [1]).ndvi())).rejects.toThrow("ndvi finds no red band");
});

describe("math", () => {
  const image = () => row(Uint8Array, [2, 6], [8, 4]);

  test("takes a number, a chain of one band, or a chain of as many bands", async () => {
    expect(await values(image().math("-", 3))).toEqual([
      [-1, 3],
      [5, 1],
    ]);
    expect(await values(image().math("/", row(Uint8Array, [4, 99])))).toEqual([
      [0.5, null],
      [2, null],
    ]);
    expect(await values(image().math("max", image().bands(2, 1)).band(1))).toEqual([[8, 6]]);
    expect(await values(image().math(">=", 6))).toEqual([
      [0, 1],
      [1, 0],
    ]);
    await expect(values(image().band(1).math("+", image()))).rejects.toThrow("cannot pair the bands");
  });

  test("warps the other chain onto this one's grid", async () => {
    const coarse = load({ width: 2, bands: [Uint8Array.of(10, 20)], size: 20 });
    expect(await values(row(Uint8Array, [1, 2, 3, 4, 5]).math("+", coarse))).toEqual([[11, 12, 23, 24, null]]);
  });

  test("holds the other chain as it stood, in JSON and in code too", async () => {
    const other = row(Uint8Array, [1, 50]).labelcc(1, Infinity);
    const p = image().band(1).math("*", other);
    other.math("+", 1);
    const rebuilt = [inter.fromJSON(JSON.stringify(p)), new Function("inter", `return ${p.toCode()}`)(inter)];
    expect([p.mode, ...rebuilt.map((chain) => chain.toJSON())]).toEqual(["window", p.toJSON(), p.toJSON()]);
    expect(await values(rebuilt[0])).toEqual([[2, 12]]);
  });

  test("a chain that doubles without end is refused", () => {
    const p = image();
    expect(() => Array.from({ length: 60 }, () => p.math("+", p))).toThrow("limited to 500 steps");
  });
});

test("mask keeps what an expression or a chain says, and reads no band for nothing", async () => {
  expect(await values(row(Uint8Array, [1, 2, 3], [0, 5, 0]).mask("b2 == 0").band(1))).toEqual([[1, null, 3]]);
  expect(await values(row(Uint8Array, [1, 2, 3]).mask(row(Float32Array, [-0.5, 0, 99])))).toEqual([[1, null, null]]);
  const image = s2("masked", { red: asset(5, 6), scl: asset(4, 9), blue: asset(0, 0) }).process();
  expect(await values(image.mask("SCL != 9").math("*", 2).band("B04"))).toEqual([[10, null]]);
});

test("classify puts a value that lies on a break in the class above", async () => {
  expect(await values(row(Float32Array, [-1, 0.1, 0.5, 0.7, 5, 99]).classify([0.1, 0.7]))).toEqual([
    [0, 1, 1, 2, 2, null],
  ]);
  expect(() => row(Uint8Array, [1]).classify(2, 1)).toThrow("rising order");
});

describe("a custom scheme", () => {
  test("of stops blends between them and holds beyond them", async () => {
    const chain = row(Int16Array, [-9, 5, 20, 77]).colorScheme([
      [0, "black"],
      [10, "#c86400"],
      [30, "transparent"],
    ]);
    expect(await colours(chain)).toEqual([
      [0, 0, 0, 255],
      [100, 50, 0, 255],
      [200, 100, 0, 128],
      [0, 0, 0, 0],
    ]);
  });

  test("of plain colours spreads over the scale, and gives each class its own", async () => {
    const [red, lime, blue] = [
      [255, 0, 0, 255],
      [0, 255, 0, 255],
      [0, 0, 255, 255],
    ];
    const image = () => row(Uint8Array, [10, 20, 30]).colorScheme(["red", "lime", "blue"]);
    expect(await colours(image().scale(30, 10))).toEqual([blue, lime, red]);
    expect(await colours(image().classify(15, 25))).toEqual([red, lime, blue]);
  });

  test("from values to colours leaves other values clear", async () => {
    expect(await colours(row(Int8Array, [-1, 2, 3]).colorScheme({ "-1": "red", 3: "#00f" }))).toEqual([
      [255, 0, 0, 255],
      [0, 0, 0, 0],
      [0, 0, 255, 255],
    ]);
  });

  test.each([
    [["red", "blu"], '"blu" is not'],
    [
      [
        [1, "red"],
        [0, "blue"],
      ],
      "rising order",
    ],
    [{ water: "blue" }, "keys are numbers"],
    [[], "a list of 2 to 1024 colours"],
  ])("%j is refused", (scheme, message) => {
    expect(() => row(Uint8Array, [1]).colorScheme(scheme)).toThrow(message);
  });
});

describe("over several blocks", () => {
  const [width, height] = [300, 270];
  const bands = [1, 2].map((seed) => Uint16Array.from(fields(width, height, seed, { side: 9, noise: 6 })));
  const labels = labelByDefinition(
    { width, height, bands: [bands[0]], mask: null },
    { alpha: 6, omega: 6, connectivity: 4 },
  );
  const image = load({ width, bands });
  const segments = () => image.copy().band(1).labelcc(6, 6);

  test("outlines mark each pixel whose right or lower neighbour is in another segment", async () => {
    const expected = labels.map(
      (label, p) =>
        ((p + 1) % width && label !== labels[p + 1]) || (p + width < labels.length && label !== labels[p + width]),
    );
    expect(differences((await written(segments().outlines())).bands[0], expected)).toBe(0);
    expect(new Set(coloursOf(await written(segments().outlines("red"), { values: false })).map(String))).toEqual(
      new Set(["0,0,0,0", "255,0,0,255"]),
    );
  });

  test("segmentMean averages the image that was segmented, or another", async () => {
    const means = bands.map((band) => {
      const [sums, counts] = [[], []];
      for (const [p, label] of labels.entries())
        [sums[label], counts[label]] = [(sums[label] ?? 0) + band[p], (counts[label] ?? 0) + 1];
      return Float32Array.from(labels, (label) => sums[label] / counts[label]);
    });
    expect(differences((await written(segments().relabel().segmentMean())).bands[0], means[0])).toBe(0);
    expect((await written(segments().segmentMean(image))).bands.map((band, i) => differences(band, means[i]))).toEqual([
      0, 0,
    ]);
    await expect(written(segments().modulo(256).segmentMean())).rejects.toThrow("must follow a labelling");
  });
});

test("a composite reduces the scenes that are valid at each pixel", async () => {
  const collection = s2(
    "stack",
    ...[
      [9, 1, 0, 0],
      [2, 0, 0, 0],
      [4, 4, 7, 0],
      [1, 10, 0, 0],
    ].map((pixels) => ({ red: asset(...pixels) })),
  );
  const results = await Promise.all(
    [collection.median(), collection.mean(), collection.min(), collection.max(), collection.composite("count")].map(
      values,
    ),
  );
  expect(results.flat()).toEqual([
    [3, 4, 7, null],
    [4, 5, 7, null],
    [1, 1, 7, null],
    [9, 10, 7, null],
    [4, 3, 1, null],
  ]);
  expect(() => collection.composite("mode")).toThrow('"median", "mean"');
});
