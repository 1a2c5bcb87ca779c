/* A CRS as a PROJ string, read and written. */
import { commonCrs, RADIANS, WEB_MERCATOR, WGS84 } from "./crs.ts";
import { checkMethod, type Definition, declined, flatteningOf, type Parameters, WGS84_FIGURE } from "./definition.ts";
import { metresIn, nameOfLength } from "./units.ts";

/** The datums that PROJ names: the code of a geographic CRS, and the ellipsoid. */
const DATUMS: Record<string, [geographic: number, a: number, rf: number]> = {
  WGS84: [4326, WGS84_FIGURE.a, WGS84_FIGURE.rf],
  NAD83: [4269, 6378137, 298.257222101],
  NAD27: [4267, 6378206.4, 294.978698213898],
  GGRS87: [4121, 6378137, 298.257222101],
  potsdam: [4314, 6377397.155, 299.1528128],
  carthage: [4223, 6378249.2, 293.466021293627],
  hermannskogel: [4312, 6377397.155, 299.1528128],
  ire65: [4299, 6377340.189, 299.3249646],
  nzgd49: [4272, 6378388, 297],
  OSGB36: [4277, 6377563.396, 299.3249646],
};
const MERIDIANS: Record<string, string> = {
  greenwich: "0",
  lisbon: "9d07'54.862W",
  paris: "2d20'14.025",
  bogota: "74d04'51.3W",
  madrid: "3d41'14.55W",
  rome: "12d27'8.4",
  bern: "7d26'22.5",
  jakarta: "106d48'27.79",
  ferro: "17d40'W",
  brussels: "4d22'4.71",
  stockholm: "18d3'29.8",
  athens: "23d42'58.815",
  oslo: "10d43'22.5",
  copenhagen: "12d34'40.35",
};
const ALIASES: Record<string, string> = { k: "k_0", lonc: "lon_0", no_off: "no_uoff" };
const FLAGS = ["no_uoff", "R_A"];
/** These move no point. */
const IDLE = ["no_defs", "wktext", "type", "title", "over", "lon_wrap", "approx", "geoidgrids", "geoid_crs"];

