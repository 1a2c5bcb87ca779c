/*
 * Each spelling is read into a definition, which is checked, and given the datum shift that PROJ
 * would pick where it has no grid. The table loads on first use, and never for WGS 84, its UTM zones or Web Mercator.
 */
import { quote, RasterbookError } from "../errors.ts";
import { type Crs, commonCrs } from "./crs.ts";
import { type Datum, type Definition, declined, settled } from "./definition.ts";
import { heightUnitOf, type Near } from "./epsg.ts";
import { plainName } from "./named-methods.ts";
import { commonCodeOf, formatProjString, readProjString } from "./proj-string.ts";
import { loadProjection, projectionOf } from "./projection.ts";
import { readWkt } from "./read-wkt.ts";
import { formatWkt } from "./write-wkt.ts";

let table: Promise<Map<string, string[]>> | undefined;

/** src/build/epsg.py describes the lines. Each is found by its letter and its code, and a datum by its other keys too. */
async function load(): Promise<Map<string, string[]>> {
  const lines = new Map<string, string[]>();
  for (const line of (await import("./epsg.tsv?raw")).default.split("\n")) {
    const [letter, code, ...fields] = line.split("\t");
    const others = letter === "D" ? [`datum ${fields[0]}`, ...fields[1].split(" ").map((name) => `name ${name}`)] : [];
    const keys = letter === "V" ? fields[0].split(" ").map((one) => `V ${one}`) : [`${letter} ${code}`, ...others];
    for (const key of keys) if (!lines.has(key)) lines.set(key, letter === "V" ? [code] : fields);
  }
  return lines;
}

async function lineOf(key: string): Promise<string[] | undefined> {
  table ??= load().catch((error) => {
    table = undefined;
    throw error;
  });
  return (await table).get(key);
}

const nameOf = ({ name = "" }: Datum): string => plainName(name.replace(/^D_/i, ""));

const isWgs84 = (datum: Datum): boolean =>
  Number(datum.geographic) === 4326 ||
  datum.code === 6326 ||
  /^(wgs(19)?84|worldgeodeticsystem1984(ensemble)?)$/.test(nameOf(datum));

function bare(definition: Definition): Crs {
  const { method, unit, heightUnit } = definition;
  return {
    proj: formatProjString(definition),
    geographic: method === "longlat",
    unit,
    ...(heightUnit && { heightUnit }),
  };
}

async function shiftFor(definition: Definition, near?: Near): Promise<number[] | undefined> {
  const { datum, shift } = definition;
  if (shift || !datum || isWgs84(datum)) return shift;
  const line =
    (await lineOf(`D ${datum.geographic}`)) ??
    (await lineOf(`datum ${datum.code}`)) ??
    (await lineOf(`name ${nameOf(datum)}`));
  if (!line) return undefined;
  const crs = bare(definition);
  await loadProjection(crs);
  const place = near && projectionOf(crs).inverse(...near);
  const found = line[2].split(" ").find((entry) => {
    const [west, south, east, north] = entry.split(":")[0].split(",").map(Number);
    if (!place) return true;
    const across = (east < west ? east + 360 : east) - west;
    return place[1] >= south && place[1] <= north && (place[0] - west + 720) % 360 <= across;
  });
  return found?.split(":")[1].split(",").map(Number);
}

/** Whether a code stands for the same. One that was left standing when the parameters were changed does not. */
async function isCoded(definition: Definition, epsg: number): Promise<boolean> {
  if (commonCrs(epsg)) return false;
  const coded = await codedDefinition(epsg)
    .then(settled)
    .catch(() => undefined);
  if (coded?.method !== definition.method || coded.axes !== definition.axes) return false;
  const [ours, theirs] = [definition, coded].map((one) => [
    one.a,
    one.rf,
    one.meridian,
    one.unit,
    ...Object.values(one.parameters),
  ]);
  if (!ours.every((value, i) => Math.abs(value - theirs[i]) <= 1e-8 * Math.max(1, Math.abs(value)))) return false;
  // A shift that is stated must be one of the datum's own.
  const shifts = (await lineOf(`D ${coded.datum?.geographic}`))?.[2].split(" ") ?? [":0,0,0"];
  const { shift } = definition;
  return (
    !shift ||
    shifts.some((entry) =>
      entry
        .split(/[:,]/)
        .slice(-shift.length)
        .every((term, i) => Math.abs(+term - shift[i]) < 1e-3),
    )
  );
}

