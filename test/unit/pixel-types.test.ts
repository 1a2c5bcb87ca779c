/* The kernels that take any pixel type, each beside a slow and obvious one. */
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { halveTile } from "../../src/io/formats/tiff/encode.ts";
import { listPieces, tallyPieces } from "../../src/kernels/objects/pieces.ts";
import { readColumns, Tally } from "../../src/kernels/objects/tally.ts";
import { ARRAY_OF, isFloat, PIXEL_TYPES, rangeOf } from "../../src/kernels/samples.ts";
import { release } from "../../src/kernels/spares.ts";
import { seeded } from "../support/random.ts";

const sum = (values) => values.reduce((a, b) => a + b, 0);

/** Few values, among them the type's extremes. Floats get eighths, so that every sum is exact. */
function samplesOf(type, length, random) {
  const [min, max] = isFloat(type) ? [-1000.125, 2 ** 20 + 0.5] : rangeOf(type);
  const choices = [min, max, 0, 1, 2, 100, min + 1, max - 1];
  return new ARRAY_OF[type](length).map(() => choices[Math.floor(random() * choices.length)]);
}

const maskOf = (length, random) => new Uint8Array(length).map(() => +(random() < 0.7));

describe.each(PIXEL_TYPES)("%s", (type) => {
  test("pieces are the distinct labels, and their tallies the sums and extremes of the valid pixels", () => {
    const random = seeded(1);
    const block = { x: 0, y: 0, width: 13, height: 9 };
    const [labels, image] = [0, 1].map(() => ({
      ...block,
      bands: [samplesOf(type, 117, random)],
      mask: maskOf(117, random),
    }));
    const pieces = listPieces(labels, false);
    expect([...pieces.labels]).toEqual([...new Set(labels.bands[0].filter((_, p) => labels.mask[p]))]);

    const tally = new Tally();
    const moments = [tally.moment(0, 0, 0, 0), tally.moment(0, 0, 0, 1), tally.moment(1, 0, 0, 1)];
    const readers = [...moments.map((read) => (row) => read(row)[0]), tally.extreme(0, 1)[0], tally.extreme(0, -1)[0]];
    const columns = readColumns(readers, tallyPieces(tally, pieces, block, undefined, image), pieces.labels.length);
    for (const [i, label] of pieces.labels.entries()) {
      const own = [...image.mask.keys()].filter((p) => labels.bands[0][p] === label && labels.mask[p] && image.mask[p]);
      const values = own.map((p) => image.bands[0][p]);
      const weighted = sum(own.map((p, k) => (p % 13) * values[k]));
      expect(columns.map((column) => column[i])).toEqual([
        own.length,
        sum(values),
        weighted,
        Math.min(...values),
        Math.max(...values),
      ]);
    }
  });

  test.each(["average", "nearest"])(
    "an overview takes the %s of the valid pixels, but never the nodata value",
    (overviews) => {
      const random = seeded(2);
      const nodata = 51;
      const tile = { samples: samplesOf(type, 2 * 256 ** 2, random), mask: maskOf(256 ** 2, random) };
      const valid = Array.from({ length: 128 ** 2 }, (_, q) =>
        [0, 1, 256, 257].map((step) => 512 * (q >> 7) + 2 * (q & 127) + step).filter((p) => tile.mask[p]),
      );
      const expected = new ARRAY_OF[type](2 * 128 ** 2).map((_, i) => {
        const values = valid[i >> 1]
          .slice(0, overviews === "average" ? 4 : 1)
          .map((p) => tile.samples[2 * p + (i & 1)]);
        const mean = isFloat(type) ? sum(values) / values.length : Math.round(sum(values) / values.length);
        return values.length === 0 ? nodata : mean === nodata ? values[0] : mean;
      });
      const { samples, mask } = halveTile(tile, {
        type,
        bandCount: 2,
        tile: { width: 256, height: 256 },
        invalid: "nodata",
        blank: nodata,
        overviews,
      });
      expect(samples.findIndex((value, i) => value !== expected[i])).toBe(-1);
      expect(mask.findIndex((flag, q) => flag !== +(valid[q].length > 0))).toBe(-1);
    },
  );
});

test("labels of any size and spacing are told apart", () => {
  const spacing = fc.constantFrom(1, -1, 0.5, 256, 2 ** 17, 2 ** 32, 1e300);
  const property = fc.property(
    spacing,
    fc.array(fc.nat(300), { minLength: 1, maxLength: 400, size: "max" }),
    (step, numbers) => {
      const values = Float64Array.from(numbers, (number) => number * step + 0);
      const { labels, indices, firsts } = listPieces(
        { width: values.length, height: 1, bands: [values], mask: null },
        false,
      );
      const distinct = [...new Set(values)];
      expect([[...labels], [...indices], [...firsts]]).toEqual([
        distinct,
        Array.from(values, (value) => distinct.indexOf(value)),
        distinct.map((value) => values.indexOf(value)),
      ]);
    },
  );
  fc.assert(property, { seed: 3, numRuns: 100 });
});

test("a buffer that is released is empty, and may be released again", () => {
  const samples = new Uint8Array(100);
  release(samples.buffer);
  release(samples.buffer);
  expect(samples.length).toBe(0);
});
