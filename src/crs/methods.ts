/*
 * The projection of any CRS but the common ones. proj4 gets only the bare method and the datum shift, each by itself:
 * the prime meridian, the false origin, the unit and the axes are seen to here, in one way for all methods.
 */
import proj4 from "proj4";
import { turnsTo } from "./bounds.ts";
import { WGS84 } from "./crs.ts";
import { type Definition, settled } from "./definition.ts";
import { OWN_METHODS } from "./own-methods.ts";
import { formatFigure, formatParameters, readProjString } from "./proj-string.ts";
import type { Mapping, Projection } from "./projection.ts";

/** PROJ has these for the sphere alone, and takes the ellipsoid's greater radius for them. */
const SPHERICAL = ["eck6", "eqc", "gnom", "mill", "moll", "robin", "vandg", "webmerc"];

/** Outside its domain proj4 may throw, or return null. */
function between(from: string, to: string): Projection {
  const converter = proj4(from, to);
  const guarded =
    (way: "forward" | "inverse"): Mapping =>
    (x, y) => {
      try {
        const point = converter[way]({ x, y });
        return [point.x ?? Number.NaN, point.y ?? Number.NaN];
      } catch {
        return [Number.NaN, Number.NaN];
      }
    };
  return { forward: guarded("forward"), inverse: guarded("inverse") };
}

/** Of the sphere that has the ellipsoid's area. */
function authalicRadius(a: number, rf: number): number {
  const e2 = (2 - 1 / rf) / rf;
  return a * (1 - e2 * (1 / 6 + e2 * (17 / 360 + (e2 * 67) / 3024)));
}

/** From degrees on the CRS's own datum to metres east and north, with no false origin. */
function bareProjection({ method, parameters: { R_A, ...p }, meridian, ...given }: Definition): Projection {
  const [a, rf] = [R_A ? authalicRadius(given.a, given.rf) : given.a, R_A || SPHERICAL.includes(method) ? 0 : given.rf];
  const parameters = { ...p, lon_0: p.lon_0 + meridian, x_0: 0, y_0: 0 };
  if (method in OWN_METHODS) return OWN_METHODS[method](parameters, a, rf);
  const figure = formatFigure(a, rf);
  const projection = formatParameters({ method: method.replace("webmerc", "merc"), parameters });
  return between(`+proj=longlat ${figure}`, `${projection} ${figure}`);
}

export function projectionFor(proj: string): Projection {
  const definition = settled(readProjString(proj));
  const { method, parameters, a, rf, meridian, unit, axes, shift } = definition;
  const datum = shift?.length
    ? between(WGS84.proj, `+proj=longlat ${formatFigure(a, rf)} +towgs84=${shift}`)
    : undefined;
  const wrapped = (x: number): number => (Math.abs(x) > 180 ? x + turnsTo(x, 0) : x);
  const bare: Projection =
    method === "longlat"
      ? { forward: (x, y) => [wrapped(x - meridian), y], inverse: (x, y) => [x + meridian, y] }
      : bareProjection(definition);
  const { x_0 = 0, y_0 = 0 } = parameters;
  const swapped = /^[ns]/.test(axes);
  const [eastward, northward] = [axes.includes("w") ? -unit : unit, axes.includes("s") ? -unit : unit];
  return {
    forward(longitude, latitude) {
      const [x, y] = datum ? bare.forward(...datum.forward(longitude, latitude)) : bare.forward(longitude, latitude);
      const [across, up] = [(x + x_0) / eastward, (y + y_0) / northward];
      return swapped ? [up, across] : [across, up];
    },
    inverse(x, y) {
      const place = bare.inverse((swapped ? y : x) * eastward - x_0, (swapped ? x : y) * northward - y_0);
      return datum ? datum.inverse(wrapped(place[0]), place[1]) : place;
    },
  };
}
