/* What every vector format is given. */
import type { Polygon } from "../../kernels/objects/tracer.ts";

export interface Field {
  name: string;
  type: "integer" | "real" | "text";
}

/** What GDAL's options can set, for the formats that have it. */
export interface TableOptions {
  decimals?: number;
  separator?: string;
  idColumn?: string;
  geometryColumn?: string;
}

export interface Table extends TableOptions {
  name: string;
  fields: Field[];
  /** Absent for an image's own coordinates. */
  crs?: { epsg?: number; wkt: string };
}

/** Outer rings run anticlockwise, and holes clockwise. A value that is not finite is null. */
export interface Feature {
  polygons: Polygon[];
  values: (number | string | null)[];
}

/** Bytes for each of a format's files, by the ending of its name. */
export type Parts = Record<string, Uint8Array>;

export interface Ends {
  heads: Parts;
  tails?: Parts;
}

/** A file is its head, then what each `add` gave, then its tail. */
export interface Encoder {
  add(features: Feature[]): Parts;
  finish(): Ends | Promise<Ends>;
  /** Frees what the collector cannot. */
  close?(): void;
}

export type Box = [left: number, bottom: number, right: number, top: number];

export const emptyBox = (): Box => [Infinity, Infinity, -Infinity, -Infinity];

export function boxOf(polygons: Polygon[]): Box {
  let [left, bottom, right, top] = emptyBox();
  for (let k = 0; k < polygons.length; k++) {
    const outer = polygons[k][0];
    for (let i = 0; i < outer.length; i += 2) {
      left = Math.min(left, outer[i]);
      bottom = Math.min(bottom, outer[i + 1]);
      right = Math.max(right, outer[i]);
      top = Math.max(top, outer[i + 1]);
    }
  }
  return [left, bottom, right, top];
}

export function extend(extent: Box, box: Box): void {
  for (let i = 0; i < 4; i++) extent[i] = i < 2 ? Math.min(extent[i], box[i]) : Math.max(extent[i], box[i]);
}

export const utf8 = (text: string): Uint8Array => new TextEncoder().encode(text);

/** Numbers the names that would repeat, whatever their letter case. `join` puts a name and a suffix together. */
export function distinctNames(
  names: string[],
  join = (name: string, suffix: string): string => name + suffix,
): string[] {
  const taken = new Set<string>();
  return names.map((name) => {
    let own = join(name, "");
    for (let count = 2; taken.has(own.toLowerCase()); count++) own = join(name, `_${count}`);
    taken.add(own.toLowerCase());
    return own;
  });
}