/** `stated` is the code that comes with the definition, and the WKT1 that it was read from. */
export async function definedCrs(
  given: Definition,
  near?: Near,
  stated: { epsg?: number; text?: string } = {},
): Promise<Crs> {
  const own = settled(given);
  const definition = { ...own, shift: await shiftFor(own, near) };
  const crs = bare(definition);
  await loadProjection(crs);
  const common = commonCodeOf(definition);
  if (common && (common === 3857 || isWgs84(own.datum ?? {}))) return { ...crs, epsg: common };
  if (stated.epsg && (await isCoded(own, stated.epsg))) return { ...crs, epsg: stated.epsg };
  return { ...crs, wkt: stated.text ?? formatWkt(definition) };
}

async function projDefinition(text: string): Promise<Definition> {
  const [, init] = /\binit=(\w+:\d+)/.exec(text) ?? [];
  if (init) {
    const coded = await codedDefinition(init.toUpperCase().replace("EPSG:", ""));
    const others = text.replace(/\+?init=\S+|\+(no_defs|wktext|type=crs)/g, "").trim();
    if (others && !(others === "+units=m" && coded.unit === 1)) throw declined(`+init cannot go with ${others}`);
    return coded;
  }
  const [term, name] = /\+?ellps=(?!WGS84\b)(\S+)/.exec(text) ?? [];
  if (!term) return readProjString(text);
  const [figure] = (await lineOf(`E ${name}`)) ?? [];
  if (!figure) throw declined(`its ellipsoid, ${quote(name)}, is not known`);
  // Figures that are given outrank the name's.
  return readProjString(`${text.replace(term, "")} ${/\+(b|r?f)=/.test(text) ? figure.split(" ")[0] : figure}`);
}

export const listedHeightUnit = async (epsg: number): Promise<string | undefined> => (await lineOf(`V ${epsg}`))?.[0];

/** Of an EPSG code, or of "ESRI:" and a code. As in GDAL, ESRI's may come as if they were EPSG's. */
export async function codedDefinition(code: number | string): Promise<Definition> {
  const common = commonCrs(Number(code));
  if (common) return readProjString(common.proj);
  // Many of ESRI's codes have passed to EPSG, which has given two others a new meaning.
  const other = Number(code) ? `ESRI:${code}` : String(code).replace(/^ESRI:(?!2000[23]$)/, "");
  const line = (await lineOf(`C ${code}`)) ?? (await lineOf(`C ${other}`));
  if (!line) {
    const name = Number(code) ? `EPSG:${code}` : code;
    throw new RasterbookError("FormatError", `The CRS ${name} is not known, or its method is not supported.`);
  }
  const [geographic, unit, text] = line;
  const definition = await projDefinition(text);
  return {
    ...definition,
    unit: Number(unit),
    datum: { geographic, name: (await lineOf(`D ${geographic}`))?.[1].split(" ")[0] },
  };
}

export async function crsOfCode(epsg: number, near?: Near): Promise<Crs> {
  const common = commonCrs(epsg);
  if (common) return common;
  const [horizontal] = (await lineOf(`H ${epsg}`)) ?? [];
  if (horizontal) return { ...(await crsOfCode(Number(horizontal), near)), heightUnit: await heightUnitOf(epsg) };
  const crs = await definedCrs(await codedDefinition(epsg), near);
  return (await lineOf(`C ${epsg}`)) ? { ...crs, epsg, wkt: undefined } : crs;
}

const CODE =
  /^(?:(EPSG|ESRI):|urn:ogc:def:crs:(EPSG|ESRI):[\d.]*:|https?:\/\/www\.opengis\.net\/def\/crs\/(EPSG)\/\d+\/)?(\d+)(?:\+(?:EPSG:)?(\d+))?$/i;

export async function crsOfText(given: string, near?: Near): Promise<Crs> {
  const text = given
    .replaceAll("\0", "")
    .trim()
    .replace(/\s*\n\s*/g, given.includes("[") ? "" : " ");
  const [, authority, inUrn, , code, vertical] = CODE.exec(text) ?? [];
  if (code) {
    const crs = /ESRI/i.test(authority ?? inUrn ?? "")
      ? await definedCrs(await codedDefinition(`ESRI:${code}`), near)
      : await crsOfCode(Number(code), near);
    return vertical ? { ...crs, heightUnit: await heightUnitOf(Number(vertical)) } : crs;
  }
  if (/^((urn:ogc:def:crs:)?OGC:([\d.]*:)?CRS|CRS:|WGS ?)84$/i.test(text)) return crsOfCode(4326);
  if (/^(\+|proj=)/.test(text)) return definedCrs(await projDefinition(text), near);
  if (!/^\w+\s*[[(]/.test(text))
    throw new RasterbookError("FormatError", `${quote(text)} is not a CRS. Give an EPSG code, WKT or a PROJ string.`);
  const { definition, heightUnit, ...stated } = readWkt(text);
  const horizontal = typeof definition === "string" ? await projDefinition(definition) : definition;
  return definedCrs({ ...horizontal, heightUnit }, near, stated);
}
