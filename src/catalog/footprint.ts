import { type Bounds, besideOf, overlaps, turnsTo, unite } from "../crs/bounds.ts";
import type { Grid } from "../raster/grid.ts";
import { locator } from "../raster/mapping.ts";
import type { StacItem } from "./stac.ts";

type Ring = [longitude: number, latitude: number][];

/** The outer rings of a scene's outline. With none, its bounds stand for it. */
export type Footprint = Ring[];

/** Where an item says that its scene lies. */
export interface Place {
  bounds: Bounds;
  footprint: Footprint;
  /** Set if it does not say, or says two things. */
  placing?: "unknown" | "disputed";
  /** If it says two things, the first. */
  stated?: Bounds;
}

export const UNKNOWN_PLACE: Place = { bounds: [-180, -90, 180, 90], footprint: [], placing: "unknown" };

/** By the item's box, its outline and its grid. Where those lie apart, the scene may be at any of them. */
export function readPlace({ bbox, geometry }: StacItem, grid: Grid | undefined): Place {
  const polygons =
    geometry?.type === "Polygon"
      ? [geometry.coordinates]
      : geometry?.type === "MultiPolygon"
        ? geometry.coordinates
        : [];
  const footprint = polygons.map((polygon) => (polygon as unknown[] | null)?.[0]).filter(isRing);
  const outlined = footprint.length > 0 ? unite(footprint.map(boundsOfRing)) : undefined;
  const boxes = [readBox(bbox), outlined, grid && boxOfGrid(grid)].filter((box) => box !== undefined);
  if (boxes.length === 0) return UNKNOWN_PLACE;
  if (boxes.every((box) => overlaps(box, boxes[0]))) return { bounds: boxes[0], footprint };
  return { bounds: unite(boxes), footprint: boxes.map(ringOf), placing: "disputed", stated: boxes[0] };
}

const isOnEarth = (longitude: number, latitude: number): boolean =>
  Math.abs(longitude) <= 361 && Math.abs(latitude) <= 91;

function readBox(bbox: number[] | undefined): Bounds | undefined {
  if (bbox?.length !== 4 && bbox?.length !== 6) return undefined;
  const [west, south] = bbox;
  const [east, north] = bbox.slice(bbox.length / 2);
  if (!isOnEarth(west, south) || !isOnEarth(east, north) || south > north) return undefined;
  return [west, south, east < west ? east + 360 : east, north];
}

/** By a few points only, since a catalogue has many grids. */
export function boxOfGrid(grid: Grid): Bounds | undefined {
  const locate = locator(grid);
  const points = [0, 1, 2, 3, 4, 5].map((i) => locate(((i % 3) * grid.width) / 2, i < 3 ? 0 : grid.height));
  if (!points.every((point) => isOnEarth(...point))) return undefined;
  return unite(points.map(([x, y]): Bounds => [x, y, x, y]));
}

export const ringOf = ([west, south, east, north]: Bounds): Ring => [
  [west, south],
  [east, south],
  [east, north],
  [west, north],
];

const isRing = (value: unknown): value is Ring =>
  Array.isArray(value) &&
  value.length > 2 &&
  value.every((point) => Number.isFinite(point?.[0]) && Number.isFinite(point[1]) && isOnEarth(point[0], point[1]));

export const boundsOfRing = (ring: Ring): Bounds =>
  ring.reduce<Bounds>(
    ([west, south, east, north], [x, y]) => [
      Math.min(west, x),
      Math.min(south, y),
      Math.max(east, x),
      Math.max(north, y),
    ],
    [Infinity, Infinity, -Infinity, -Infinity],
  );

export function touches({ bounds, footprint }: { bounds: Bounds; footprint: Footprint }, box: Bounds): boolean {
  if (!overlaps(bounds, box)) return false;
  return footprint.length === 0 || footprint.some((ring) => ringTouches(ring, box));
}

function ringTouches(ring: Ring, box: Bounds): boolean {
  const around = boundsOfRing(ring);
  // A ring this wide runs round a pole or across the antimeridian, and has no plain inside.
  if (around[2] - around[0] > 180 || turnsTo(box[0], box[2]) !== 0) return true;
  const [west, south, east, north] = besideOf(box, around);
  const sides: [axis: 0 | 1, sign: number, edge: number][] = [
    [0, 1, west],
    [0, -1, east],
    [1, 1, south],
    [1, -1, north],
  ];
  return sides.reduce((clipped, side) => clip(clipped, ...side), ring).length > 0;
}

/** The part of a ring on one side of a line (Sutherland and Hodgman). */
function clip(ring: Ring, axis: 0 | 1, sign: number, edge: number): Ring {
  return ring.flatMap((from, i): Ring => {
    const to = ring[(i + 1) % ring.length];
    const [a, b] = [sign * (from[axis] - edge), sign * (to[axis] - edge)];
    const kept = a >= 0 ? [from] : [];
    if (a >= 0 === b >= 0) return kept;
    const t = a / (a - b);
    return [...kept, [from[0] + t * (to[0] - from[0]), from[1] + t * (to[1] - from[1])]];
  });
}
