import fc from "fast-check";
import { expect, test } from "vitest";
import { joinBlocks } from "../../src/kernels/constrained/join.ts";
import { countSegments, labelByPlace, labelInOrder, numberSegments } from "../../src/kernels/constrained/label.ts";
import { scanBlock } from "../../src/kernels/constrained/scan.ts";
import { tile } from "../../src/kernels/tiling.ts";
import { assemble, paste, pixelsOf } from "../../src/raster/raster.ts";
import { inOrder, labelByDefinition } from "../support/definition.ts";
import { seeded } from "../support/random.ts";

/** Both kinds of labels, from blocks of any size, for a window whose corner lies anywhere. */
function labelInBlocks({ width, height, bands, mask }, rules, size = 256, corner = { x: 0, y: 0 }) {
  const image = { grid: { x: 0, y: 0, width, height }, bands, mask };
  const window = { ...corner, width, height };
  const tiling = tile(window, size);
  const scans = tiling.blocks.map((block) => scanBlock(pixelsOf(assemble(block, [image])), rules));
  const verdicts = joinBlocks(
    scans.map((scan) => scan.graph),
    tiling,
    rules,
  );
  const numberings = numberSegments(
    tiling.blocks.map((block, i) => countSegments(scans[i].parts, verdicts[i], block, width)),
    tiling,
  );
  const gather = (label) => {
    const labels = new Uint32Array(width * height);
    for (const [i, block] of tiling.blocks.entries()) paste(labels, image.grid, label(block, i), block);
    return labels.map((value, p) => (mask?.[p] === 0 ? 0 : value));
  };
  return {
    ordered: gather((block, i) => labelInOrder(scans[i].parts, verdicts[i], numberings[i], block, width)),
    placed: gather((block, i) => labelByPlace(scans[i].parts, verdicts[i], block, window)),
  };
}

const KINDS = {
  "few values, so many ties": { type: Uint8Array, levels: 5, unit: 1 },
  "signed values": { type: Int16Array, levels: 30, unit: 1, base: -15 },
  "steps above 2047": { type: Uint16Array, levels: 12, unit: 5000 },
  "steps above 65535": { type: Uint32Array, levels: 9, unit: 400_000_007 },
  "floats with ties": { type: Float32Array, levels: 8, unit: 0.1, base: -0.3 },
  "floats without ties": { type: Float64Array, levels: 1e9, unit: 1e-12 },
};

test.each(Object.entries(KINDS))(
  "blocks give the partition of the definition: %s",
  (_, { type, levels, unit, base = 0 }) => {
    const share = fc.integer({ min: 0, max: 10 }).map((tenths) => Math.round((tenths / 10) * levels) * unit);
    const cases = fc.record({
      width: fc.integer({ min: 1, max: 18 }),
      height: fc.integer({ min: 1, max: 18 }),
      bandCount: fc.constantFrom(1, 1, 2, 3),
      holes: fc.constantFrom(0, 0.1, 0.5, 1),
      size: fc.constantFrom(1, 2, 3, 5, 8, 256),
      corner: fc.record({ x: fc.integer({ min: -70_000, max: 70_000 }), y: fc.nat(70_000) }),
      rules: fc.record({ alpha: share, omega: share, connectivity: fc.constantFrom(4, 8) }),
      seed: fc.nat(),
    });
    const property = fc.property(cases, ({ width, height, bandCount, holes, size, corner, rules, seed }) => {
      const random = seeded(seed);
      const length = width * height;
      const bands = Array.from({ length: bandCount }, () =>
        type.from({ length }, () => base + Math.floor(random() * levels) * unit),
      );
      const image = { width, height, bands, mask: holes ? Uint8Array.from({ length }, () => random() >= holes) : null };
      const expected = labelByDefinition(image, rules);
      const { ordered, placed } = labelInBlocks(image, rules, size, corner);
      expect(ordered).toEqual(expected);
      expect(inOrder(placed, image.mask)).toEqual(expected);
    });
    fc.assert(property, { seed: 20080701, numRuns: 150 });
  },
);

const row = (values, alpha, omega) => [
  ...labelInBlocks(
    { width: values.length, height: 1, bands: [Float64Array.from(values)], mask: null },
    { alpha, omega, connectivity: 4 },
  ).ordered,
];

test("merges of one weight fall together, so a ramp wider than omega stays single pixels", () => {
  expect(row([0, 1, 2, 3], 1, 2)).toEqual([1, 2, 3, 4]);
  expect(row([0, 1, 2, 3], 1, 3)).toEqual([1, 1, 1, 1]);
});

test("a component that fails fails what later touches it", () => {
  expect(row([0, 1, 2, 3, 4, 6, 8], 2, 3)).toEqual([1, 2, 3, 4, 5, 6, 7]);
});

test("one pixel is one segment", () => {
  expect(row([7], 0, 0)).toEqual([1]);
});
