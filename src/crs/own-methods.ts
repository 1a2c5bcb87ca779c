/*
 * The methods that proj4 lacks, or has for the sphere alone. Each is its forward formula (Snyder, 1987 and 1989), on a
 * body of radius 1, in radians from the central meridian. Newton's method inverts it.
 */
import { turnsTo } from "./bounds.ts";
import { RADIANS } from "./crs.ts";
import type { Parameters } from "./definition.ts";
import type { Mapping, Projection } from "./projection.ts";

const { sin, cos, sqrt, abs, PI } = Math;
const NOWHERE: [number, number] = [Number.NaN, Number.NaN];

function inverted(forward: Mapping, guess: Mapping): Mapping {
  const STEP = 1e-7;
  return (x, y) => {
    let [lam, phi] = guess(x, y);
    for (let i = 0; i < 50; i++) {
      phi = Math.max(-PI / 2, Math.min(phi, PI / 2));
      const [u, v] = forward(lam, phi);
      if (Math.hypot(u - x, v - y) < 1e-12) return abs(lam) <= PI + 1e-9 ? [lam, phi] : NOWHERE;
      const inward = phi > 0 ? -STEP : STEP;
      const [east, north] = [forward(lam + STEP, phi), forward(lam, phi + inward)];
      const [a, c, b, d] = [
        (east[0] - u) / STEP,
        (east[1] - v) / STEP,
        (north[0] - u) / inward,
        (north[1] - v) / inward,
      ];
      lam += ((x - u) * d - (y - v) * b) / (a * d - b * c);
      phi += ((y - v) * a - (x - u) * c) / (a * d - b * c);
    }
    return NOWHERE;
  };
}

/** The angle within a quarter turn at which a rising function takes a value. */
function angleWhere(rising: (angle: number) => number, value: number): number {
  let angle = 0;
  for (let step = PI / 4; step > 1e-15; step /= 2) angle += rising(angle) < value ? step : -step;
  return angle;
}

function eckert4(): Projection {
  const [across, up] = [2 / sqrt(PI * (4 + PI)), 2 * sqrt(PI / (4 + PI))];
  const sine = (t: number): number => (t + sin(t) * (cos(t) + 2)) / (2 + PI / 2);
  return {
    forward(lam, phi) {
      const t = angleWhere(sine, sin(phi));
      return [across * lam * (1 + cos(t)), up * sin(t)];
    },
    inverse(x, y) {
      const t = Math.asin(y / up);
      const lam = x / across / (1 + cos(t));
      return abs(lam) <= PI + 1e-9 ? [lam, Math.asin(sine(t))] : NOWHERE;
    },
  };
}

/** Goode's: sinusoidal up to a latitude and Mollweide's beyond, in lobes. */
function homolosine(): Projection {
  const SEAM = (40 + 44 / 60 + 11.8 / 3600) * RADIANS;
  const lobes = (...rows: number[][]): number[][] => rows.map((row) => row.map((degrees) => degrees * RADIANS));
  const north = lobes([-180, -100, -40], [-40, 30, 180]);
  const south = lobes([-180, -160, -100], [-100, -60, -20], [-20, 20, 80], [80, 140, 180]);
  const lobeAt = (x: number, y: number): number[] =>
    (y >= 0 ? north : south).findLast(([west]) => x >= west - 1e-9) ?? [];
  const sine = (t: number): number => (2 * t + sin(2 * t)) / PI;
  const width = (t: number): number => ((2 * Math.SQRT2) / PI) * cos(t);
  const lift = SEAM - Math.SQRT2 * sin(angleWhere(sine, sin(SEAM)));
  return {
    forward(lam, phi) {
      const [, middle] = lobeAt(lam, phi);
      if (abs(phi) < SEAM) return [middle + (lam - middle) * cos(phi), phi];
      const t = angleWhere(sine, sin(phi));
      return [middle + (lam - middle) * width(t), Math.SQRT2 * sin(t) + Math.sign(phi) * lift];
    },
    inverse(x, y) {
      const [west, middle, east] = lobeAt(x, y);
      const t = Math.asin((y - Math.sign(y) * lift) / Math.SQRT2);
      const [scale, phi] = abs(y) < SEAM ? [cos(y), y] : [width(t), Math.asin(sine(t))];
      const lam = middle + (x - middle) / scale;
      return lam >= west - 1e-9 && lam <= east + 1e-9 ? [lam, phi] : NOWHERE;
    },
  };
}

