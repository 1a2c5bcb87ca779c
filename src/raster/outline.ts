/* Takes polygons from a window's columns and rows to coordinates. */

import { turnsTo } from "../crs/bounds.ts";
import type { Crs } from "../crs/crs.ts";
import { type Outlines, type Ring, ringsOf } from "../kernels/objects/outlines.ts";
import { cornerTransform, type Grid } from "./grid.ts";
import { pixelMapping } from "./mapping.ts";
import { unitsOf } from "./regrid.ts";

/** In another CRS a straight edge bends, so it gets a point at every multiple of this. Neighbours then still share theirs. */
const SPACING = 16;
const SPACING_ON_TERRAIN = 4;

function densify(ring: Ring, spacing: number): number[] {
  const points = [ring[0], ring[1]];
  for (let i = 2; i < ring.length; i += 2) {
    const axis = ring[i] === ring[i - 2] ? 1 : 0;
    const [from, to] = [ring[i - 2 + axis], ring[i + axis]];
    const step = Math.sign(to - from) * spacing;
    for (let at = (Math.floor(from / step) + 1) * step; (to - at) * step > 0; at += step)
      points.push(axis === 0 ? at : ring[i], axis === 1 ? at : ring[i + 1]);
    points.push(ring[i], ring[i + 1]);
  }
  return points;
}

function isClockwise(points: Float64Array, from: number, to: number): boolean {
  let sum = 0;
  for (let i = from + 2; i < to; i += 2)
    sum += (points[i] - points[i - 2]) * (points[i + 1] + points[i - 1] - 2 * points[from + 1]);
  return sum > 0;
}

function reverse(points: Float64Array, from: number, to: number): void {
  for (let i = from, j = to - 2; i < j; i += 2, j -= 2) {
    const x = points[i];
    const y = points[i + 1];
    points[i] = points[j];
    points[i + 1] = points[j + 1];
    points[j] = x;
    points[j + 1] = y;
  }
}

function turnAnticlockwise(outlines: Outlines): Outlines {
  const { polygons, rings, points } = outlines;
  for (let i = 0; i + 1 < polygons.length; i++) {
    if (!isClockwise(points, rings[polygons[i]], rings[polygons[i] + 1])) continue;
    for (let ring = polygons[i]; ring < polygons[i + 1]; ring++) reverse(points, rings[ring], rings[ring + 1]);
  }
  return outlines;
}

function inOwnCrs(window: Grid): (outlines: Outlines) => Outlines {
  const [left, a, b, top, c, d] = cornerTransform(window);
  return (outlines) => {
    const { points } = outlines;
    for (let i = 0; i < points.length; i += 2) {
      const column = points[i];
      points[i] = left + column * a + points[i + 1] * b;
      points[i + 1] = top + column * c + points[i + 1] * d;
    }
    return outlines;
  };
}

function inOtherCrs(window: Grid, crs: Crs): (outlines: Outlines) => Outlines {
  const map = pixelMapping(window, unitsOf(crs));
  const [middle] = map(window.x + window.width / 2, window.y + window.height / 2);
  return (outlines) => {
    const dense = ringsOf(outlines).map((ring) =>
      densify(ring, window.crs?.sensor?.dem ? SPACING_ON_TERRAIN : SPACING),
    );
    const rings = new Int32Array(dense.length + 1);
    for (const [i, { length }] of dense.entries()) rings[i + 1] = rings[i] + length;
    const points = new Float64Array(rings[dense.length]);
    for (const [i, ring] of dense.entries()) points.set(ring, rings[i]);
    for (let i = 0; i < points.length; i += 2) {
      const [x, y] = map(window.x + points[i], window.y + points[i + 1]);
      // Across the antimeridian, longitudes run on past 180.
      points[i] = crs.geographic ? x + turnsTo(x, middle) : x;
      points[i + 1] = y;
    }
    return { ...outlines, rings, points };
  };
}

/** Outer rings come out anticlockwise. The outlines that are given are spoilt. */
export function placer(window: Grid, crs: Crs | null): (outlines: Outlines) => Outlines {
  const place = !crs || crs.proj === window.crs?.proj ? inOwnCrs(window) : inOtherCrs(window, crs);
  return (outlines) => turnAnticlockwise(place(outlines));
}
