import fc from "fast-check";
import { expect, test } from "vitest";
import { labelInBlocks } from "../../bench/blocks.ts";
import { inOrder, labelByDefinition } from "../support/definition.ts";
import { seeded } from "../support/random.ts";

/** Labels from blocks of any size. With a `corner` the window lies on the map, and they come from places. */
async function label({ width, height, bands, mask }, rules, { size = 256, room = Infinity, corner = undefined } = {}) {
  const grid = { x: 0, y: 0, ...corner, width, height, zoom: corner && 10 };
  const labels = await labelInBlocks({ grid, bands, mask }, rules, size, room);
  return labels.map((value, p) => (mask?.[p] === 0 ? 0 : value));
}

const KINDS = {
  "few values, so many ties": { type: Uint8Array, levels: 5, unit: 1 },
  "signed values": { type: Int16Array, levels: 30, unit: 1, base: -15 },
  "steps above 2047": { type: Uint16Array, levels: 12, unit: 5000 },
  "32 bits that lie close together": { type: Int32Array, levels: 9, unit: 9000, base: -100_000 },
  "steps above 65535": { type: Uint32Array, levels: 9, unit: 400_000_007 },
  "floats with ties": { type: Float32Array, levels: 8, unit: 0.1, base: -0.3 },
  "floats without ties": { type: Float64Array, levels: 1e9, unit: 1e-12 },
};

test.each(Object.entries(KINDS))(
  "blocks give the partition of the definition: %s",
  async (_, { type, levels, unit, base = 0 }) => {
    const share = fc.integer({ min: 0, max: 10 }).map((tenths) => Math.round((tenths / 10) * levels) * unit);
    const cases = fc.record({
      width: fc.integer({ min: 1, max: 18 }),
      height: fc.integer({ min: 1, max: 18 }),
      bandCount: fc.constantFrom(1, 1, 2, 3),
      holes: fc.constantFrom(0, 0.1, 0.5, 1),
      size: fc.constantFrom(1, 2, 3, 5, 8, 256),
      corner: fc.record({ x: fc.integer({ min: -70_000, max: 70_000 }), y: fc.nat(70_000) }),
      rules: fc.record({ alpha: share, omega: share, connectivity: fc.constantFrom(4, 8) }),
      // With no room, blocks are joined in groups, and those in groups again.
      room: fc.constantFrom(0, Infinity),
      seed: fc.nat(),
    });
    const property = fc.asyncProperty(
      cases,
      async ({ width, height, bandCount, holes, size, room, corner, rules, seed }) => {
        const random = seeded(seed);
        const length = width * height;
        const bands = Array.from({ length: bandCount }, () =>
          type.from({ length }, () => base + Math.floor(random() * levels) * unit),
        );
        const image = {
          width,
          height,
          bands,
          mask: holes ? Uint8Array.from({ length }, () => random() >= holes) : null,
        };
        const expected = labelByDefinition(image, rules);
        expect(await label(image, rules, { size, room })).toEqual(expected);
        expect(inOrder(await label(image, rules, { size, room, corner }), image.mask)).toEqual(expected);
      },
    );
    await fc.assert(property, { seed: 20080701, numRuns: 150 });
  },
);

const row = async (values, alpha, omega) => [
  ...(await label(
    { width: values.length, height: 1, bands: [Float64Array.from(values)], mask: null },
    { alpha, omega, connectivity: 4 },
  )),
];

test("merges of one weight fall together, so a ramp wider than omega stays single pixels", async () => {
  expect(await row([0, 1, 2, 3], 1, 2)).toEqual([1, 2, 3, 4]);
  expect(await row([0, 1, 2, 3], 1, 3)).toEqual([1, 1, 1, 1]);
});

test("a component that fails fails what later touches it", async () => {
  expect(await row([0, 1, 2, 3, 4, 6, 8], 2, 3)).toEqual([1, 2, 3, 4, 5, 6, 7]);
});

test("one pixel is one segment", async () => {
  expect(await row([7], 0, 0)).toEqual([1]);
});
