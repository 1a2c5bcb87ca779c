import type { Rect } from "../kernels/tiling.ts";
import { type Bounds, turnsTo } from "./bounds.ts";
import { fitControlPoints } from "./control-points.ts";
import { type Crs, latitudeAt, longitudeAt, mercatorX, mercatorY, WEB_MERCATOR, WGS84 } from "./crs.ts";
import { applyAffine, type Grid, invertAffine, onEarth } from "./grid.ts";
import { sensorProjection } from "./sensor.ts";
import { utmProjection } from "./utm.ts";

/** Maps a point to a point. Where the mapping has no answer, the result is not finite. */
export type Mapping = (x: number, y: number) => [number, number];

export interface Projection {
  /** From WGS 84 longitude and latitude. */
  forward: Mapping;
  inverse: Mapping;
}

const same: Mapping = (x, y) => [x, y];
const projections = new Map<string, Projection>([
  [WGS84.proj, { forward: same, inverse: same }],
  [
    WEB_MERCATOR.proj,
    { forward: (x, y) => [mercatorX(x), mercatorY(y)], inverse: (x, y) => [longitudeAt(x), latitudeAt(y)] },
  ],
]);

const UTM = /^\+proj=utm \+zone=(\d+)( \+south)? \+datum=WGS84 \+units=m$/;
let methods: typeof import("./methods.ts") | undefined;

/** A thread must have done this once before it takes `projectionOf` any CRS but the common ones. */
export async function loadProjection(crs: Crs): Promise<void> {
  if (crs.control) return loadProjection(crs.control.base);
  if (!crs.sensor && !projections.has(crs.proj) && !UTM.test(crs.proj)) methods ??= await import("./methods.ts");
}

/** These hold heights, and so last only as long as their CRSs. */
const ofSensors = new WeakMap<Crs, Projection>();

/** A thread must have done this before it takes `projectionOf` a sensor that has a DEM or a geoid. */
export const setProjection = (crs: Crs, projection: Projection): void => void ofSensors.set(crs, projection);

export function projectionOf(crs: Crs): Projection {
  if (crs.sensor) {
    if (!ofSensors.has(crs) && (crs.sensor.dem || crs.sensor.geoid))
      throw new Error("The terrain has not been loaded.");
    return ofSensors.get(crs) ?? sensorProjection(crs.sensor);
  }
  if (!projections.has(crs.proj)) {
    const [, zone, south] = UTM.exec(crs.proj) ?? [];
    projections.set(
      crs.proj,
      crs.control ? throughPoints(crs.control) : zone ? utmProjection(Number(zone), !!south) : throughMethods(crs),
    );
  }
  return projections.get(crs.proj) as Projection;
}

function throughMethods({ proj }: Crs): Projection {
  if (!methods) throw new Error(`The projection ${proj} has not been loaded.`);
  return methods.projectionFor(proj);
}

function throughPoints({ points, base }: NonNullable<Crs["control"]>): Projection {
  const { toGround, toImage } = fitControlPoints(points) as NonNullable<ReturnType<typeof fitControlPoints>>;
  const { forward, inverse } = projectionOf(base);
  const middle = (base.unit * points.reduce((sum, point) => sum + point[2], 0)) / points.length;
  const near = (x: number): number => (base.geographic ? x + turnsTo(x * base.unit, middle) / base.unit : x);
  return {
    forward(longitude, latitude) {
      const [x, y] = forward(longitude, latitude);
      return toImage(near(x), y);
    },
    inverse(column, row) {
      const [longitude, latitude] = inverse(...toGround(column, row));
      return [longitude + (Math.abs(longitude) > 180 + 1e-9 ? turnsTo(longitude, 0) : 0), latitude];
    },
  };
}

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

/** The rectangle of `to`'s lattice that covers a grid. An edge within a thousandth of a pixel of the lattice lies on it. */
export function rectRound(from: Grid, to: Grid): Rect {
  const STEPS = 16;
  const map = pixelMapping(from, to);
  const points = Array.from({ length: (STEPS + 1) ** 2 }, (_, i) =>
    map(
      from.x + (from.width * (i % (STEPS + 1))) / STEPS,
      from.y + (from.height * Math.floor(i / (STEPS + 1))) / STEPS,
    ),
  ).filter(([column, row]) => Number.isFinite(column + row));
  if (points.length === 0) return { x: to.x, y: to.y, width: 0, height: 0 };
  const [x, y] = [0, 1].map((axis) => Math.floor(Math.min(...points.map((point) => point[axis])) + 1e-3));
  const [right, bottom] = [0, 1].map((axis) => Math.ceil(Math.max(...points.map((point) => point[axis])) - 1e-3));
  return { x, y, width: right - x, height: bottom - y };
}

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
