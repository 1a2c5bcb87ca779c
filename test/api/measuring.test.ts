import { readFileSync } from "node:fs";
import { decode } from "fast-png";
import proj4 from "proj4";
import { describe, expect, test } from "vitest";
import { inter, useFiles } from "../support/library.ts";
import { fields } from "../support/random.ts";
import { differences } from "../support/tiff.ts";

const { at, load, exported } = useFiles();
const utm = proj4("+proj=utm +zone=31 +datum=WGS84");
const centreOf = (column, row) => utm.inverse([360005 + 10 * column, 4829995 - 10 * row]);
const [width, height] = [400, 300];
const band = Float64Array.from(fields(width, height, 4), (value, p) => (p % 13 ? 1e9 + value : Number.NaN));
const image = load({ width, bands: [band] });

function expectedStats(values) {
  const sum = values.reduce((a, b) => a + b);
  const mean = sum / values.length;
  const std = Math.sqrt(values.reduce((total, value) => total + (value - mean) ** 2, 0) / values.length);
  const sorted = values.toSorted();
  return {
    band: "b1",
    count: values.length,
    min: sorted[0],
    max: sorted.at(-1),
    sum,
    mean,
    std: expect.closeTo(std, 4),
  };
}

describe("stats", () => {
  test("cover the valid pixels, and keep their precision under a large mean", async () => {
    expect(await image.stats()).toEqual([expectedStats(band.filter(Number.isFinite))]);
    expect(
      await image.stats([
        [-90, -180],
        [90, 180],
      ]),
    ).toEqual(await image.stats());
  });

  test("over an extent count the pixels whose centres lie in it", async () => {
    const [[south, west], [north, east]] = [
      [43.592, 1.25],
      [43.601, 1.293],
    ];
    const inside = band.filter((value, p) => {
      const [lon, lat] = centreOf(p % width, Math.floor(p / width));
      return Number.isFinite(value) && lon >= west && lon <= east && lat >= south && lat <= north;
    });
    expect(
      await image.stats(
        Promise.resolve([
          [south, west],
          [north, east],
        ]),
      ),
    ).toEqual([expectedStats(inside)]);
  });

  test("elsewhere have a count of 0 and no mean", async () => {
    expect(await image.stats(inter.search("Zagreb"))).toMatchObject([{ count: 0, mean: Number.NaN, min: Number.NaN }]);
  });

  test("past the size limit are refused with a way out", async () => {
    await expect(image.stats(undefined, { zoom: 22 })).rejects.toThrow("give a lower { zoom }");
  });
});

test("a histogram's bins hold their lower edges, and the last its upper edge too", async () => {
  const chain = load({ width: 7, bands: [Int16Array.of(0, 1, 2, 2, 5, 6, -9)], nodata: -9 });
  expect(await chain.histogram(undefined, { bins: 3 })).toEqual([
    { band: "b1", edges: [0, 2, 4, 6], counts: [2, 2, 2] },
  ]);
  expect(await chain.histogram(chain.getExtent(), { bins: 2, range: [1, 3] })).toMatchObject([{ counts: [1, 2] }]);
  await expect(chain.histogram(undefined, { bins: 0 })).rejects.toThrow("bins must be a whole number");
});

describe("identify", () => {
  test("gives the result and the source at a point, and null where there is none", async () => {
    const chain = image.copy().math("-", 1e9);
    const value = band[290 * width + 399];
    expect(await chain.identify(...centreOf(399, 290))).toEqual({
      value: value - 1e9,
      values: { b1: value - 1e9 },
      source: { b1: value },
    });
    for (const point of [centreOf(13, 0), centreOf(400, 290), [100, -40]])
      expect((await chain.identify(...point)).value).toBe(null);
    await expect(chain.identify(43, 143)).rejects.toThrow("latitude must be");
  });

  test("gives a segment's size, values and outline, hole included", async () => {
    const inRing = (x, y) => x >= 250 && x < 260 && y >= 250 && y < 262 && !(x === 255 && y === 255);
    const ring = Uint8Array.from({ length: width * height }, (_, p) =>
      inRing(p % width, Math.floor(p / width)) ? 100 + (p === 250 * width + 250 ? 119 : 0) : 250,
    );
    const chain = load({ width, bands: [ring.map((value) => (value === 250 ? 0 : value / 2 + 100))] })
      .labelcc(70, 70)
      .modulo(256);
    const { segment } = await chain.identify(...centreOf(251, 251));
    expect(segment).toMatchObject({
      pixels: 119,
      // UTM's scale at 140 km from its central meridian.
      area: expect.closeTo(11900 / (0.9996 * (1 + (137 / 6376) ** 2 / 2)) ** 2, 0),
      clipped: false,
      bands: [{ min: 150, max: 209, mean: (118 * 150 + 209) / 119 }],
    });
    const corners = segment.outline.map((points) =>
      points
        .map((point) => utm.forward(point).map(Math.round))
        .sort()
        .join(" "),
    );
    expect(corners).toEqual([
      "362500,4827380 362500,4827500 362600,4827380 362600,4827500",
      "362550,4827440 362550,4827450 362560,4827440 362560,4827450",
    ]);
    expect((await chain.identify(...centreOf(5, 5))).segment.clipped).toBe(true);
  });
});

describe("a PNG", () => {
  const png = async (writing) => decode(readFileSync((await writing).name), { checkCrc: true });
  const heights = Uint16Array.from(fields(width, 600, 9));

  test("holds the colours of the GeoTIFF, and its world file gives the first pixel's centre", async () => {
    const chain = load({ width, bands: [heights] }).colorScheme("viridis");
    const { bands, corner, size } = await exported(chain, chain.getExtent(), 14);
    const { data } = await png(chain.exportImage(chain.getExtent(), 14, at("colours.png")));
    expect(
      bands.map((one, k) =>
        differences(
          data.filter((_, i) => i % 4 === k),
          one,
        ),
      ),
    ).toEqual([0, 0, 0, 0]);
    const world = readFileSync(at("colours.pgw"), "utf8").trim().split("\n").map(Number);
    expect(differences(world, [size, 0, 0, -size, corner[0] + size / 2, corner[1] - size / 2], 1e-6)).toBe(0);
  });

  test("holds 16-bit values, and gets an alpha band only for gaps that nodata cannot mark", async () => {
    const chain = load({ width, bands: [heights] });
    const whole = await png(chain.write(at("values.png")));
    expect([whole.channels, whole.depth, differences(whole.data, heights)]).toEqual([1, 16, 0]);
    const holed = await png(chain.mask("b1 > 1500").write(at("holed.png")));
    expect(
      differences(
        holed.data,
        [...heights].flatMap((value) => (value > 1500 ? [value, 65535] : [0, 0])),
      ),
    ).toBe(0);
    expect([
      ...(await png(load({ width: 1, bands: [Uint8Array.of(7)], nodata: 7 }).write(at("clear.png")))).transparency,
    ]).toEqual([7]);
    await expect(image.write(at("floats.png"))).rejects.toThrow("not 1 of float64");
  });
});
