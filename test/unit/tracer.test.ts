import fc from "fast-check";
import { expect, test } from "vitest";
import { polygonsOf } from "../../src/kernels/objects/outlines.ts";
import { Tally } from "../../src/kernels/objects/tally.ts";
import { Tracer } from "../../src/kernels/objects/tracer.ts";
import { flood } from "../support/objects.ts";

/** Each row is given as blocks of `step` pixels, and what has ended is taken after it. */
function trace(values, width, corners, step = width) {
  const tracer = new Tracer(width, corners, new Tally());
  const taken = [];
  for (let start = 0; start < values.length; start += width) {
    const row = values.subarray(start, start + width);
    const blocks = Array.from({ length: Math.ceil(width / step) }, (_, i) => row.subarray(i * step, (i + 1) * step));
    tracer.add(blocks.map((own) => ({ width: own.length, height: 1, bands: [own], mask: own.map((v) => +(v > 0)) })));
    taken.push(tracer.take());
  }
  tracer.end();
  taken.push(tracer.take());
  return {
    labels: taken.flatMap(({ labels }) => [...labels]),
    polygons: taken.flatMap(({ labels, outlines }) =>
      Array.from(labels, (_, i) => polygonsOf(outlines, i).map((rings) => rings.map((ring) => [...ring]))),
    ),
  };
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
  const property = fc.property(
    fc.constantFrom(1, 2, 9, 10, 45),
    image,
    fc.boolean(),
    fc.nat(9),
    (width, given, corners, step) => {
      const values = given.map((value) => Math.min(value, 2));
      const parts = flood(
        width,
        values.length,
        (p) => values[p] > 0,
        (p, q) => values[p] === values[q],
      );
      const { labels, polygons } = trace(values, width, corners, step || width);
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
    },
  );
  fc.assert(property, { seed: 11, numRuns: 200 });
});

test("objects are whole, and come in order of last pixel", () => {
  const image = fc.uint8Array({ min: 0, max: 2, minLength: 120, maxLength: 120 });
  const property = fc.property(image, fc.integer({ min: 1, max: 12 }), (values, step) => {
    const objects = Array.from(values.keys());
    const touch = (p, q) =>
      Math.abs((p % 12) - (q % 12)) <= 1 && Math.abs(Math.floor(p / 12) - Math.floor(q / 12)) <= 1;
    // Each pixel takes the last pixel that it is joined to.
    for (let before = ""; before !== String(objects); ) {
      before = String(objects);
      for (const p of values.keys())
        for (const q of values.keys())
          if (values[p] === values[q] && touch(p, q)) objects[p] = Math.max(objects[p], objects[q]);
    }
    const lasts = objects.filter((last, p) => last === p && values[p] > 0);
    const covered = trace(values, 12, true, step).polygons.map((own) =>
      objects.map((_, p) => winding(own.flat(), p % 12, Math.floor(p / 12))),
    );
    expect(covered).toEqual(lasts.map((last) => objects.map((object) => +(object === last))));
  });
  fc.assert(property, { seed: 12, numRuns: 100 });
});

test("pixels that meet at a corner are one object of two polygons, or two objects", () => {
  const diagonal = Uint8Array.of(1, 0, 0, 1);
  expect(trace(diagonal, 2, true).polygons.map(({ length }) => length)).toEqual([2]);
  expect(trace(diagonal, 2, false).polygons).toEqual([
    [[[0, 0, 1, 0, 1, 1, 0, 1, 0, 0]]],
    [[[1, 1, 2, 1, 2, 2, 1, 2, 1, 1]]],
  ]);
});
