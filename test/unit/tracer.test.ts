import fc from "fast-check";
import { expect, test } from "vitest";
import { Tally } from "../../src/kernels/objects/tally.ts";
import { Tracer } from "../../src/kernels/objects/tracer.ts";
import { flood } from "../support/objects.ts";

function trace(values, width, corners) {
  const tracer = new Tracer(width, corners, new Tally());
  const height = values.length / width;
  for (let y = 0; y < height; y++)
    tracer.addRow({ width, height, bands: [values], mask: values.map((v) => +(v > 0)) }, undefined, y);
  tracer.endRow();
  return tracer.take();
}

/** How many times the rings wind round a pixel's centre. */
function winding(rings, x, y) {
  let turns = 0;
  for (const ring of rings)
    for (let i = 0; i + 2 < ring.length; i += 2)
      if (ring[i] <= x) turns += +(ring[i + 3] <= y && y < ring[i + 1]) - +(ring[i + 1] <= y && y < ring[i + 3]);
  return turns;
}

test("each polygon is one connected part, exactly, and no ring touches itself", () => {
  const image = fc.uint8Array({ min: 0, max: 4, minLength: 90, maxLength: 90 });
  const property = fc.property(fc.constantFrom(1, 2, 9, 10, 45), image, fc.boolean(), (width, given, corners) => {
    const values = given.map((value) => Math.min(value, 2));
    const parts = flood(
      width,
      values.length,
      (p) => values[p] > 0,
      (p, q) => values[p] === values[q],
    );
    const { labels, polygons } = trace(values, width, corners);
    expect(polygons.flat().length).toBe(Math.max(...parts));
    for (const [i, own] of polygons.entries()) {
      for (const rings of own) {
        const inside = Array.from(values, (_, p) => winding(rings, p % width, Math.floor(p / width)));
        const first = inside.indexOf(1);
        expect([values[first], inside]).toEqual([labels[i], Array.from(parts, (part) => +(part === parts[first]))]);
        expect(winding(rings.slice(0, 1), first % width, Math.floor(first / width))).toBe(1);
        for (const ring of rings)
          expect(new Set(ring.map((_, k) => `${ring[k & ~1]} ${ring[k | 1]}`)).size).toBe(ring.length / 2 - 1);
      }
    }
  });
  fc.assert(property, { seed: 11, numRuns: 200 });
});

test("pixels that meet at a corner are one object of two polygons, or two objects", () => {
  const diagonal = Uint8Array.of(1, 0, 0, 1);
  expect(trace(diagonal, 2, true).polygons.map(({ length }) => length)).toEqual([2]);
  expect(trace(diagonal, 2, false).polygons).toEqual([
    [[[0, 0, 1, 0, 1, 1, 0, 1, 0, 0]]],
    [[[1, 1, 2, 1, 2, 2, 1, 2, 1, 1]]],
  ]);
});
