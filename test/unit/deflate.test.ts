import { deflateSync, inflateSync } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { deflateLabels, deflateLiterals, deflateTile } from "../../src/io/codecs/deflate.ts";
import { fields } from "../support/random.ts";

const survives = (bytes) => Buffer.compare(inflateSync(deflateLiterals(bytes)), bytes) === 0;

test("zlib inflates any literals", () => {
  const lengths = { minLength: 1, maxLength: 3000, size: "max" };
  const arrays = fc.integer({ min: 0, max: 255 }).chain((max) => fc.uint8Array({ ...lengths, max }));
  fc.assert(fc.property(arrays, survives), { seed: 1, numRuns: 300 });
  const rare = new Uint8Array(2 ** 16 + 3).map((_, p) => (p < 256 ? p : 0));
  expect([Uint8Array.of(7), new Uint8Array(2 ** 23).fill(255), rare].map(survives)).toEqual([true, true, true]);
});

test("counts that grow as Fibonacci's numbers, whose best code is too long for deflate, still inflate", () => {
  const counts = [1, 2];
  while (counts.length < 27) counts.push(counts.at(-1) + counts.at(-2));
  expect(survives(Buffer.concat(counts.map((count, byte) => Buffer.alloc(count, byte))))).toBe(true);
});

test("noise, flat areas and repeated rows all shrink about as much as by zlib's search", async () => {
  const noise = Uint8Array.from(fc.sample(fc.noBias(fc.integer({ min: 0, max: 40 })), { seed: 1, numRuns: 2 ** 16 }));
  for (const tile of [noise, noise.map((_, p) => noise[p >> 7]), noise.map((_, p) => noise[p & 255])]) {
    const packed = await deflateTile(tile);
    expect(Buffer.compare(inflateSync(packed), tile)).toBe(0);
    expect(packed.length).toBeLessThanOrEqual(1.02 * deflateSync(tile, { level: 4 }).length);
  }
});

const packLabels = (labels, width) => {
  const bytes = new Uint8Array(labels.buffer);
  const packed = deflateLabels(bytes, width);
  expect(Buffer.compare(inflateSync(packed), bytes)).toBe(0);
  return packed.length;
};

test("zlib inflates any labels, in rows of any width", () => {
  const label = fc.oneof(fc.nat(3), fc.nat(600), fc.nat(2 ** 32 - 1));
  const runs = fc.array(fc.tuple(label, fc.oneof(fc.nat(2), fc.nat(200))), {
    minLength: 1,
    maxLength: 300,
    size: "max",
  });
  const property = fc.property(runs, fc.constantFrom(1, 2, 7, 256, 8191, 8192, 9000), (own, width) => {
    packLabels(new Uint32Array(own.flatMap(([value, more]) => Array(1 + more).fill(value))), width);
  });
  fc.assert(property, { seed: 2, numRuns: 200 });
  for (const period of [8191, 8192, 8193])
    packLabels(
      new Uint32Array(20_000).map((_, p) => Math.imul(p % period, 0x2f6b1c35)),
      period,
    );
});

test("patches and single pixels of labels shrink about as much as by zlib's search", () => {
  const patches = new Uint32Array(fields(256, 256, 1, { noise: 0, contrast: 1e6 }));
  for (const labels of [patches, patches.map((label, p) => (label % 2 ? label : 2e6 + p))])
    expect(packLabels(labels, 256)).toBeLessThanOrEqual(1.05 * deflateSync(labels, { level: 4 }).length);
});
