import * as d3 from "d3-scale-chromatic";
import { describe, expect, test } from "vitest";
import { inOrder, labelByDefinition } from "../support/definition.ts";
import { coloursOf, useFiles } from "../support/library.ts";
import { fields, seeded } from "../support/random.ts";
import { differences } from "../support/tiff.ts";

const { load, written, exported } = useFiles();
const row = (type, ...bands) => load({ width: bands[0].length, bands: bands.map((band) => type.from(band)) });
const values = async (chain) => (await written(chain, { values: true })).bands.map((band) => [...band]);
const colours = async (chain) => coloursOf(await written(chain, { values: false }));

describe("labelcc", () => {
  test.each([
    [255, 3, 4],
    [257, 258, 4],
    [300, 257, 8],
    [1, 700, 8],
    [513, 1, 4],
  ])(
    "equals the definition on %i × %i pixels with %i neighbours, through the workers",
    async (width, height, connectivity) => {
      const random = seeded(width);
      const band = Uint16Array.from(fields(width, height, height, { side: 7, noise: 12 }), (value) =>
        random() < 0.03 ? 0 : value,
      );
      const rules = { alpha: 8, omega: 11, connectivity };
      const { bands, nodata } = await written(load({ width, bands: [band], nodata: 0 }).labelcc(rules));
      const expected = labelByDefinition({ width, height, bands: [band], mask: band.map((value) => value > 0) }, rules);
      expect([bands[0].constructor, nodata, differences(bands[0], expected)]).toEqual([Uint32Array, 0, 0]);
    },
  );

  test("alpha and omega are 255 unless given", async () => {
    expect(await values(row(Uint16Array, [0, 255, 511, 767]).labelcc())).toEqual([[1, 1, 2, 3]]);
  });

  test("every band's step and range must hold", async () => {
    expect(await values(row(Uint8Array, [0, 1, 2, 3], [0, 0, 9, 9]).labelcc(2, 5))).toEqual([[1, 1, 2, 2]]);
  });

  test("NaN joins nothing, and an infinite omega sets no bound", async () => {
    expect(await values(row(Float32Array, [0.5, 1, 1.5, Number.NaN, 1.5]).labelcc(0.5, Infinity))).toEqual([
      [1, 1, 1, 0, 2],
    ]);
  });

  test("on the map's grid it gives the partition of the warped values, and relabel numbers it", async () => {
    const source = load({ width: 90, bands: [Uint16Array.from(fields(90, 70, 1, { side: 6, noise: 9 }))], nodata: 0 });
    const extent = await source.getExtent();
    const warped = await exported(source, extent, 16);
    const mask = warped.bands[0].map((value) => value > 0);
    const expected = labelByDefinition({ ...warped, mask }, { alpha: 5, omega: 7, connectivity: 4 });
    const placed = await exported(source.labelcc(5, 7), extent, 16);
    expect(differences(inOrder(placed.bands[0], mask), expected)).toBe(0);
    expect(differences((await exported(source.relabel(), extent, 16)).bands[0], expected)).toBe(0);
  });
});

test("relabel gives equal values one number, wherever they lie", async () => {
  expect(await values(row(Int16Array, [9, -4, 9, 0, -4]).relabel())).toEqual([[1, 2, 1, 3, 2]]);
});

test("band and bands count from 1, among the bands that the chain has at that step", async () => {
  const image = () => row(Uint8Array, [1], [2], [3], [4]);
  expect(await values(image().band(3))).toEqual([[3]]);
  expect(await values(image().bands(4, 2, 4))).toEqual([[4], [2], [4]]);
  expect(await values(image().bands([4, 2]).band(2))).toEqual([[2]]);
  await expect(values(image().band(5))).rejects.toThrow(/Band 5 is not in ".*tif"\. Its bands are 1, 2, 3, 4\./);
});

test("modulo is never negative, and takes the narrowest type", async () => {
  expect((await written(row(Int32Array, [-1, 256, 70001]).modulo(256))).bands).toEqual([Uint8Array.of(255, 0, 113)]);
  expect((await written(row(Int32Array, [-1, 2500]).modulo(1000))).bands).toEqual([Uint16Array.of(999, 500)]);
  expect(await values(row(Float32Array, [-0.25, 3.5, Infinity]).modulo(1.5))).toEqual([[1.25, 0.5, Number.NaN]]);
});

test("a remainder of 0 stays apart from no data", async () => {
  const { bands, mask, nodata } = await written(
    load({ width: 3, bands: [Uint16Array.of(256, 0, 7)], nodata: 0 }).modulo(256),
  );
  expect([[...bands[0]], [...mask], nodata]).toEqual([[0, 0, 7], [1, 0, 1], null]);
});