/** A decimal, a fraction, or degrees, minutes and seconds. */
function numberOf(text: string): number {
  const [, sign, degrees, minutes = 0, seconds = 0, side] =
    /^(-?)([\d.]+)(?:d(?:([\d.]+)')?(?:([\d.]+)"?)?)?([NSEW]?)$/i.exec(text) ?? [];
  if (degrees) return (sign || /[SW]/i.test(side) ? -1 : 1) * (+degrees + +minutes / 60 + +seconds / 3600);
  const [above, below = 1] = text.split("/");
  return above ? +above / +below : Number.NaN;
}

export const utmParameters = (zone: number, south: boolean): Parameters => ({
  lon_0: 6 * zone - 183,
  k_0: 0.9996,
  x_0: 500_000,
  y_0: south ? 10_000_000 : 0,
});

/** An ellipsoid other than WGS 84's must be given by its figures. */
export function readProjString(text: string): Definition {
  const terms = new Map<string, string>();
  for (const term of text.replace(/\s*=\s*/g, "=").match(/[^\s+]\S*/g) ?? []) {
    const [name, value = ""] = term.split("=");
    // As in PROJ, the first stands.
    if (!terms.has(name) && !IDLE.includes(name)) terms.set(name, value);
  }
  function take(name: string): string | undefined {
    const value = terms.get(name);
    terms.delete(name);
    return value;
  }
  const figure = (name: string): number | undefined => (terms.has(name) ? numberOf(take(name) as string) : undefined);
  function among<T>(name: string, find: (value: string) => T | undefined): T | undefined {
    const value = take(name);
    const found = value === undefined ? undefined : find(value);
    if (value !== undefined && found === undefined) throw declined(`+${name}=${value} is not supported`);
    return found;
  }

  const named = take("proj");
  if (!named) throw declined("it names no projection");
  const method = named
    .replace(/^(lat|lon)(lat|lon)g?$/, "longlat")
    .replace(/^(utm|etmerc)$/, "tmerc")
    .replace(/^ups$/, "stere");
  checkMethod(method);
  const datum = among("datum", (name) => (Object.hasOwn(DATUMS, name) ? DATUMS[name] : undefined));
  const [, ownA, ownRf] = among("ellps", (name) => (name === "WGS84" ? DATUMS.WGS84 : undefined)) ?? datum ?? [];
  const [radius, stated, b, f, rf] = ["R", "a", "b", "f", "rf"].map(figure);
  const a = radius ?? stated ?? ownA ?? WGS84_FIGURE.a;
  const shape = rf ?? (f === undefined ? undefined : f && 1 / f) ?? (b && flatteningOf(a, b));
  const shift = take("towgs84")?.split(",").map(numberOf);
  // A grid that may be missing is marked so.
  const grids = among("nadgrids", (list) => (list.split(",").every((one) => one.startsWith("@")) ? list : undefined));
  const [size, length] = [figure("to_meter"), among("units", (name) => (/^deg/.test(name) ? 1 : metresIn(name)))];
  const [heightSize, heightLength] = [figure("vto_meter"), among("vunits", metresIn)];
  const definition = {
    method,
    a,
    rf: radius ? 0 : (shape ?? ownRf ?? (stated ? 0 : WGS84_FIGURE.rf)),
    meridian: among("pm", (name) => numberOf(Object.hasOwn(MERIDIANS, name) ? MERIDIANS[name] : name)) ?? 0,
    unit: method === "longlat" ? (size && size !== 1 ? size / RADIANS : 1) : (size ?? length ?? 1),
    heightUnit: nameOfLength(heightSize ?? heightLength),
    axes: take("axis")?.slice(0, 2) ?? "en",
    shift: grids === "@null" ? [] : shift,
    datum: datum && { geographic: datum[0] },
  };

  const p: Parameters = {};
  if (named === "utm" || named === "ups") {
    const [zone = Number.NaN, south] = [figure("zone"), take("south") !== undefined];
    take("north");
    if (named === "ups") Object.assign(p, { lat_0: south ? -90 : 90, k_0: 0.994, x_0: 2e6, y_0: 2e6 });
    else if (Number.isInteger(zone) && zone >= 1 && zone <= 60) Object.assign(p, utmParameters(zone, south));
    else throw declined("UTM needs a zone from 1 to 60");
  }
  if (among("sweep", (axis) => (/^[xy]$/.test(axis) ? axis : undefined)) === "x") p.sweep = 1;
  for (const [term, value] of terms) {
    const name = Object.hasOwn(ALIASES, term) ? ALIASES[term] : term;
    if (!value && !FLAGS.includes(name)) throw declined(`+${term} is not supported`);
    p[name] ??= value ? numberOf(value) : 1;
  }
  if (method === "lcc" && p.lat_2 === undefined) Object.assign(p, { lat_2: p.lat_1, lat_0: p.lat_0 ?? p.lat_1 });
  if (method === "omerc") p.gamma ??= p.alpha;
  if (method === "krovak") return { ...definition, parameters: { lat_0: 49.5, lon_0: 24 + 5 / 6, k_0: 0.9999, ...p } };
  if (method === "wintri") p.lat_1 ??= Math.acos(2 / Math.PI) / RADIANS;
  return { ...definition, parameters: p };
}

export function formatParameters({ method, parameters }: Pick<Definition, "method" | "parameters">): string {
  const terms = Object.entries(parameters).flatMap(([name, value]) => {
    if (!value && ([...FLAGS, "sweep"].includes(name) || (name === "lat_ts" && "k_0" in parameters))) return [];
    if (FLAGS.includes(name) || name === "sweep") return name === "sweep" ? "+sweep=x" : `+${name}`;
    return `+${name === "lon_0" && method === "omerc" ? "lonc" : name}=${value}`;
  });
  return [`+proj=${method}`, ...terms].join(" ");
}

export const formatFigure = (a: number, rf: number): string => `+a=${a} ${rf ? `+rf=${rf}` : `+b=${a}`}`;

/** The code of a settled definition that puts each point where one of the common CRSs does. */
export function commonCodeOf(definition: Definition): number | undefined {
  const { method, parameters: p, a, rf, meridian, unit, axes, shift } = definition;
  if (a !== WGS84_FIGURE.a || meridian || unit !== 1 || axes !== "en" || p.R_A) return undefined;
  const isWgs84 = Math.abs(rf - WGS84_FIGURE.rf) < 1e-7 && !shift?.some(Boolean);
  const onSphere = method === "webmerc" ? isWgs84 : method === "merc" && !rf && !shift?.length && p.k_0 === 1;
  if (onSphere && !(p.lon_0 || p.x_0 || p.y_0 || p.lat_ts)) return WEB_MERCATOR.epsg;
  if (!isWgs84) return undefined;
  if (method === "longlat") return WGS84.epsg;
  const zone = (p.lon_0 + 183) / 6;
  if (method !== "tmerc" || p.lat_0 || !Number.isInteger(zone) || zone < 1 || zone > 60) return undefined;
  const isUtm = Object.entries(utmParameters(zone, p.y_0 > 0)).every(([name, value]) => p[name] === value);
  return isUtm ? (p.y_0 ? 32700 : 32600) + zone : undefined;
}

/** Of a settled definition. */
export function formatProjString(definition: Definition): string {
  const { method, a, rf, meridian, unit, axes, shift } = definition;
  const terms = [
    formatParameters(definition),
    formatFigure(a, rf),
    meridian && `+pm=${meridian}`,
    shift?.length && `+towgs84=${shift}`,
    unit !== 1 && `+to_meter=${method === "longlat" ? unit * RADIANS : unit}`,
    axes !== "en" && `+axis=${axes}u`,
  ];
  return commonCrs(commonCodeOf(definition) ?? 0)?.proj ?? terms.filter(Boolean).join(" ");
}
