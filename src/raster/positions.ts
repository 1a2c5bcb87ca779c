/*
 * Where each pixel of a grid lies in a source image.
 *
 * Projecting every pixel is slow, so the exact mapping is sampled on a quadtree and interpolated.
 * The tree's cells are fixed on the lattice and split by their own error alone, so a pixel gets the
 * same position, bit for bit, in every window that holds it.
 */

import type { Mapping } from "../crs/projection.ts";
import { RunList, type Runs } from "../kernels/runs.ts";
import type { Rect } from "../kernels/tiling.ts";
import { cellsOver, intersect } from "./grid.ts";

type Point = [number, number];
/** Top left, top right, bottom left, bottom right. */
type Corners = [Point, Point, Point, Point];

/** The side of the largest cell. Terrain bends a mapping between samples that lie far apart, and a projection does not. */
export const CELLS = { projected: 128, onTerrain: 64 };
/** In output pixels, over a whole cell. Each quarter is interpolated by itself, with a quarter of this error. */
const TOLERANCE = 1 / 64;
/** A cell this small in which no sample maps anywhere is taken to lie outside the projection. */
const SMALLEST_VOID = 8;

/** `matters` may rule out cells that lie far from the source. */
export function findPositions(
  rect: Rect,
  map: Mapping,
  matters: (cell: Rect) => boolean,
  largest = CELLS.onTerrain,
): Runs {
  const positions = new RunList();

  const refine = (x: number, y: number, side: number, [a, b, c, d]: Corners): void => {
    const cell = { x, y, width: side, height: side };
    const shared = intersect(rect, cell);
    if (!shared || !matters(cell)) return;
    if (side <= 2) {
      mapEach(positions, rect, shared, map);
      return;
    }

    const half = side / 2;
    const [top, left, centre] = [map(x + half, y), map(x, y + half), map(x + half, y + half)];
    const [right, bottom] = [map(x + side, y + half), map(x + half, y + side)];
    const nowhere = [a, b, c, d, top, left, centre, right, bottom].every(([u, v]) => !Number.isFinite(u + v));
    if (nowhere && side <= SMALLEST_VOID) return;
    const error = Math.max(sag(a, top, b), sag(c, bottom, d), sag(a, left, c), sag(b, right, d), sag(a, centre, d));
    const pixel = Math.min(apart(a, b), apart(a, c)) / side;
    const quarters: Corners[] = [
      [a, top, left, centre],
      [top, b, centre, right],
      [left, centre, c, bottom],
      [centre, right, bottom, d],
    ];
    quarters.forEach((corners, i) => {
      const [qx, qy] = [x + (i & 1) * half, y + (i >> 1) * half];
      if (error <= pixel * TOLERANCE && pixel < Infinity) interpolate(positions, rect, qx, qy, half, corners);
      else refine(qx, qy, half, corners);
    });
  };

  for (const { x, y } of cellsOver(rect, largest)) {
    refine(x, y, largest, [map(x, y), map(x + largest, y), map(x, y + largest), map(x + largest, y + largest)]);
  }
  return positions.runs;
}

const apart = (a: Point, b: Point): number => Math.hypot(a[0] - b[0], a[1] - b[1]);
const sag = (a: Point, middle: Point, b: Point): number => apart(middle, [(a[0] + b[0]) / 2, (a[1] + b[1]) / 2]);

function mapEach(to: RunList, rect: Rect, part: Rect, map: Mapping): void {
  for (let y = part.y; y < part.y + part.height; y++) {
    for (let x = part.x; x < part.x + part.width; x++) {
      const [u, v] = map(x + 0.5, y + 0.5);
      if (Number.isFinite(u + v)) to.add((y - rect.y) * rect.width + x - rect.x, 1, 0, u, v, 0, 0);
    }
  }
}

function interpolate(to: RunList, rect: Rect, left: number, top: number, side: number, corners: Corners): void {
  const part = intersect(rect, { x: left, y: top, width: side, height: side });
  if (!part) return;
  const [a, b, c, d] = corners;
  for (let y = part.y; y < part.y + part.height; y++) {
    const down = (y + 0.5 - top) / side;
    const u = a[0] + (c[0] - a[0]) * down;
    const v = a[1] + (c[1] - a[1]) * down;
    const du = (b[0] + (d[0] - b[0]) * down - u) / side;
    const dv = (b[1] + (d[1] - b[1]) * down - v) / side;
    to.add((y - rect.y) * rect.width + part.x - rect.x, part.width, part.x - left + 0.5, u, v, du, dv);
  }
}