describe("styling", () => {
  const rgb = (text) =>
    text[0] === "#" ? text.match(/\w\w/g).map((pair) => Number.parseInt(pair, 16)) : text.match(/\d+/g).map(Number);

  test("scale spreads and clamps the colours, and leaves the values", async () => {
    const chain = row(Int16Array, [-5, 100, 150, 200, 999]).scale(100, 200);
    expect((await colours(chain)).map(([grey]) => grey)).toEqual([0, 0, 128, 255, 255]);
    expect(await values(chain)).toEqual([[-5, 100, 150, 200, 999]]);
  });

  test("opacity is the alpha, and no data is clear", async () => {
    const chain = load({ width: 2, bands: [Float32Array.of(1, Number.NaN)] })
      .scale(0, 1)
      .opacity(150);
    expect(await colours(chain)).toEqual([
      [255, 255, 255, 150],
      [0, 0, 0, 0],
    ]);
  });

  test("three bands show as red, green and blue", async () => {
    expect(await colours(row(Uint16Array, [0], [200], [1000]).bands(3, 2, 1).scale(0, 1000))).toEqual([
      [255, 51, 0, 255],
    ]);
  });

  test("every d3 gradient runs from its first colour to its last, and back with inv", async () => {
    const chain = row(Uint8Array, [0, 9]).scale(0, 9);
    for (const [key, interpolate] of Object.entries(d3).filter(([name]) => name.startsWith("interpolate"))) {
      const ends = [0, 1].map((t) => [...rgb(interpolate(t)), 255]);
      expect(await colours(chain.colorScheme(key.slice(11).toLowerCase())), key).toEqual(ends);
      expect(await colours(chain.colorScheme(`inv${key.slice(11)}`)), key).toEqual(ends.toReversed());
    }
  });

  test("a categorical scheme gives each value its colour, round and round", async () => {
    const expected = [0, 1, 0, 9].map((i) => [...rgb(d3.schemeCategory10[i]), 255]);
    expect(await colours(row(Int8Array, [0, 1, 10, -1]).colorScheme("category10"))).toEqual(expected);
  });

  test("random has 256 different colours", async () => {
    const all = await colours(row(Uint8Array, [...Array(256).keys()]).colorScheme("random"));
    expect(new Set(all.map(String)).size).toBe(256);
  });

  test("with no styling, values stretch from the 2nd percentile to the 98th, whatever the outliers", async () => {
    const greys = (await colours(row(Float32Array, [-1e30, ...Array.from({ length: 99 }, (_, i) => i + 1), 1e30]))).map(
      ([grey]) => grey,
    );
    expect([greys[2], greys[50], greys[98]]).toEqual([0, 128, 255]);
  });

  test("a scheme on several bands is refused", async () => {
    await expect(colours(row(Uint8Array, [1], [2]).colorScheme("dem"))).rejects.toThrow(
      /needs one band.*Pick one with band\(\)/,
    );
  });
});

describe("hillshade", () => {
  /** Lambert's law on a plane, scaled as gdaldem scales it. */
  function shadeOf(east, north, azimuth, altitude) {
    const [a, h] = [azimuth, altitude].map((degrees) => (degrees * Math.PI) / 180);
    const lit = (Math.sin(h) - Math.cos(h) * (east * Math.sin(a) + north * Math.cos(a))) / Math.hypot(1, east, north);
    return Math.round(1 + 254 * Math.max(0, lit));
  }
  const plane = (width, height, perColumn, perRow) =>
    Float64Array.from({ length: width * height }, (_, p) => (p % width) * perColumn + Math.floor(p / width) * perRow);

  test.each([
    [315, 45],
    [90, 20],
    [180, 70],
  ])("a plane lit from %i° at %i° has one shade, over block borders and up to its edges", async (azimuth, altitude) => {
    const { bands } = await written(load({ width: 300, bands: [plane(300, 260, 3, 2)] }).hillshade(azimuth, altitude));
    expect([...new Set(bands[0])]).toEqual([shadeOf(0.3, -0.2, azimuth, altitude)]);
  });

  // The lengths of a degree on the WGS 84 ellipsoid, in metres.
  test.each([
    [0, 111_320, 110_574],
    [60, 55_800, 111_412],
  ])(
    "at %i° of latitude the spacing is the ground's, on the file's grid and on the map's",
    async (latitude, across, down) => {
      const chain = load({
        width: 40,
        bands: [plane(40, 40, 4, 3)],
        epsg: 4326,
        corner: [10, latitude + 0.002],
        size: 1e-4,
      }).hillshade();
      const expected = shadeOf(4 / (across * 1e-4), -3 / (down * 1e-4), 315, 45);
      const inside = [
        [latitude - 0.001, 10.001],
        [latitude + 0.001, 10.003],
      ];
      for (const { bands } of [await written(chain), await exported(chain, inside, 17)]) {
        expect(
          differences(
            bands[0],
            bands[0].map(() => expected),
            1,
          ),
        ).toBe(0);
      }
    },
  );

  test("it shades the colour of the height", async () => {
    const lit = (chain) => colours(chain.scale(0, 1500).colorScheme("dem"));
    const flat = () => load({ width: 1, bands: [Int16Array.of(700)] });
    const [[plain], [noon], [dusk]] = await Promise.all(
      [flat(), flat().hillshade(0, 90), flat().hillshade(0, 30)].map(lit),
    );
    expect(noon).toEqual(plain);
    expect(
      differences(
        dusk.slice(0, 3),
        plain.slice(0, 3).map((value) => value * (0.25 + 0.75 * 0.5)),
        1,
      ),
    ).toBe(0);
  });
});
