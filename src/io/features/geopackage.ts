/* One layer of a GeoPackage. */
import { LINE, POINT, POLYGON } from "../../kernels/shapes/parts.ts";
import { ShapesBuilder } from "../../kernels/shapes/shapes.ts";
import { viewOf } from "../bytes/read.ts";
import { identifier, loadSqlite } from "../vector/sqlite.ts";
import { pickLayer, type Read, type Value, type Warn } from "./table.ts";

/** Well-known binary's types that only hold others. */
const COLLECTIONS = [4, 5, 6, 7, 11, 12];

/** Returns where the geometry ends. */
function addWkb(view: DataView, start: number, into: ShapesBuilder): number {
  const little = view.getUint8(start) === 1;
  let at = start - 3;
  const next = (): number => {
    at += 4;
    return view.getUint32(at, little);
  };
  const code = next();
  const type = (code & 0xffff) % 1000;
  // ISO counts Z and M in thousands, and older writers in the top bits.
  const step = 8 * ([2, 3, 3, 4][Math.floor((code & 0xffff) / 1000)] + (code >>> 31) + ((code >>> 30) & 1));
  function ring(count: number): number[] {
    const points = [];
    for (let i = 0; i < count; i++, at += step)
      points.push(view.getFloat64(at + 4, little), view.getFloat64(at + 12, little));
    return Number.isNaN(points[0]) ? [] : points;
  }
  if (type === 1) into.part(POINT, [ring(1)]);
  else if (type === 2) into.part(LINE, [ring(next())]);
  else if (type === 3)
    into.part(
      POLYGON,
      Array.from({ length: next() }, () => ring(next())),
    );
  else if (COLLECTIONS.includes(type)) for (let left = next(); left > 0; left--) at = addWkb(view, at + 4, into) - 4;
  else throw new Error("it holds curves or surfaces. Convert it with ogr2ogr -nlt CONVERT_TO_LINEAR");
  return at + 4;
}

const ENVELOPE_SIZES = [0, 32, 48, 48, 64];

function flatValue(value: unknown, type: string): Value {
  if (typeof value !== "bigint") return value instanceof Uint8Array ? null : (value as Value);
  return /^BOOL/i.test(type) ? value !== 0n : Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
}

/** The names of all its layers, tables and tile sets. A file that is no GeoPackage has none. */
export async function contentsOf(bytes: Uint8Array): Promise<string[]> {
  const database = new (await loadSqlite()).Database(bytes);
  try {
    return database.exec("SELECT table_name FROM gpkg_contents")[0].values.map(String);
  } catch {
    return [];
  } finally {
    database.close();
  }
}

export async function readGeoPackage(bytes: Uint8Array, wanted: string | undefined, warn: Warn): Promise<Read> {
  const database = new (await loadSqlite()).Database(bytes);
  const rowsOf = (query: string, ...values: string[]): unknown[][] => database.exec(query, values)[0]?.values ?? [];
  try {
    const isSpatial = rowsOf("SELECT 1 FROM sqlite_master WHERE name = 'gpkg_geometry_columns'").length > 0;
    const layers = isSpatial ? rowsOf("SELECT table_name FROM gpkg_geometry_columns ORDER BY rowid").map(String) : [];
    const layer = pickLayer(layers, wanted, warn);
    const [[geometry, srs, organization, code, definition]] = rowsOf(
      `SELECT column_name, g.srs_id, organization, organization_coordsys_id, definition FROM gpkg_geometry_columns g
       LEFT JOIN gpkg_spatial_ref_sys s ON s.srs_id = g.srs_id WHERE table_name = ?`,
      layer,
    ) as string[][];
    const fields = (rowsOf("SELECT name, type, pk FROM pragma_table_info(?)", layer) as string[][]).filter(
      ([name, type, isKey]) =>
        name.toLowerCase() !== geometry.toLowerCase() && !/^BLOB/i.test(type) && !(isKey && /^(ogc_)?fid$/i.test(name)),
    );
    const [builder, columns] = [new ShapesBuilder(), fields.map(([name]) => ({ name, values: [] as Value[] }))];
    const statement = database.prepare(
      `SELECT ${[geometry, ...fields.map(([name]) => name)].map(identifier)} FROM ${identifier(layer)}`,
    );
    while (statement.step()) {
      const [blob, ...values] = (statement.get as (params: null, config: object) => unknown[])(null, {
        useBigInt: true,
      });
      if (blob instanceof Uint8Array) addWkb(viewOf(blob), 8 + ENVELOPE_SIZES[(blob[3] >> 1) & 7], builder);
      builder.endFeature();
      for (const [i, value] of values.entries()) columns[i].values.push(flatValue(value, fields[i][1]));
    }
    const stated = Number(srs) > 0 && definition !== "undefined" ? definition : undefined;
    const crs = /^(EPSG|ESRI)$/i.test(organization) ? `${organization}:${code}` : (stated ?? undefined);
    return { shapes: builder.finish(), columns, crs, layers };
  } finally {
    database.close();
  }
}
