/* Takes polygons from a window's columns and rows to coordinates. */
import type { Polygon, Ring } from "../kernels/objects/tracer.ts";
import { turnsTo } from "./bounds.ts";
import type { Crs } from "./crs.ts";
import { cornerTransform, type Grid } from "./grid.ts";
import { pixelMapping } from "./projection.ts";
import { unitsOf } from "./regrid.ts";

/** In another CRS a straight edge bends, so it gets a point at every multiple of this. Neighbours then still share theirs. */
const SPACING = 16;
const SPACING_ON_TERRAIN = 4;

function densify(ring: Ring, spacing: number): Ring {
  const points = [ring[0], ring[1]];
  for (let i = 2; i < ring.length; i += 2) {
    const axis = ring[i] === ring[i - 2] ? 1 : 0;
    const [from, to] = [ring[i - 2 + axis], ring[i + axis]];
    const step = Math.sign(to - from) * spacing;
    for (let at = (Math.floor(from / step) + 1) * step; (to - at) * step > 0; at += step)
      points.push(axis === 0 ? at : ring[i], axis === 1 ? at : ring[i + 1]);
    points.push(ring[i], ring[i + 1]);
  }
  return new Float64Array(points);
}

function isClockwise(ring: Ring): boolean {
  let sum = 0;
  for (let i = 2; i < ring.length; i += 2) sum += (ring[i] - ring[i - 2]) * (ring[i + 1] + ring[i - 1] - 2 * ring[1]);
  return sum > 0;
}

function reverse(ring: Ring): void {
  for (let i = 0, j = ring.length - 2; i < j; i += 2, j -= 2) {
    const x = ring[i];
    const y = ring[i + 1];
    ring[i] = ring[j];
    ring[i + 1] = ring[j + 1];
    ring[j] = x;
    ring[j + 1] = y;
  }
}

function inOwnCrs(window: Grid): (ring: Ring) => Ring {
  const [left, a, b, top, c, d] = cornerTransform(window);
  return (ring) => {
    for (let i = 0; i < ring.length; i += 2) {
      const column = ring[i];
      ring[i] = left + column * a + ring[i + 1] * b;
      ring[i + 1] = top + column * c + ring[i + 1] * d;
    }
    return ring;
  };
}

function inOtherCrs(window: Grid, crs: Crs): (ring: Ring) => Ring {
  const map = pixelMapping(window, unitsOf(crs));
  const [middle] = map(window.x + window.width / 2, window.y + window.height / 2);
  return (corners) => {
    const ring = densify(corners, window.crs?.sensor?.dem ? SPACING_ON_TERRAIN : SPACING);
    for (let i = 0; i < ring.length; i += 2) {
      const [x, y] = map(window.x + ring[i], window.y + ring[i + 1]);
      // Across the antimeridian, longitudes run on past 180.
      ring[i] = crs.geographic ? x + turnsTo(x, middle) : x;
      ring[i + 1] = y;
    }
    return ring;
  };
}

/** Outer rings come out anticlockwise. The polygon that is given is spoilt. */
export function placer(window: Grid, crs: Crs | null): (polygon: Polygon) => Polygon {
  const place = !crs || crs.proj === window.crs?.proj ? inOwnCrs(window) : inOtherCrs(window, crs);
  return (polygon) => {
    const rings = polygon.map(place);
    if (isClockwise(rings[0])) rings.forEach(reverse);
    return rings;
  };
}
