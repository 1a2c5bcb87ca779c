import { describe, expect, test } from "vitest";
import { inter, useFiles } from "../support/library.ts";
import { flood, membersOf, mergeSlowly } from "../support/objects.ts";
import { fields, seeded } from "../support/random.ts";
import { differences } from "../support/tiff.ts";

const { load, written, exported } = useFiles();
const [WIDTH, HEIGHT] = [530, 270];
const random = seeded(3);
const GAP = 9;
const red = Uint16Array.from(fields(WIDTH, HEIGHT, 1), (value) => (random() < 0.02 ? GAP : value));
const nir = Uint16Array.from(fields(WIDTH, HEIGHT, 2));
const scene = () => load({ width: WIDTH, bands: [red, nir], nodata: GAP });
const labelsOf = async (chain) => (await written(chain)).bands[0];
const distance = (p, q) => Math.hypot(red[p] - red[q], nir[p] - nir[q]);
const components = (joins, minsize, chosen = () => true) =>
  flood(WIDTH, red.length, (p) => red[p] !== GAP && chosen(p), joins, minsize);
const angle = (a, b, c, d) => Math.abs(Math.atan2(b, a) - Math.atan2(d, c));

describe("connectedComponents", () => {
  test.each([
    ["distance < 30.5", (p, q) => distance(p, q) < 30.5],
    ["p1b1 - p2b1 < 5 and p1b2 > 900", (p, q) => red[p] - red[q] < 5 && nir[p] > 900],
    ["intensity_p1 > intensity_p2 + 3", (p, q) => red[p] + nir[p] > red[q] + nir[q] + 6],
    ["spectralAngle < 0.0101", (p, q) => angle(red[p], nir[p], red[q], nir[q]) < 0.0101],
  ])("by %s, across blocks, with gaps left out", async (expr, joins) => {
    expect(differences(await labelsOf(scene().connectedComponents({ expr, minsize: 3 })), components(joins, 3))).toBe(
      0,
    );
  });

  test("a mask takes bands, the intensity, and the angle to a reference", async () => {
    const mask = "b1 > 700 and intensity < 2000 and spectralAngle > 0.2";
    const chosen = (p) => red[p] > 700 && red[p] + nir[p] < 4000 && angle(red[p], nir[p], 1, 2) > 0.2;
    const labels = await labelsOf(scene().connectedComponents({ expr: "1", mask, reference: [1, 2] }));
    expect(
      differences(
        labels,
        components(() => true, 2, chosen),
      ),
    ).toBe(0);
  });

  test("the objects that pass obia are numbered from 1", async () => {
    const all = components((p, q) => distance(p, q) < 30.5, 2);
    const bright = [...membersOf(all)].filter(([, own]) => own.reduce((sum, p) => sum + nir[p], 0) > 1500 * own.length);
    const numbers = new Map(bright.map(([label], i) => [label, i + 1]));
    const labels = await labelsOf(
      scene().connectedComponents({ expr: "distance < 30.5", obia: "STATS_Band2_Mean > 1500" }),
    );
    expect(
      differences(
        labels,
        all.map((label) => numbers.get(label) ?? 0),
      ),
    ).toBe(0);
  });

  test("on the map, an object keeps its label through a pan", async () => {
    const chain = scene().connectedComponents({ expr: "distance < 60", obia: "SHAPE_Size > 30" });
    const [[south, west], [north, east]] = await chain.getExtent();
    const [one, other] = await Promise.all(
      [0, 0.01].map((more) =>
        exported(
          chain,
          [
            [south - 0.01, west - 0.01 - more],
            [north + 0.01, east + 0.01],
          ],
          13,
        ),
      ),
    );
    const shift = other.width - one.width;
    expect(new Set(one.bands[0]).size).toBeGreaterThan(50);
    expect(
      differences(
        one.bands[0],
        other.bands[0].filter((_, p) => p % other.width >= shift),
      ),
    ).toBe(0);
  });

  test.each([
    [
      { expr: "distance < b1" },
      /Unknown connection variable "b1" at column 12\. The names are p1b1, p1b2, p2b1, p2b2, intensity_p1.*\n.*\n {11}\^/,
    ],
    [
      { expr: "1", mask: "b3 > 0" },
      /Unknown mask variable "b3" at column 1\. The names are b1, b2, intensity, spectralAngle/,
    ],
    [
      { expr: "1", obia: "1 < SHAPE_Elongatoin" },
      /column 5\. Did you mean "SHAPE_Elongation"\? The names are SHAPE_ with Size/,
    ],
    [{ expr: "1", obia: "STATS_Band3_Mean" }, /Unknown attribute "STATS_Band3_Mean".*Its bands are 1, 2/],
    [{ expr: "1", reference: [1] }, /reference has 1 value, but .* has 2 bands/],
  ])("%j is refused with the valid names", async (params, message) => {
    await expect(written(scene().connectedComponents(params))).rejects.toThrow(message);
  });
});

