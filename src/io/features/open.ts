/* Reads a file of features, whatever its format. Each reader loads when it is first needed. */
import { type Crs, WGS84 } from "../../crs/crs.ts";
import { parseCrs } from "../../crs/epsg.ts";
import { messageOf, plural, quote, RasterbookError } from "../../errors.ts";
import type { FileAddress } from "../../host/address.ts";
import { findSidecars, type SidecarKind } from "../../host/sidecar-names.ts";
import { boxOfPoints } from "../../kernels/shapes/parts.ts";
import { pickShapes, ringsOfPart, type Shapes } from "../../kernels/shapes/shapes.ts";
import { acrossAntimeridian } from "../../raster/reproject.ts";
import { decodeText, openBytes, readWhole } from "../bytes/read.ts";
import { readSidecar } from "../sidecars/find.ts";
import { readGeoJson } from "./geojson.ts";
import { type FeatureTable, pickLayer, type Read, type VectorReading, type Warn } from "./table.ts";

interface Content {
  name: string;
  bytes: Uint8Array;
  beside(kind: SidecarKind): Promise<Uint8Array | undefined>;
}

const LARGEST_UNPACKED = 2 ** 29;
/** What an SQLite file has at byte 18 if it keeps its latest changes beside it. */
const WRITE_AHEAD = 2;

const bytesAt = (file: FileAddress): Promise<Uint8Array> => readWhole(openBytes(file));

async function textBeside({ beside }: Content, kind: SidecarKind): Promise<string | undefined> {
  const bytes = await beside(kind);
  return (bytes && decodeText(bytes, "windows-1252").trim()) || undefined;
}

async function readShapefile(content: Content, { encoding }: VectorReading, warn: Warn): Promise<Read> {
  const [{ readShapes }, { readDbase }] = await Promise.all([import("./shapefile.ts"), import("./dbase.ts")]);
  const [shx, dbf, cpg, crs] = await Promise.all([
    content.beside("shx"),
    content.beside("dbf"),
    textBeside(content, "cpg"),
    textBeside(content, "prj"),
  ]);
  const shapes = readShapes(content.bytes, shx);
  if (!dbf) {
    warn("has no .dbf beside it, and so no fields");
    return { shapes, columns: [], crs };
  }
  const { columns, kept, count } = readDbase(dbf, encoding ?? cpg, warn);
  if (count !== shapes.objects.length - 1)
    throw new Error(
      `it has ${plural(shapes.objects.length - 1, "shape")}, but its .dbf has ${plural(count, "record")}`,
    );
  return { shapes: kept.length < count ? pickShapes(shapes, kept) : shapes, columns, crs };
}

async function readArchive({ bytes }: Content, reading: VectorReading, warn: Warn): Promise<Read> {
  const { unzipSync } = await import("fflate");
  const sizes = new Map<string, number>();
  unzipSync(bytes, { filter: ({ name, originalSize }) => !sizes.set(name, originalSize) });
  function unpack(name: string): Uint8Array {
    if ((sizes.get(name) as number) > LARGEST_UNPACKED)
      throw new Error(`${quote(name)} in it is past the limit of 512 MiB`);
    return unzipSync(bytes, { filter: (file) => file.name === name })[name];
  }
  const names = [...sizes.keys()].filter((name) => !/(^|\/)(__MACOSX\/|\.)/.test(name));
  if (names.includes("xl/workbook.xml") || names.includes("content.xml"))
    throw new Error("it is a spreadsheet. Save it as CSV");
  const found =
    [/\.(shp|kml|gpkg|geojson)$/i, /\.(json|csv)$/i]
      .map((ending) => names.filter((name) => ending.test(name)))
      .find(({ length }) => length > 0) ?? [];
  // GDAL's doc.kml only links to the layers.
  const isIndex = (name: string): boolean =>
    /(^|\/)doc\.kml$/i.test(name) && !decodeText(unpack(name), "windows-1252").includes("Placemark");
  const mains = found.length > 1 ? found.filter((name) => !isIndex(name)) : found;
  const stems = mains.map((name) => name.replace(/^.*\/|\.\w+$/g, ""));
  const layers = new Set(stems).size === stems.length ? stems : mains;
  const isNested = mains.length === 1 && /\.gpkg$/i.test(mains[0]);
  const name = isNested ? mains[0] : mains[layers.indexOf(pickLayer(layers, reading.layer, warn))];
  const sidecars = new Map(findSidecars(name, names));
  const beside: Content["beside"] = async (kind) =>
    sidecars.has(kind) ? unpack(sidecars.get(kind) as string) : undefined;
  return {
    layers,
    ...(await readContent(
      { name, bytes: unpack(name), beside },
      isNested ? reading : { ...reading, layer: undefined },
      warn,
    )),
  };
}

function parseFeatures(text: string): unknown {
  // Python writes NaN, which JSON does not have, and a number would round a long code.
  const mend = (word: string): string =>
    word === "NaN" ? "null" : word[0] === '"' || Number.isSafeInteger(Number(word)) ? word : `"${word}"`;
  const mended = (): string => text.replace(/"(?:[^"\\]|\\.)*"|\bNaN\b|(?<=:\s*)-?\d{16,20}(?=\s*[,}])/g, mend);
  try {
    return JSON.parse(/:\s*(NaN\b|-?\d{16})/.test(text) ? mended() : text);
  } catch (cause) {
    try {
      return text
        .split(/[\r\n\p{Cc}]+(?=\{)/u)
        .filter(Boolean)
        .map((line) => JSON.parse(line));
    } catch {
      throw new Error(`it is not JSON: ${messageOf(cause)}`, { cause });
    }
  }
}

