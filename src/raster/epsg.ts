/* CRSs by EPSG code or WKT, with the datum shift that PROJ would pick where it has no grid. The table loads on first use. */
import { quote, RasterbookError } from "../errors.ts";
import { type Crs, commonCrs } from "./crs.ts";
import { loadProjection, projectionOf } from "./projection.ts";

/** A point in the CRS, near which it is to be used. */
export type Near = [x: number, y: number];

/** src/build/epsg.py describes the lines. */
const load = async (): Promise<string> => (await import("./epsg.tsv?raw")).default;

async function lineOf(pattern: string): Promise<string[] | undefined> {
  return new RegExp(`^${pattern}.*`, "m").exec(await load())?.[0].split("\t");
}

/** proj4 does not know these methods, or gets them wrong. */
const UNSUPPORTED = /\+proj=(mod_krovak|lcca)\b|\+(czech|hyperbolic|guam|R_A)\b|\+proj=cass .*\+pm=ferro/;

/** Throws unless proj4 can work with the CRS. */
export async function usable(crs: Crs): Promise<Crs> {
  await loadProjection(crs);
  try {
    if (!UNSUPPORTED.test(crs.proj) && projectionOf(crs)) return crs;
  } catch {
    // proj4 throws a string that names nothing.
  }
  throw new RasterbookError(
    "FormatError",
    `The CRS ${crs.epsg ? `EPSG:${crs.epsg}` : quote(crs.proj)} is not supported.`,
  );
}

/** A datum is found by the code of its geographic CRS, its own code, or its name. */
export async function withDatumShift(
  crs: Crs,
  datum: { geographic?: number; code?: number; name?: string },
  near?: Near,
): Promise<Crs> {
  if (/towgs84/i.test(crs.proj)) return crs;
  const name = datum.name?.toLowerCase().replace(/^d_|[^a-z0-9]/g, "");
  const line =
    (await lineOf(`D\t${datum.geographic ?? "none"}\t`)) ??
    (await lineOf(`D\t\\d+\t${datum.code ?? "none"}\t`)) ??
    (name ? await lineOf(`D\t\\d+\t\\d*\t(\\w+ )*${name}[ \t]`) : undefined);
  const [longitude, latitude] = near ? projectionOf(crs).inverse(...near) : [];
  const shift = line?.[4].split(" ").find((entry) => {
    const [west, south, east, north] = entry.split(":")[0].split(",").map(Number);
    if (longitude === undefined || latitude === undefined) return true;
    return (
      latitude >= south &&
      latitude <= north &&
      (longitude - west + 720) % 360 <= (east < west ? east + 360 : east) - west
    );
  });
  if (!shift) return crs;
  const [, values] = shift.split(":");
  const inWkt = crs.proj.replace(/SPHEROID\[(?:[^[\]]|\[[^\]]*\])*\]/, `$&,TOWGS84[${values}]`);
  return { ...crs, proj: crs.proj.startsWith("+") ? `${crs.proj} +towgs84=${values}` : inWkt };
}

export async function epsgCrs(epsg: number, near?: Near): Promise<Crs> {
  const common = commonCrs(epsg);
  if (common) return common;
  const [, , geographic, unit, text] = (await lineOf(`C\t${epsg}\t`)) ?? [];
  if (!text) throw new RasterbookError("FormatError", `The CRS EPSG:${epsg} is not known.`);
  // proj4 would look for NAD27's grids, which we do not have.
  let proj = text.replace("+datum=NAD27", "+ellps=clrk66");
  // PROJ's plate carrée takes the ellipsoid for a sphere, and proj4's does not.
  if (proj.includes("+proj=eqc ")) proj = proj.replace("+datum=WGS84", "+a=6378137 +b=6378137");
  const crs = await usable({ proj, epsg, geographic: proj.includes("+proj=longlat"), unit: Number(unit) });
  return withDatumShift(crs, { geographic: Number(geographic) }, near);
}

/** The codes of the commonest CRSs, which ESRI's WKT gives by name alone. */
function codeOfName(wkt: string): number | undefined {
  const [, zone, side] = /^PROJCS\["WGS_1984_UTM_Zone_(\d+)([NS])"/.exec(wkt) ?? [];
  if (zone) return (side === "N" ? 32600 : 32700) + Number(zone);
  return /^GEOGCS\["GCS_WGS_1984"/.test(wkt) ? 4326 : /Mercator_Auxiliary_Sphere/.test(wkt) ? 3857 : undefined;
}

/** From "EPSG:2154", WKT, or a PROJ string. */
export async function parseCrs(given: string, near?: Near): Promise<Crs> {
  const text = given.trim().replace(/\s*\n\s*/g, given.includes("[") ? "" : " ");
  const stated =
    /^(?:EPSG:|urn:ogc:def:crs:EPSG:[\d.]*:)?(\d+)$/i.exec(text) ??
    /(?:AUTHORITY|ID)\["EPSG",\s*"?(\d+)"?\]\s*\]$/.exec(text);
  const code = stated ? Number(stated[1]) : codeOfName(text);
  const isCompound = /^COMP(D_CS|OUNDCRS)/.test(text);
  if (code && !isCompound) return epsgCrs(code, near);
  if (text.startsWith("+")) {
    const unit = Number(/\+to_meter=(\S+)/.exec(text)?.[1] ?? (/\+units=(us-)?ft/.test(text) ? 0.3048 : 1));
    return usable({ proj: text, geographic: /\+proj=(longlat|latlong)/.test(text), unit });
  }
  if (!/^\w+\s*\[/.test(text))
    throw new RasterbookError("FormatError", `${quote(text)} is not a CRS. Give an EPSG code, WKT or a PROJ string.`);
  const geographic = !/PROJC(R?)S\[/.test(text);
  const size = Number([...text.matchAll(/UNIT\["[^"]*",\s*([^,\]]+)/g)].at(-1)?.[1] ?? 1);
  const unit = geographic ? Number(((size * 180) / Math.PI).toPrecision(10)) : size;
  return withDatumShift(
    await usable({ proj: text, geographic, unit }),
    { name: /DATUM\["([^"]*)"/.exec(text)?.[1] },
    near,
  );
}
