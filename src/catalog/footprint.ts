import { type Bounds, besideOf, overlaps, turnsTo, unite } from "../raster/bounds.ts";
import type { StacItem } from "./stac.ts";

type Ring = [longitude: number, latitude: number][];

/** The outer rings of a scene's outline. With none, its bounds stand for it. */
export type Footprint = Ring[];

const WORLD: Bounds = [-180, -90, 180, 90];

export function readFootprint({ bbox, geometry }: StacItem): { bounds: Bounds; footprint: Footprint } {
  const polygons =
    geometry?.type === "Polygon"
      ? [geometry.coordinates]
      : geometry?.type === "MultiPolygon"
        ? geometry.coordinates
        : [];
  const footprint = polygons.map((polygon) => (polygon as unknown[] | null)?.[0]).filter(isRing);
  if (bbox?.length !== 4 && bbox?.length !== 6) {
    return { bounds: footprint.length > 0 ? unite(footprint.map(boundsOfRing)) : WORLD, footprint };
  }
  const [west, south] = bbox;
  const [east, north] = bbox.slice(bbox.length / 2);
  return { bounds: [west, south, east < west ? east + 360 : east, north], footprint };
}

const isRing = (value: unknown): value is Ring =>
  Array.isArray(value) &&
  value.length > 2 &&
  value.every((point) => Number.isFinite(point?.[0]) && Number.isFinite(point[1]));

const boundsOfRing = (ring: Ring): Bounds =>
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
