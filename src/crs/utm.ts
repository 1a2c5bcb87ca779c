/*
 * UTM on WGS 84, by Krüger's series to the fourth order, which is good to a micrometre within a zone (Karney, 2011).
 * Nearly every scene is in it, so it does without proj4, which is large and several times slower.
 */
import { turnsTo } from "./bounds.ts";
import { EARTH_RADIUS, FLATTENING, RADIANS } from "./crs.ts";
import type { Projection } from "./projection.ts";

const n = FLATTENING / (2 - FLATTENING);
const ECCENTRICITY = Math.sqrt(FLATTENING * (2 - FLATTENING));
const SCALE = ((0.9996 * EARTH_RADIUS) / (1 + n)) * (1 + n ** 2 / 4 + n ** 4 / 64);
/** Past this easting, in radians, the series diverge. */
const FARTHEST = 2.623;

const series = (...rows: number[][]): number[] =>
  rows.map((row, j) => row.reduce((sum, factor, k) => sum + factor * n ** (j + k + 1), 0));
const TO_GRID = series(
  [1 / 2, -2 / 3, 5 / 16, 41 / 180],
  [13 / 48, -3 / 5, 557 / 1440],
  [61 / 240, -103 / 140],
  [49561 / 161280],
);
const TO_SPHERE = series(
  [-1 / 2, 2 / 3, -37 / 96, 1 / 360],
  [-1 / 48, -1 / 15, 437 / 1440],
  [-17 / 480, 37 / 840],
  [-4397 / 161280],
);
const TO_LATITUDE = series([2, -2 / 3, -2, 116 / 45], [7 / 3, -8 / 5, -227 / 45], [56 / 15, -136 / 35], [4279 / 630]);

/** z + Σ cⱼ sin 2jz for z = north + i·east, by Clenshaw's recurrence. */
function correct(terms: number[], north: number, east: number): [north: number, east: number] {
  const sin = Math.sin(2 * north);
  const cos = Math.cos(2 * north);
  const grown = Math.exp(2 * east);
  const sinh = (grown - 1 / grown) / 2;
  const cosh = (grown + 1 / grown) / 2;
  let re = 0;
  let im = 0;
  for (let j = terms.length - 1, oldRe = 0, oldIm = 0; j >= 0; j--) {
    const nextRe = terms[j] + 2 * (cos * cosh * re + sin * sinh * im) - oldRe;
    const nextIm = 2 * (cos * cosh * im - sin * sinh * re) - oldIm;
    oldRe = re;
    oldIm = im;
    re = nextRe;
    im = nextIm;
  }
  return [north + sin * cosh * re - cos * sinh * im, east + sin * cosh * im + cos * sinh * re];
}

export function utmProjection(zone: number, south: boolean): Projection {
  const [meridian, equator] = [6 * zone - 183, south ? 10_000_000 : 0];
  return {
    forward(longitude, latitude) {
      const turn = (longitude - meridian) * RADIANS;
      const phi = latitude * RADIANS;
      const tan = Math.sinh(Math.asinh(Math.tan(phi)) - ECCENTRICITY * Math.atanh(ECCENTRICITY * Math.sin(phi)));
      const cos = Math.cos(turn);
      const across = Math.asinh(Math.sin(turn) / Math.sqrt(tan * tan + cos * cos));
      if (!(Math.abs(across) <= FARTHEST && Math.abs(latitude) <= 90)) return [Number.NaN, Number.NaN];
      const point = correct(TO_GRID, Math.atan2(tan, cos), across);
      return [500_000 + SCALE * point[1], equator + SCALE * point[0]];
    },
    inverse(x, y) {
      if (!(Math.abs(x - 500_000) <= FARTHEST * SCALE)) return [Number.NaN, Number.NaN];
      const point = correct(TO_SPHERE, (y - equator) / SCALE, (x - 500_000) / SCALE);
      const sinh = Math.sinh(point[1]);
      const cos = Math.cos(point[0]);
      const conformal = Math.atan2(Math.sin(point[0]), Math.sqrt(sinh * sinh + cos * cos));
      const longitude = meridian + Math.atan2(sinh, cos) / RADIANS;
      return [
        longitude + (Math.abs(longitude) > 180 ? turnsTo(longitude, 0) : 0),
        correct(TO_LATITUDE, conformal, 0)[0] / RADIANS,
      ];
    },
  };
}
