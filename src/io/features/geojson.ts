/* GeoJSON: a collection, a feature, a bare geometry, or a list of those. */
import { quote } from "../../errors.ts";
import { LINE, POINT, POLYGON } from "../../kernels/shapes/parts.ts";
import { ShapesBuilder } from "../../kernels/shapes/shapes.ts";
import type { Column, Read, Value } from "./table.ts";

type Json = Record<string, unknown>;

const isRecord = (value: unknown): value is Json => typeof value === "object" && value !== null;

const KINDS = new Map([
  ["Point", POINT],
  ["LineString", LINE],
  ["Polygon", POLYGON],
]);

function listOf(value: unknown): unknown[] {
  if (Array.isArray(value)) return value;
  throw new Error(`${quote(value)} stands where a list should`);
}

function ringOf(positions: unknown): number[] {
  const ring = [];
  for (const position of listOf(positions)) {
    const [x, y] = listOf(position) as number[];
    if (!Number.isFinite(x) || !Number.isFinite(y)) throw new Error(`${quote(position)} is not a position`);
    ring.push(x, y);
  }
  return ring;
}

function addGeometry(geometry: unknown, into: ShapesBuilder): void {
  if (geometry === null || geometry === undefined) return;
  const { type, coordinates, geometries } = geometry as Json;
  if (type === "GeometryCollection") return void listOf(geometries).forEach((one) => void addGeometry(one, into));
  const kind = KINDS.get(String(type).replace(/^Multi/, ""));
  if (kind === undefined) throw new Error(`${quote(type)} is not a type of geometry`);
  for (const part of String(type).startsWith("Multi") ? listOf(coordinates ?? []) : [coordinates ?? []])
    if (listOf(part).length > 0)
      into.part(kind, (kind === POLYGON ? listOf(part) : kind === LINE ? [part] : [[part]]).map(ringOf));
}

/** From the member that the format's first version had. */
function crsOf({ crs }: Json): string | undefined {
  if (!isRecord(crs)) return typeof crs === "string" ? crs : undefined;
  const { name, code } = (crs.properties ?? {}) as Json;
  if (typeof name === "string" || code) return String(name ?? `EPSG:${code}`);
  throw new Error(`its crs member, ${quote(crs)}, names no CRS. Remove it, and give { crs }`);
}

const flatValue = (value: unknown): Value =>
  typeof value === "object" && value !== null
    ? JSON.stringify(value)
    : Number.isNaN(value)
      ? null
      : ((value ?? null) as Value);

export function readGeoJson(json: unknown): Read {
  const root = (Array.isArray(json) ? { type: "FeatureCollection", features: json } : (json ?? {})) as Json;
  if (!/^(Feature|Geometry|Multi|Point|LineString|Polygon)/.test(String(root.type)))
    throw new Error(root.type === "Topology" ? "it is TopoJSON. Convert it to GeoJSON" : "it is JSON, but not GeoJSON");
  const features = (root.type === "FeatureCollection" ? listOf(root.features) : [root]).map(
    (one): Json => (isRecord(one) && (one.type === "Feature" || "geometry" in one) ? one : { geometry: one }),
  );
  const [builder, columns] = [new ShapesBuilder(), new Map<string, Column>()];
  for (const [i, { geometry, properties }] of features.entries()) {
    try {
      addGeometry(geometry, builder);
    } catch (cause) {
      throw new Error(`in feature ${i + 1}, ${(cause as Error).message}`, { cause });
    }
    builder.endFeature();
    for (const [name, value] of Object.entries(isRecord(properties) ? properties : {})) {
      const column = columns.get(name) ?? { name, values: Array(features.length).fill(null) };
      columns.set(name, column);
      column.values[i] = flatValue(value);
    }
  }
  // Many writers only number the features.
  const hasIds = !columns.has("id") && features.some(({ id }, i) => id !== undefined && String(id) !== String(i));
  const ids = hasIds ? [{ name: "id", values: features.map(({ id }) => flatValue(id)) }] : [];
  return { shapes: builder.finish(), columns: [...ids, ...columns.values()], crs: crsOf(root) ?? "EPSG:4326" };
}
