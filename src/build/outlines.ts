/* Projects Natural Earth's countries into the rings that `src/map/base-map.ts` draws. */
import { createRequire } from "node:module";
import type { FeatureCollection, MultiPolygon, Polygon, Position } from "geojson";
import { feature } from "topojson-client";
import { turnsTo } from "../crs/bounds.ts";
import { mercatorY } from "../crs/crs.ts";
import { MAX_LATITUDE } from "../raster/grid.ts";

/** The fine rings are grouped by the cells of a lattice of this many a side, so that a view loads only those near it. */
const CELLS = 12;

export interface OutlineSet {
  /** The width of the world, in the rings' units. */
  world: number;
  /** The shares of that width that hold them all: left, top, right, bottom. */
  box: number[];
  /** Each is its first point, then the step to each next one. */
  rings: number[][];
}

let sets: OutlineSet[] | undefined;

/** The whole world coarsely, and then its parts finely. */
export function outlines(): OutlineSet[] {
  if (sets) return sets;
  const cells = new Map<string, Position[][]>();
  for (const ring of ringsOf("50m")) {
    const [left, top, right, bottom] = boxOf([ring]);
    const key = `${Math.floor((CELLS * (left + right)) / 2)} ${Math.floor((CELLS * (top + bottom)) / 2)}`;
    cells.set(key, [...(cells.get(key) ?? []), ring]);
  }
  sets = [setOf(ringsOf("110m"), 2 ** 11), ...[...cells.values()].map((rings) => setOf(rings, 2 ** 15))];
  return sets;
}

/** In Web Mercator, from 0 to 1. */
function ringsOf(scale: string): Position[][] {
  const atlas = createRequire(import.meta.url)(`world-atlas/countries-${scale}.json`);
  const countries = feature(atlas, atlas.objects.countries) as unknown as FeatureCollection<Polygon | MultiPolygon>;
  const rings = countries.features.flatMap(({ geometry }) =>
    geometry.type === "Polygon" ? geometry.coordinates : geometry.coordinates.flat(),
  );
  return rings.map((ring) =>
    unwrap(ring).map(([longitude, latitude]) => {
      const north = mercatorY(Math.max(-MAX_LATITUDE, Math.min(MAX_LATITUDE, latitude))) / mercatorY(MAX_LATITUDE);
      return [0.5 + longitude / 360, (1 - north) / 2];
    }),
  );
}

const boxOf = (rings: Position[][]): number[] =>
  [Math.min, Math.max].flatMap((pick) => [0, 1].map((axis) => pick(...rings.flat().map((point) => point[axis]))));

function setOf(rings: Position[][], world: number): OutlineSet {
  const steps = (ring: Position[]): number[] => {
    const points = ring.map((point) => point.map((share) => Math.round(world * share)));
    const values = points.filter((point, i) => String(point) !== String(points[i - 1])).flat();
    return values.map((value, i) => value - (values[i - 2] ?? 0));
  };
  const box = boxOf(rings).map((edge, i) => (i < 2 ? Math.floor : Math.ceil)(1000 * edge) / 1000);
  return { world, box, rings: rings.map(steps) };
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
