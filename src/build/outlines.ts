/* Projects Natural Earth's countries into the rings that `src/map/base-map.ts` draws. */
import { createRequire } from "node:module";
import type { FeatureCollection, MultiPolygon, Polygon, Position } from "geojson";
import { feature } from "topojson-client";
import { turnsTo } from "../raster/bounds.ts";
import { mercatorY } from "../raster/crs.ts";
import { MAX_LATITUDE } from "../raster/grid.ts";

/** The width of the world, in the rings' units. */
const WORLD = 2 ** 15;

export function outlines(): { world: number; rings: number[][] } {
  const atlas = createRequire(import.meta.url)("world-atlas/countries-50m.json");
  const countries = feature(atlas, atlas.objects.countries) as unknown as FeatureCollection<Polygon | MultiPolygon>;
  const rings = countries.features.flatMap(({ geometry }) =>
    geometry.type === "Polygon" ? geometry.coordinates : geometry.coordinates.flat(),
  );
  return { world: WORLD, rings: rings.map((ring) => steps(unwrap(ring))) };
}

/** Lets longitudes run past ±180°. A ring that then ends a turn away goes round Antarctica, and is closed along the foot of the map. */
function unwrap(ring: Position[]): Position[] {
  let last = ring[0][0];
  const points = ring.map(([longitude, latitude]) => {
    last = longitude + turnsTo(longitude, last);
    return [last, latitude];
  });
  return Math.abs(last - ring[0][0]) < 180 ? points : [...points, [last, -90], [ring[0][0], -90]];
}

function steps(ring: Position[]): number[] {
  const points = ring.map(([longitude, latitude]) => {
    const north = mercatorY(Math.max(-MAX_LATITUDE, Math.min(MAX_LATITUDE, latitude))) / mercatorY(MAX_LATITUDE);
    return [Math.round(WORLD * (0.5 + longitude / 360)), Math.round((WORLD * (1 - north)) / 2)];
  });
  return points.flatMap(([x, y], i) => (i === 0 ? [x, y] : [x - points[i - 1][0], y - points[i - 1][1]]));
}
