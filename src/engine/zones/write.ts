/* Writes rows with their features, in any vector format. */

import { host } from "#host";
import { WGS84 } from "../../crs/crs.ts";
import { wktOf } from "../../crs/wkt.ts";
import { quote, RasterbookError } from "../../errors.ts";
import { openBytes, readWhole } from "../../io/bytes/read.ts";
import type { Value } from "../../io/features/table.ts";
import { dbfNames, WIDEST_TEXT } from "../../io/vector/dbf.ts";
import { VECTOR_FORMATS, type VectorFormat } from "../../io/vector/formats.ts";
import { type Features as Batch, type Ends, type Field, type Parts, utf8 } from "../../io/vector/table.ts";
import { POLYGON } from "../../kernels/shapes/parts.ts";
import { mapParts, type Shapes, ShapesBuilder, turned } from "../../kernels/shapes/shapes.ts";
import { log } from "../../runtime/log.ts";
import { nextTask } from "../../runtime/next-task.ts";
import { withWarnings } from "../evaluate/whole-scenes.ts";
import { titleOf, writeVectorFiles } from "../export/vector-files.ts";
import type { Features } from "../sources/features.ts";

export interface WrittenTable {
  name: string;
  bytes: number;
  features: number;
  /** Set if the file has taken the place of another in the browser's store. */
  replaced?: true;
  warnings?: string[];
}

export interface Contents {
  heads: string[];
  rows: Record<string, Value>[];
  features?: Features;
  /** The feature of each row. */
  owners: number[];
  /** Set if GeoJSON is to keep their CRS. */
  inOwnCrs?: boolean;
}

/** So many rows are encoded before the page gets a turn. */
const BATCH = 2000;

/** Returns the format. */
export function checkTableName(name: string): string {
  const format = (typeof name === "string" && /.\.(\w+)$/s.exec(name)?.[1].toLowerCase()) || "";
  if (VECTOR_FORMATS.has(format)) return format;
  const endings = [...VECTOR_FORMATS.keys()].map((ending) => `.${ending}`).join(", ");
  throw new RasterbookError("ArgumentError", `A table's name must end in one of ${endings}, unlike ${quote(name)}.`);
}

function fieldOf(name: string, { rows }: Contents): Field {
  const values = rows.map((row) => row[name]).filter((value) => value !== null);
  const isText = values.some((value) => typeof value === "string");
  // A mean that happens to be whole in every row is still a real.
  const isWhole =
    !/^(mean|std|median|p[\d.]+)_|^area$/.test(name) && values.every((value) => Number.isSafeInteger(Number(value)));
  const width = values.reduce<number>(
    (most, value) => Math.max(most, isText ? utf8(String(value)).length : String(value).length),
    0,
  );
  return { name, type: isText ? "text" : isWhole ? "integer" : "real", width };
}

async function geometryFor(format: string, { features, owners, inOwnCrs }: Contents) {
  const { wgs84 } = VECTOR_FORMATS.get(format) as VectorFormat;
  if (!features || format === "csv") return { shapes: undefined, crs: undefined, geometry: undefined };
  const crs = wgs84 && !inOwnCrs ? WGS84 : features.crs;
  const shapes = crs.proj === features.crs.proj ? features.table.shapes : (await features.placedIn(crs)).shapes;
  const multiple = owners.some((feature) => shapes.objects[feature + 1] - shapes.objects[feature] > 1);
  return {
    shapes,
    crs: { epsg: crs.epsg, wkt: await wktOf(crs) },
    geometry: { kinds: [...new Set(shapes.kinds)], multiple },
  };
}

function outlinesOf(shapes: Shapes | undefined, owners: number[]): Shapes {
  if (shapes)
    return mapParts(
      shapes,
      (kind, rings, into) => into.part(kind, kind === POLYGON ? rings.map((ring, i) => turned(ring, i === 0)) : rings),
      owners,
    );
  const builder = new ShapesBuilder();
  for (const _ of owners) builder.endFeature();
  return builder.finish();
}

export async function encodeTable(
  title: string,
  format: string,
  contents: Contents,
  take: (parts: Parts) => Promise<void>,
): Promise<Ends & { count: number }> {
  const { heads, rows, owners } = contents;
  const fields = heads.map((name) => fieldOf(name, contents));
  const { shapes, ...about } = await geometryFor(format, contents);
  const encoder = await (VECTOR_FORMATS.get(format) as VectorFormat).start({ name: title, fields, ...about });
  try {
    for (let from = 0; from < rows.length; from += BATCH) {
      const some = rows.slice(from, from + BATCH);
      const columns: Batch["columns"] = fields.map(({ name, type }) =>
        type === "text"
          ? some.map((row) => (row[name] === null ? null : String(row[name])))
          : Float64Array.from(some, (row) => Number(row[name] ?? Number.NaN)),
      );
      await take(
        encoder.add({ count: some.length, outlines: outlinesOf(shapes, owners.slice(from, from + BATCH)), columns }),
      );
      await nextTask();
    }
    return { ...(await encoder.finish()), count: rows.length };
  } finally {
    encoder.close?.();
  }
}

function lossesInShapefile(contents: Contents): string[] {
  const fields = contents.heads.map((name) => fieldOf(name, contents));
  const renamed = dbfNames(fields).flatMap((name, i) =>
    name === fields[i].name ? [] : `${fields[i].name} as ${name}`,
  );
  return [
    ...(renamed.length > 0 ? [`A Shapefile's names have at most 10 letters, so it has ${renamed.join(", ")}.`] : []),
    ...fields.flatMap(({ name, width = 0 }) =>
      width > WIDEST_TEXT ? `A Shapefile cuts the texts of ${quote(name)} to ${WIDEST_TEXT} bytes.` : [],
    ),
  ];
}

/** The file is written whole, which would lose its other layers. */
async function checkOneLayer(name: string): Promise<void> {
  const bytes = await host
    .locate(name, undefined)
    .then((file) => readWhole(openBytes(file)))
    .catch(() => undefined);
  const layers = bytes ? await (await import("../../io/features/geopackage.ts")).contentsOf(bytes) : [];
  if (layers.length > 1)
    throw new RasterbookError(
      "ArgumentError",
      `${quote(name)} has the layers ${layers.map(quote).join(", ")}, which writing it would replace. Give another name, or delete it first.`,
    );
}

export async function writeTable(
  given: string,
  contents: Contents,
  { download }: { download?: boolean },
): Promise<WrittenTable> {
  const name = host.zips && checkTableName(given) === "shp" ? given.replace(/\w+$/, "zip") : given;
  const format = checkTableName(name);
  const replaced = await host.stores?.(name);
  if (format === "gpkg" && replaced !== false) await checkOneLayer(name);
  const written = await writeVectorFiles(name, format, (take) => encodeTable(titleOf(name), format, contents, take));
  const warnings = format === "shp" || format === "zip" ? lossesInShapefile(contents) : [];
  for (const warning of warnings) log("WARNING", warning);
  if (replaced) log("WARNING", `${quote(name)} has replaced the stored file of that name.`);
  if (download !== false) await host.offer(name);
  return withWarnings({ name, ...written, ...(replaced && { replaced }) }, warnings);
}
