/* From the pixels of one grid to places on Earth, and to those of another grid. */

import { type Bounds, turnsTo } from "../crs/bounds.ts";
import { type Crs, inSpace, longitudeAt, periodOf, WEB_MERCATOR } from "../crs/crs.ts";
import { type Mapping, projectionOf } from "../crs/projection.ts";
import type { Rect } from "../kernels/tiling.ts";
import { applyAffine, type Grid, invertAffine, onEarth } from "./grid.ts";

/** The position in WGS 84 of a column and row of a grid's lattice. */
export function locator(grid: Grid): Mapping {
  const { crs, transform } = onEarth(grid);
  const { inverse } = projectionOf(crs as Crs);
  return (column, row) => inverse(...applyAffine(transform, column, row));
}

/** From the columns and rows of one lattice to those of another. */
export function pixelMapping(from: Grid, to: Grid): Mapping {
  if (!from.crs !== !to.crs) return pixelMapping(onEarth(from), onEarth(to));
  const { crs } = to;
  // In these CRSs, x and x plus one turn are the same place. Take the one nearest the image.
  const degrees = crs?.geographic ? crs.unit : crs?.proj === WEB_MERCATOR.proj ? longitudeAt(1) : 0;
  const [middle] = applyAffine(to.transform, to.x + to.width / 2, to.y + to.height / 2);
  const toPixel: Mapping = (x, y) =>
    invertAffine(to.transform, degrees ? x + turnsTo(x * degrees, middle * degrees) / degrees : x, y);
  if (!crs || !from.crs || from.crs.proj === crs.proj) {
    return (column, row) => toPixel(...applyAffine(from.transform, column, row));
  }
  const locate = locator(from);
  const { forward } = projectionOf(crs);
  return (column, row) => toPixel(...forward(...locate(column, row)));
}

/**
 * The rectangle of `to`'s lattice that covers a grid. An edge within a thousandth of a pixel of the lattice lies on it.
 * A grid that lies across the far side of the world takes a whole turn.
 */
export function rectRound(from: Grid, to: Grid): Rect {
  const STEPS = 16;
  const map = pixelMapping(from, to);
  // An edge that lies on that far side must stay on its own half.
  const share = (step: number): number => 0.5 + (step / STEPS - 0.5) * (1 - 1e-11);
  const all = Array.from({ length: (STEPS + 1) ** 2 }, (_, i) =>
    map(from.x + from.width * share(i % (STEPS + 1)), from.y + from.height * share(Math.floor(i / (STEPS + 1)))),
  );
  const points = all.filter(([column, row]) => Number.isFinite(column + row));
  if (points.length === 0) return { x: to.x, y: to.y, width: 0, height: 0 };
  const half = to.crs ? Math.abs(periodOf(to.crs) / to.transform[1]) / 2 : 0;
  const jumps = (i: number, before: number): boolean => Math.abs(all[i][0] - all[before]?.[0]) > half;
  if (half > 0 && all.some((_, i) => (i % (STEPS + 1) > 0 && jumps(i, i - 1)) || jumps(i, i - STEPS - 1)))
    for (const side of [-half, half]) points.push([to.x + to.width / 2 + side, points[0][1]]);
  const [x, y] = [0, 1].map((axis) => Math.floor(Math.min(...points.map((point) => point[axis])) + 1e-3));
  const [right, bottom] = [0, 1].map((axis) => Math.ceil(Math.max(...points.map((point) => point[axis])) - 1e-3));
  return { x, y, width: right - x, height: bottom - y };
}

/** The metres on the ground along a straight line of a grid's lattice, which is taken in some steps. */
function groundLength(grid: Grid, [x, y]: number[], [across, down]: number[], steps: number): number {
  const locate = locator(grid);
  const points = Array.from({ length: steps + 1 }, (_, i) =>
    inSpace(locate(x + across * (i / steps - 0.5), y + down * (i / steps - 0.5))),
  );
  return points.slice(1).reduce((sum, to, i) => sum + (Math.hypot(...to.map((at, k) => at - points[i][k])) || 0), 0);
}

function groundSpans(grid: Grid, width: number, height: number, steps: number): [number, number] {
  const middle = [grid.x + grid.width / 2, grid.y + grid.height / 2];
  return [groundLength(grid, middle, [width, 0], steps), groundLength(grid, middle, [0, height], steps)];
}

/** The width and the height of a grid's middle pixel, in metres on the ground. */
export const groundPixel = (grid: Grid): [number, number] => groundSpans(grid, 1, 1, 4);

/** The same of its middle row and column. */
export const groundSize = (grid: Grid): [number, number] => groundSpans(grid, grid.width, grid.height, 256);

/** The box round a grid, or null if it lies outside its CRS. */
export function boundsOf(grid: Grid): Bounds | null {
  if (!grid.crs) return boundsOf(onEarth(grid));
  const STEPS = 16;
  const locate = locator(grid);
  const [middle] = locate(grid.x + grid.width / 2, grid.y + grid.height / 2);
  const bounds: Bounds = [Infinity, Infinity, -Infinity, -Infinity];
  for (let i = 0; i <= STEPS; i++) {
    for (let j = 0; j <= STEPS; j++) {
      const [longitude, latitude] = locate(grid.x + (grid.width * i) / STEPS, grid.y + (grid.height * j) / STEPS);
      if (!Number.isFinite(longitude + latitude)) continue;
      const near = Math.abs(longitude - middle) > 180 ? longitude + turnsTo(longitude, middle) : longitude;
      bounds[0] = Math.min(bounds[0], near);
      bounds[1] = Math.min(bounds[1], Math.max(latitude, -90));
      bounds[2] = Math.max(bounds[2], near);
      bounds[3] = Math.max(bounds[3], Math.min(latitude, 90));
    }
  }
  if (!(bounds[0] <= bounds[2] && bounds[1] <= bounds[3])) return null;
  for (const pole of grid.crs.sensor ? [] : [-90, 90]) {
    const [column, row] = invertAffine(grid.transform, ...projectionOf(grid.crs).forward(0, pole));
    const inside = column > grid.x && column < grid.x + grid.width && row > grid.y && row < grid.y + grid.height;
    if (inside && !grid.crs.geographic) return [-180, Math.min(bounds[1], pole), 180, Math.max(bounds[3], pole)];
  }
  return bounds;
}
