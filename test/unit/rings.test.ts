import fc from "fast-check";
import { expect, test } from "vitest";
import { traceRings } from "../../src/kernels/rings.ts";

/** Whether a ray from a pixel's centre to the left crosses the rings an odd number of times. */
function encloses(rings, x, y) {
  let crossings = 0;
  for (const ring of rings) {
    for (let i = 0; i < ring.length; i += 2) {
      const [from, to] = [ring[i + 1], ring[(i + 3) % ring.length]];
      if (ring[i] <= x && Math.min(from, to) <= y && y < Math.max(from, to)) crossings++;
    }
  }
  return crossings % 2;
}

test("the rings enclose exactly the marked pixels", () => {
  const property = fc.property(
    fc.integer({ min: 1, max: 8 }),
    fc.uint8Array({ min: 0, max: 1, minLength: 64, maxLength: 64 }),
    (width, bits) => {
      const marked = bits.slice(0, width * 7);
      const rings = traceRings(marked, width, 7);
      expect(marked.map((_, p) => encloses(rings, p % width, Math.floor(p / width)))).toEqual(marked);
    },
  );
  fc.assert(property, { seed: 11, numRuns: 300 });
});

test("a rectangle has four points, and pixels that meet at a corner stay apart", () => {
  expect(traceRings(Uint8Array.of(1, 1, 1, 1, 1, 1), 3, 2)).toEqual([Int32Array.of(3, 0, 3, 2, 0, 2, 0, 0)]);
  expect(traceRings(Uint8Array.of(1, 0, 0, 1), 2, 2).length).toBe(2);
});
