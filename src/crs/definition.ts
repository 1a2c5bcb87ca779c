/* What every spelling of a CRS is read into. A reader accounts for all that it is given, or declines. */
import { RasterbookError } from "../errors.ts";
import { EARTH_RADIUS, FLATTENING } from "./crs.ts";

/** Under PROJ's names, in degrees and metres. A flag is 1. */
export type Parameters = Record<string, number>;

/** A datum is found by the code of its geographic CRS, its own code, or its name. */
export interface Datum {
  geographic?: number | string;
  code?: number;
  name?: string;
}

export interface Definition {
  /** PROJ's name for the projection, or "longlat". */
  method: string;
  parameters: Parameters;
  /** The ellipsoid's greater radius and inverse flattening, which is 0 for a sphere. */
  a: number;
  rf: number;
  /** The prime meridian, in degrees east of Greenwich. */
  meridian: number;
  /** As `Crs` has them. */
  unit: number;
  heightUnit?: string;
  /** Where x and y point, by the first letters of the directions. */
  axes: string;
  /** Helmert's, to WGS 84. If none is stated, the datum tells it. */
  shift?: number[];
  datum?: Datum;
}

export const WGS84_FIGURE = { a: EARTH_RADIUS, rf: 1 / FLATTENING };

export const declined = (cause: string): RasterbookError =>
  new RasterbookError("FormatError", `The CRS cannot be used: ${cause}.`);

export const flatteningOf = (a: number, b: number): number => (a === b ? 0 : a / (a - b));

/** What each method takes beside `lon_0`, `x_0` and `y_0`. */
const METHODS: Record<string, string> = {
  longlat: "",
  aea: "lat_0 lat_1 lat_2",
  aeqd: "lat_0",
  bonne: "lat_1",
  cass: "lat_0",
  cea: "lat_ts",
  col_urban: "lat_0 h_0",
  eck4: "",
  eck6: "",
  eqc: "lat_0 lat_ts",
  eqdc: "lat_0 lat_1 lat_2",
  eqearth: "",
  geos: "h sweep",
  gnom: "lat_0",
  gstmerc: "lat_0 k_0",
  igh: "",
  krovak: "lat_0 alpha k_0",
  labrd: "lat_0 azi k_0",
  laea: "lat_0",
  lcc: "lat_0 lat_1 lat_2 k_0",
  merc: "lat_ts k_0",
  mill: "",
  moll: "",
  natearth: "",
  nzmg: "lat_0",
  omerc: "lat_0 alpha gamma k_0 no_uoff",
  ortho: "lat_0",
  poly: "lat_0",
  robin: "",
  sinu: "",
  somerc: "lat_0 k_0",
  stere: "lat_0 lat_ts k_0",
  sterea: "lat_0 k_0",
  tmerc: "lat_0 k_0",
  vandg: "",
  webmerc: "",
  wintri: "lat_1",
};
const EARTH_RADII = [6.3e6, 6.45e6];
const KROVAK = { a: 6377397.155, alpha: 30.28813975 };

const neutralOf = (name: string): number => (name === "k_0" ? 1 : 0);
/** Spellings differ in their last digits, and one CRS is to have one text. */
const rounded = (value: number, decimals: number): number => Number(value.toFixed(decimals)) + 0;

export function checkMethod(method: string): void {
  if (!Object.hasOwn(METHODS, method)) throw declined(`its projection method, ${method}, is not supported`);
}

/** With each parameter of its method, and no other. Throws unless all of it can be honoured. */
export function settled(given: Definition): Definition {
  const { method, a, rf, meridian, unit, shift = [] } = given;
  checkMethod(method);
  const p = { ...given.parameters };
  for (const [name, value] of Object.entries({ ...p, a, rf, meridian, unit, ...shift }))
    if (!Number.isFinite(value)) throw declined(`its ${name in shift ? "datum shift" : name} is not a number`);
  if (a < EARTH_RADII[0] || a > EARTH_RADII[1]) throw declined(`it is of another body, with a radius of ${a} m`);
  if (rf !== 0 && rf < 100) throw declined(`its ellipsoid is flattened by 1/${rf}, which is not the Earth's figure`);
  if (unit <= 0 || p.k_0 <= 0) throw declined("its unit and its scale factor must be above 0");
  if (![0, 3, 7].includes(shift.length)) throw declined(`its datum shift has ${shift.length} numbers, not 3 or 7`);
  // As in GDAL, easting goes first where the two could be swapped.
  const axes = given.axes === "ne" ? "en" : given.axes;
  if (!(method === "longlat" ? /^en$/ : /^([ew][ns]|[ns][ew])$/).test(axes))
    throw declined(`its axes point ${[...axes].join(" and ")}`);
  if (method === "krovak" && (Math.abs(a - KROVAK.a) > 1 || Math.abs(p.alpha - KROVAK.alpha) > 1e-5 || p.x_0 || p.y_0))
    throw declined("Krovak's projection is supported only as S-JTSK has it");
  if (method === "stere" && (Math.abs(p.lat_0) !== 90 || Math.abs(p.lat_ts) === 90)) p.lat_ts = 0;
  if (p.lat_ts && (p.k_0 ?? 1) !== 1) throw declined("it has both a scale factor and a parallel of true scale");
  if (method === "lcc" && p.lat_1 < p.lat_2) [p.lat_1, p.lat_2] = [p.lat_2, p.lat_1];
  if (/^(lcc|aea|eqdc)$/.test(method) && (p.lat_1 ?? 0) === -(p.lat_2 ?? 0))
    throw declined("its standard parallels make no cone");
  if (rf === 0) p.R_A = 0;
  const names = method === "longlat" ? [] : `${METHODS[method]} lon_0 x_0 y_0 R_A`.trim().split(" ");
  for (const [name, value] of Object.entries(p)) {
    if (!names.includes(name) && value !== neutralOf(name)) throw declined(`${method} takes no parameter ${name}`);
    if (name.startsWith("lat") && Math.abs(value) > 90 + 1e-9) throw declined(`its ${name}, ${value}, is past a pole`);
  }
  const parameters = names.map((name) => [name, rounded(p[name] ?? neutralOf(name), /^[xy]_0/.test(name) ? 5 : 10)]);
  return {
    ...given,
    parameters: Object.fromEntries(parameters),
    a: rounded(a, 4),
    rf: rounded(rf, 9),
    meridian: rounded(meridian, 8),
    unit: Number(unit.toPrecision(12)),
    axes,
    shift: given.shift && (shift.slice(3).some(Boolean) ? shift : shift.slice(0, 3)),
  };
}
