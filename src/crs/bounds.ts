/** West, south, east, north, in degrees. East is never below west: it passes 180 across the antimeridian. */
export type Bounds = [west: number, south: number, east: number, north: number];

/** The corners of a box as Leaflet orders them: `[[latmin, lonmin], [latmax, lonmax]]`. */
export type Extent = [[number, number], [number, number]];

export const toExtent = ([west, south, east, north]: Bounds): Extent => [
  [south, west],
  [north, east],
];

export const fromExtent = ([[south, west], [north, east]]: Extent): Bounds => [west, south, east, north];

/** The whole turns, in degrees, that bring `longitude` nearest to `target`. */
export const turnsTo = (longitude: number, target: number): number => 360 * Math.round((target - longitude) / 360);

/** `bounds`, moved round the world to lie nearest to `other`. */
export function besideOf(bounds: Bounds, other: Bounds): Bounds {
  const shift = turnsTo((bounds[0] + bounds[2]) / 2, (other[0] + other[2]) / 2);
  return [bounds[0] + shift, bounds[1], bounds[2] + shift, bounds[3]];
}

export function overlaps(a: Bounds, other: Bounds): boolean {
  const b = besideOf(other, a);
  return a[0] <= b[2] && b[0] <= a[2] && a[1] <= b[3] && b[1] <= a[3];
}

export function unite(all: Bounds[]): Bounds {
  return all.reduce((a, other) => {
    const b = besideOf(other, a);
    return [Math.min(a[0], b[0]), Math.min(a[1], b[1]), Math.max(a[2], b[2]), Math.max(a[3], b[3])];
  });
}

export const grow = ([west, south, east, north]: Bounds, x: number, y: number): Bounds => [
  west - x,
  south - y,
  east + x,
  north + y,
];

/** What `box` shares with `limit`, beside `limit`. */
export function clip(box: Bounds, limit: Bounds): Bounds | null {
  if (!overlaps(limit, box)) return null;
  const b = besideOf(box, limit);
  // It may come round the world, and meet the other end too.
  const [west, , east] = b[2] - 360 > limit[0] || b[0] + 360 < limit[2] ? limit : b;
  return [Math.max(west, limit[0]), Math.max(b[1], limit[1]), Math.min(east, limit[2]), Math.min(b[3], limit[3])];
}

export const COORDINATE_ORDER =
  "An extent and Leaflet take the latitude first. identify, and a box of four numbers, take the longitude first.";

/** Whether a box misses every footprint, but would not with its latitudes and longitudes the other way round. */
export function seemsSwapped(box: Bounds, footprints: Bounds[]): boolean {
  const touches = (one: Bounds): boolean => footprints.some((footprint) => overlaps(footprint, one));
  return !touches(box) && touches([box[1], box[0], box[3], box[2]]);
}
