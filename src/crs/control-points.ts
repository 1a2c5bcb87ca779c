/* An image placed by ground control points, through least-squares polynomials, one for each direction, as GDAL fits them. */
import type { Mapping } from "./projection.ts";

export type ControlPoint = [column: number, row: number, x: number, y: number];

/** From this many points on, the polynomials are quadratic. */
const ENOUGH_TO_BEND = 6;

/** Gauss–Jordan elimination on rows that end in their right-hand sides. Null if they do not fix a solution. */
function solve(rows: number[][]): number[][] | null {
  const { length } = rows;
  for (let k = 0; k < length; k++) {
    rows.splice(k, length - k, ...rows.slice(k).sort((a, b) => Math.abs(b[k]) - Math.abs(a[k])));
    const pivot = rows[k][k];
    if (!(Math.abs(pivot) > 1e-10)) return null;
    rows[k] = rows[k].map((value) => value / pivot);
    for (let i = 0; i < length; i++) if (i !== k) rows[i] = rows[i].map((value, j, row) => value - row[k] * rows[k][j]);
  }
  return rows.map((row) => row.slice(length));
}

/** Maps each point's first two numbers to its last two. */
function fitOneWay(points: ControlPoint[], count: number): Mapping | null {
  const [midU, midV] = [0, 1].map((axis) => points.reduce((sum, point) => sum + point[axis], 0) / points.length);
  const reach = points.reduce((far, [u, v]) => Math.max(far, Math.hypot(u - midU, v - midV)), 0);
  const terms = (u: number, v: number): number[] => {
    const [a, b] = [(u - midU) / reach, (v - midV) / reach];
    return [1, a, b, a * a, a * b, b * b].slice(0, count);
  };
  const rows = points.map(([u, v, x, y]) => [...terms(u, v), x, y]);
  const normal = Array.from({ length: count }, (_, i) =>
    rows[0].map((_, j) => rows.reduce((sum, row) => sum + row[i] * row[j], 0)),
  );
  const weights = solve(normal);
  return (
    weights &&
    ((u, v) =>
      terms(u, v).reduce<[number, number]>(
        ([x, y], term, i) => [x + term * weights[i][0], y + term * weights[i][1]],
        [0, 0],
      ))
  );
}

/** Null if the points are too few, or lie on a line. */
export function fitControlPoints(points: ControlPoint[]): { toGround: Mapping; toImage: Mapping } | null {
  if (points.length < 3) return null;
  const turned = points.map(([column, row, x, y]): ControlPoint => [x, y, column, row]);
  for (const count of points.length >= ENOUGH_TO_BEND ? [6, 3] : [3]) {
    const [toGround, toImage] = [fitOneWay(points, count), fitOneWay(turned, count)];
    if (toGround && toImage) return { toGround, toImage };
  }
  return null;
}

/** The farthest that the fit puts a point from its pixel, and whether it shows the ground as a mirror would. */
function qualityOf(points: ControlPoint[]): { error: number; mirrored: boolean } | null {
  const fit = fitControlPoints(points);
  if (!fit) return null;
  const errors = points.map(([column, row, x, y]) => {
    const [u, v] = fit.toImage(x, y);
    return Math.hypot(u - column, v - row);
  });
  const [[column, row]] = points;
  const [a, b, c] = [fit.toGround(column, row), fit.toGround(column + 1, row), fit.toGround(column, row + 1)];
  const mirrored = (b[0] - a[0]) * (c[1] - a[1]) > (b[1] - a[1]) * (c[0] - a[0]);
  return { error: errors.reduce((worst, error) => Math.max(worst, error)), mirrored };
}

/**
 * The points with longitudes that run on past the place where they start anew, if they lie across it. Those of a map of
 * the world lie as far apart, and fit better as they are.
 */
export function acrossAntimeridian(points: ControlPoint[], turn: number): ControlPoint[] | undefined {
  const longitudes = points.map((point) => point[2]).sort((a, b) => a - b);
  if (longitudes[longitudes.length - 1] - longitudes[0] <= turn / 2) return undefined;
  const gaps = longitudes.slice(1).map((longitude, i) => longitude - longitudes[i]);
  const cut = longitudes[gaps.indexOf(gaps.reduce((widest, gap) => Math.max(widest, gap)))];
  const joined = points.map(([column, row, x, y]): ControlPoint => [column, row, x <= cut ? x + turn : x, y]);
  const [before, after] = [qualityOf(points), qualityOf(joined)];
  if (!before || !after) return undefined;
  const isBetter = Math.abs(before.error - after.error) < 0.5 ? !after.mirrored : after.error < before.error;
  return isBetter ? joined : undefined;
}
