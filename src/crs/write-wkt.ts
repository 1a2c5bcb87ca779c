/* Writes a definition as GDAL's WKT1. */
import { RADIANS } from "./crs.ts";
import { type Definition, settled, WGS84_FIGURE } from "./definition.ts";
import { formatProjString, readProjString } from "./proj-string.ts";
import { nameOfLength } from "./units.ts";

const NAMES: Record<string, string> = {
  lat_0: "latitude_of_origin",
  lon_0: "central_meridian",
  lat_1: "standard_parallel_1",
  lat_ts: "standard_parallel_1",
  lat_2: "standard_parallel_2",
  k_0: "scale_factor",
  alpha: "azimuth",
  gamma: "rectified_grid_angle",
  x_0: "false_easting",
  y_0: "false_northing",
};
const CENTRED = { lat_0: "latitude_of_center", lon_0: "longitude_of_center" };

/** A method's name, and what it calls parameters where that is not as above. One that it calls "" is left out. */
type Spelling = [method: string, names?: Record<string, string>];

const METHODS: Record<string, Spelling> = {
  aea: ["Albers_Conic_Equal_Area", CENTRED],
  aeqd: ["Azimuthal_Equidistant", CENTRED],
  bonne: ["Bonne"],
  cass: ["Cassini_Soldner"],
  cea: ["Cylindrical_Equal_Area"],
  eck4: ["Eckert_IV"],
  eck6: ["Eckert_VI"],
  eqc: ["Equirectangular"],
  eqdc: ["Equidistant_Conic", CENTRED],
  gnom: ["Gnomonic"],
  laea: ["Lambert_Azimuthal_Equal_Area", CENTRED],
  moll: ["Mollweide"],
  nzmg: ["New_Zealand_Map_Grid"],
  ortho: ["Orthographic"],
  poly: ["Polyconic"],
  robin: ["Robinson", CENTRED],
  sinu: ["Sinusoidal", CENTRED],
  sterea: ["Oblique_Stereographic"],
  tmerc: ["Transverse_Mercator"],
};

function spellingOf({ method, parameters: p, axes }: Definition): Spelling | undefined {
  if (axes !== "en" || p.R_A) return undefined;
  if (method === "merc") return p.lat_ts ? ["Mercator_2SP", { k_0: "" }] : ["Mercator_1SP", { lat_ts: "" }];
  if (method === "omerc") return [`Hotine_Oblique_Mercator${p.no_uoff ? "" : "_Azimuth_Center"}`, CENTRED];
  if (method === "stere" && p.lat_ts) return ["Polar_Stereographic", { lat_0: "", lat_ts: NAMES.lat_0, k_0: "" }];
  if (method === "stere") return [Math.abs(p.lat_0) === 90 ? "Polar_Stereographic" : "Stereographic", { lat_ts: "" }];
  if (method !== "lcc") return METHODS[method];
  if (p.lat_1 === p.lat_0 && p.lat_2 === p.lat_0) return ["Lambert_Conformal_Conic_1SP", { lat_1: "", lat_2: "" }];
  return p.k_0 === 1 ? ["Lambert_Conformal_Conic_2SP", { k_0: "" }] : undefined;
}

/** Of a settled definition. What WKT1 cannot say goes in GDAL's wrapping for a PROJ string, which ArcGIS does not read. */
export function formatWkt(definition: Definition): string {
  const { method, parameters, a, rf, meridian, unit, shift = [], datum } = definition;
  const isWgs84 = a === WGS84_FIGURE.a && Math.abs(rf - WGS84_FIGURE.rf) < 1e-7 && !shift.some(Boolean) && !meridian;
  const name = isWgs84 ? "WGS_1984" : (datum?.name?.replaceAll('"', "") ?? "unknown");
  const toWgs84 = shift.length > 0 && !isWgs84 ? `,TOWGS84[${[...shift, 0, 0, 0, 0].slice(0, 7)}]` : "";
  const degrees = method === "longlat" ? unit : 1;
  const geographic = [
    `GEOGCS["${name}",DATUM["${name}",SPHEROID["${isWgs84 ? "WGS 84" : "unknown"}",${a},${rf}]${toWgs84}]`,
    `PRIMEM["${meridian ? "unknown" : "Greenwich"}",${meridian}]`,
    `UNIT["${degrees === 1 ? "degree" : degrees === 0.9 ? "grad" : "unknown"}",${degrees * RADIANS}]]`,
  ].join();
  if (method === "longlat") return geographic;
  const length = `UNIT["${nameOfLength(unit) ?? "unknown"}",${unit}]`;
  const [projection, own] = spellingOf(definition) ?? [];
  if (!projection)
    return `PROJCS["unknown",${geographic},PROJECTION["custom_proj4"],${length},EXTENSION["PROJ4","${formatProjString(definition)} +wktext"]]`;
  const stated = Object.entries(parameters).flatMap(([key, value]) => {
    const called = own?.[key] ?? NAMES[key];
    return called ? `PARAMETER["${called}",${/^[xy]_0/.test(key) ? value / unit : value}]` : [];
  });
  return `PROJCS["unknown",${geographic},PROJECTION["${projection}"],${stated},${length}]`;
}

export const wktOfProj = (proj: string): string => formatWkt(settled(readProjString(proj)));