/** Šavrič and others, 2011. */
function naturalEarth(): Projection {
  const forward: Mapping = (lam, phi) => [
    lam * (0.8707 - 0.131979 * phi ** 2 - 0.013791 * phi ** 4 + 0.003971 * phi ** 10 - 0.001529 * phi ** 12),
    phi * (1.007226 + 0.015085 * phi ** 2 - 0.044475 * phi ** 6 + 0.028874 * phi ** 8 - 0.005916 * phi ** 10),
  ];
  return { forward, inverse: inverted(forward, (x, y) => [x, y]) };
}

function winkelTripel({ lat_1 }: Parameters): Projection {
  const forward: Mapping = (lam, phi) => {
    const [x, y] = [cos(phi) * sin(lam / 2), sin(phi)];
    const sine = Math.hypot(x, y);
    const stretch = sine ? Math.atan2(sine, cos(phi) * cos(lam / 2)) / sine : 1;
    return [x * stretch + (lam * cos(lat_1 * RADIANS)) / 2, (y * stretch + phi) / 2];
  };
  return { forward, inverse: inverted(forward, (x, y) => [x, y * 0.9]) };
}

/** The ellipsoid as it is seen from far above the origin. The way back follows the line of sight. */
function orthographic({ lat_0 }: Parameters, e2: number): Projection {
  const [s, c] = [sin(lat_0 * RADIANS), cos(lat_0 * RADIANS)];
  const normal = (phi: number): number => 1 / sqrt(1 - e2 * sin(phi) ** 2);
  const origin = -e2 * normal(lat_0 * RADIANS) * s * c;
  return {
    forward(lam, phi) {
      if (s * sin(phi) + c * cos(phi) * cos(lam) < -1e-10) return NOWHERE;
      const n = normal(phi);
      return [n * cos(phi) * sin(lam), n * ((1 - e2) * sin(phi) * c - cos(phi) * cos(lam) * s) - origin];
    },
    inverse(x, y) {
      const [v, k] = [y + origin, 1 / (1 - e2)];
      const [p, q, r] = [c * c + k * s * s, v * s * c * (k - 1), x * x + v * v * (s * s + k * c * c) - 1];
      const up = (sqrt(q * q - p * r) - q) / p;
      const out = up * c - v * s;
      return [Math.atan2(x, out), Math.atan2(k * (up * s + v * c), Math.hypot(x, out))];
    },
  };
}

const placed =
  (method: (parameters: Parameters, e2: number) => Projection) =>
  (parameters: Parameters, a: number, rf: number): Projection => {
    const { forward, inverse } = method(parameters, rf && (2 - 1 / rf) / rf);
    const wrapped = (x: number): number => (abs(x) > 180 ? x + turnsTo(x, 0) : x);
    return {
      forward(longitude, latitude) {
        const [x, y] = forward(wrapped(longitude - parameters.lon_0) * RADIANS, latitude * RADIANS);
        return [a * x, a * y];
      },
      inverse(x, y) {
        const [lam, phi] = inverse(x / a, y / a);
        return [wrapped(lam / RADIANS + parameters.lon_0), phi / RADIANS];
      },
    };
  };

export const OWN_METHODS: Record<string, ReturnType<typeof placed>> = {
  eck4: placed(eckert4),
  igh: placed(homolosine),
  natearth: placed(naturalEarth),
  ortho: placed(orthographic),
  wintri: placed(winkelTripel),
};