describe("attributes", () => {
  const sum = (values) => values.reduce((total, value) => total + value, 0);
  const central = (values, order) =>
    sum(values.map((value) => (value - sum(values) / values.length) ** order)) / values.length;

  function define(own, labels) {
    const [n, xs, ys, values] = [
      own.length,
      own.map((p) => p % WIDTH),
      own.map((p) => Math.floor(p / WIDTH)),
      own.map((p) => nir[p]),
    ];
    const mean = (all, weights = own.map(() => 1)) => sum(all.map((value, i) => value * weights[i])) / sum(weights);
    const [a, c, b] = [central(xs, 2), central(ys, 2), mean(xs.map((x, i) => x * ys[i])) - mean(xs) * mean(ys)];
    const [minor, major] = [-1, 1].map((sign) => 100 * ((a + c) / 2 + sign * Math.hypot((a - c) / 2, b)));
    const apart = (p, q, inside) => +!(inside && labels[p] === labels[q]);
    const edges = sum(
      own.map(
        (p, i) =>
          apart(p, p - 1, xs[i] > 0) +
          apart(p, p + 1, xs[i] < WIDTH - 1) +
          apart(p, p - WIDTH, true) +
          apart(p, p + WIDTH, true),
      ),
    );
    const sides = own.map((_, i) => +(xs[i] === 0) + +(xs[i] === WIDTH - 1) + +(ys[i] === 0) + +(ys[i] === HEIGHT - 1));
    const [width, height] = [xs, ys].map((all) => Math.max(...all) - Math.min(...all) + 1);
    const variance = (central(values, 2) * n) / (n - 1);
    return {
      SHAPE_Size: n,
      SHAPE_PhysicalSize: 100 * n,
      SHAPE_Perimeter: 10 * edges,
      SHAPE_Roundness: (2 * Math.sqrt(Math.PI * n)) / edges,
      SHAPE_PhysicalCentroid1: 4_830_000 - 10 * (mean(ys) + 0.5),
      SHAPE_PrincipalMoments0: minor,
      SHAPE_Elongation: Math.sqrt(major / minor),
      SHAPE_EquivalentEllipsoidRadius1: Math.sqrt((100 * n) / Math.PI) * (major / minor) ** 0.25,
      SHAPE_RegionIndex0: Math.min(...xs),
      SHAPE_RegionRatio: n / width / height,
      SHAPE_SizeOnBorder: sum(sides.map(Math.sign)),
      SHAPE_PhysicalSizeOnBorder: 10 * sum(sides),
      STATS_Band2_Variance: variance,
      STATS_Band2_Skewness: central(values, 3) / variance ** 1.5,
      STATS_Band2_Kurtosis: central(values, 4) / variance ** 2 - 3,
      STATS_Band2_Maximum: Math.max(...values),
      STATS_Band2_FirstMinimumIndex0: xs[values.indexOf(Math.min(...values))],
      STATS_Band2_CenterOfGravity0: 360_000 + 10 * (mean(xs, values) + 0.5),
    };
  }

  const labels = components((p, q) => distance(p, q) < 45.5, 40);
  const expected = new Map([...membersOf(labels)].map(([label, own]) => [label, define(own, labels)]));
  const names = Object.keys(expected.get(1));
  const objects = () => scene().connectedComponents({ expr: "distance < 45.5", minsize: 40 });

  test("polygons carry them as they are defined", async () => {
    const { features } = await objects().vectorize(names).toGeoJSON();
    expect(features.length).toBe(expected.size);
    for (const { properties } of features)
      for (const name of names) expect(properties[name], name).toBeCloseTo(expected.get(properties.label)[name], 6);
  });

  test.each(names)("filterObjects measures %s across blocks", async (name) => {
    const sorted = [...expected.values()].map((own) => own[name]).sort((a, b) => a - b);
    const limit = sorted[sorted.length >> 1] + 1e-5;
    const kept = await labelsOf(objects().filterObjects(`${name} > ${limit}`));
    expect(
      differences(
        kept,
        labels.map((label) => (expected.get(label)?.[name] > limit ? label : 0)),
      ),
    ).toBe(0);
  });

  test("a straight line is as elongated as it is long, far from the origin too, and one pixel is not", async () => {
    const lines = Uint8Array.from({ length: 30 * 30 }, (_, p) =>
      p < 20 ? 1 : p % 31 === 0 && p > 300 ? 2 : p === 59 ? 3 : 0,
    );
    const { features } = await load({ width: 30, bands: [lines], nodata: 0 })
      .labelcc(0, 0, 8)
      .vectorize(["SHAPE_Elongation"])
      .toGeoJSON();
    const found = features.map(({ properties }) => properties.SHAPE_Elongation);
    expect(found).toEqual([expect.closeTo(20, 9), 1, expect.closeTo(Math.sqrt(2 * 399 + 1), 9)]);
  });

  test("labels from a file are one object wherever they lie, and need an image only for STATS", async () => {
    const scattered = () =>
      load({
        width: 600,
        bands: [Uint8Array.from({ length: 1800 }, (_, p) => (p === 700 || p === 1100 ? 5 : p === 900 ? 6 : 0))],
        nodata: 0,
      });
    expect([...new Set(await labelsOf(scattered().filterObjects("SHAPE_Size == 2")))]).toEqual([0, 5]);
    await expect(written(scattered().filterObjects("STATS_Band1_Mean > 0"))).rejects.toThrow(/or be given an image/);
  });
});