async function readContent(content: Content, reading: VectorReading, warn: Warn): Promise<Read> {
  const { name, bytes } = content;
  const head = String.fromCharCode(...bytes.subarray(0, 1024));
  if (head.startsWith("PK\x03\x04")) return readArchive(content, reading, warn);
  if (head.startsWith("SQLite format 3")) {
    if (bytes[18] === WRITE_AHEAD && (await content.beside("wal"))?.length)
      warn("may have changes in its -wal file, which are not read. Close the program that has it open");
    return (await import("./geopackage.ts")).readGeoPackage(bytes, reading.layer, warn);
  }
  if (head.startsWith("\0\0\x27\x0a")) return readShapefile(content, reading, warn);
  const start = /^(?:\xef\xbb\xbf|\xff\xfe|\xfe\xff)?[\s\p{Cc}]*(.?)/su.exec(head)?.[1];
  const isTable = /\.(csv|tsv|txt)$/i.test(name.split("?")[0]);
  if (!isTable && (start === "{" || start === "["))
    return readGeoJson(parseFeatures(decodeText(bytes, "windows-1252").trim()));
  if (!isTable && start === "<") return (await import("./kml.ts")).readKml(bytes, warn);
  if (bytes.length === 0) throw new Error("it is empty");
  if (!isTable && (head.includes("\0") || /\.\w+$/.test(name.split("?")[0])))
    throw new Error(
      "it is not GeoJSON, a Shapefile, a GeoPackage, KML, KMZ or CSV. A raster opens with loadLocalRaster",
    );
  const [read, stated] = [(await import("./csv.ts")).readCsv(bytes, reading, warn), await textBeside(content, "prj")];
  return stated ? { ...read, crs: stated, guessed: false } : read;
}

const GIVE_CRS = 'Give its CRS, such as "EPSG:2154", in the option crs of inter.VectorLayer';

/** The CRS, or why there is none. */
async function settleCrs(
  { shapes, crs: stated, guessed }: Read,
  given: VectorReading["crs"],
  warn: Warn,
): Promise<Crs | string> {
  const text = given ?? stated;
  if (text === undefined) return `states no CRS; a Shapefile has that in its .prj. ${GIVE_CRS}`;
  if (shapes.points.length === 0) return parseCrs(String(text)).catch(() => WGS84);
  const [left, bottom, right, top] = boxOfPoints(shapes.points);
  const crs = await parseCrs(String(text), [(left + right) / 2, (bottom + top) / 2]).catch(
    (error) => `has a CRS that cannot be used. ${messageOf(error)} ${GIVE_CRS}`,
  );
  if (typeof crs === "string" || !crs.geographic) return crs;
  const [across, up] = [Math.max(-left, right) * crs.unit, Math.max(-bottom, top) * crs.unit];
  if (across > 540 || up > 90.001) {
    const advice =
      across <= 90 && up <= 180 ? "Are latitude and longitude swapped? The longitude comes first" : GIVE_CRS;
    return `has coordinates that are not degrees: x from ${left} to ${right}, and y from ${bottom} to ${top}. ${advice}`;
  }
  if (guessed && given === undefined)
    warn("states no CRS, and its x and y are taken as longitude and latitude. If they are not, give { crs }");
  if (crs.unit === 1 && right - left > 270 && crossesAntimeridian(shapes))
    warn("has edges that span over 270° of longitude, and are taken the short way, across the antimeridian");
  return crs;
}

const crossesAntimeridian = (shapes: Shapes): boolean =>
  shapes.kinds.some((kind, part) => ringsOfPart(shapes, part).some((ring) => acrossAntimeridian(kind, ring) !== ring));

export interface FeatureOrder {
  name: string;
  /** One of these. */
  file?: FileAddress;
  geojson?: unknown;
  reading: VectorReading;
}

export async function readFeatures({ name, file, geojson, reading }: FeatureOrder): Promise<FeatureTable> {
  const warnings: string[] = [];
  const warn: Warn = (message) => void warnings.push(`${quote(name)} ${message}.`);
  try {
    const read = file
      ? await readContent(
          { name, bytes: await bytesAt(file), beside: (kind) => readSidecar(file, kind, bytesAt) },
          reading,
          warn,
        )
      : readGeoJson(geojson);
    const { shapes, columns, layers = [] } = read;
    if (reading.layer !== undefined && layers.length === 0) warn("has no layers to pick from, so all of it is read");
    if (!shapes.points.every(Number.isFinite)) throw new Error("a coordinate in it is not a number");
    const crs = await settleCrs(read, reading.crs, warn);
    return {
      shapes,
      columns,
      layers,
      warnings,
      count: shapes.objects.length - 1,
      crs: typeof crs === "string" ? `${quote(name)} ${crs}.` : crs,
    };
  } catch (cause) {
    if (cause instanceof RasterbookError) throw cause;
    const reason = cause instanceof RangeError ? "it is cut short or damaged" : messageOf(cause).replace(/\.$/, "");
    throw new RasterbookError("FormatError", `Cannot read ${quote(name)}: ${reason}.`, { cause });
  }
}