describe("mergeSmallRegions", () => {
  test.each([2, 12])("follows its rules up to %i pixels, after labelcc", async (minsize) => {
    const labels = await labelsOf(scene().labelcc(12, 40));
    const merged = await labelsOf(scene().labelcc(12, 40).mergeSmallRegions(minsize));
    expect(differences(merged, mergeSlowly(labels, [red, nir], WIDTH, minsize))).toBe(0);
    expect(new Set(merged).size).toBeLessThan(new Set(labels).size);
  });

  test("with another image, breaks ties by the lowest label, and leaves what has no valid pixel", async () => {
    const labels = Uint32Array.from({ length: 300 * 12 }, () => Math.floor(random() * 2500) * 2 ** 20);
    const values = Float32Array.from(labels, () => (random() < 0.1 ? Number.NaN : Math.floor(random() * 3)));
    const merged = load({ width: 300, bands: [labels], nodata: 0 }).mergeSmallRegions(
      9,
      load({ width: 300, bands: [values] }),
    );
    expect(differences(await labelsOf(merged), mergeSlowly(labels, [values], 300, 9))).toBe(0);
  });

  test("ends quickly with a minsize that no region can reach", async () => {
    const whole = load({ width: WIDTH, bands: [nir] })
      .labelcc(12, 40)
      .mergeSmallRegions(1e15);
    expect([...new Set(await labelsOf(whole))]).toEqual([1]);
  });
});

test("a chain of object operators survives JSON and code", () => {
  const chain = inter
    .loadLocalRaster("a.tif")
    .connectedComponents({ expr: "distance < 9", obia: "SHAPE_Size > 3" })
    .mergeSmallRegions(9, inter.loadLocalRaster("b.tif"))
    .vectorize({ attributes: { 'the "ha"': "SHAPE_GroundArea / 1e4" } });
  expect(inter.fromJSON(JSON.stringify(chain)).toJSON()).toEqual(chain.toJSON());
  expect(new Function("inter", `return ${chain.toCode()}`)(inter).toJSON()).toEqual(chain.toJSON());
  expect(() => inter.fromJSON({ ...chain.toJSON(), steps: [{ op: "#closeGaps" }] })).toThrow(/no operator/);
});
