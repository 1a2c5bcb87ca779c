/* What every vector format is given. */

import { type Outlines, type Polygon, polygonsOf } from "../../kernels/objects/outlines.ts";
import type { Samples } from "../../kernels/samples.ts";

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

export interface Features {
  count: number;
  /** Outer rings run anticlockwise, and holes clockwise. */
  outlines: Outlines;
  /** Per field. A number that is not finite stands for null. */
  columns: (Samples | (string | null)[])[];
}

export interface Feature {
  polygons: Polygon[];
  values: (number | string | null)[];
}

export function featureAt({ outlines, columns }: Features, index: number): Feature {
  const values = columns.map(({ [index]: value }) =>
    typeof value === "number" && !Number.isFinite(value) ? null : value,
  );
  return { polygons: polygonsOf(outlines, index), values };
}

/** Bytes for each of a format's files, by the ending of its name. */
export type Parts = Record<string, Uint8Array>;

export interface Ends {
  heads: Parts;
  tails?: Parts;
}

/** A file is its head, then what each `add` gave, then its tail. */
export interface Encoder {
  add(features: Features): Parts;
  finish(): Ends | Promise<Ends>;
  /** Frees what the collector cannot. */
  close?(): void;
}

export type Box = [left: number, bottom: number, right: number, top: number];

export const emptyBox = (): Box => [Infinity, Infinity, -Infinity, -Infinity];

/** It also makes `extent` hold the object. */
export function boxOf({ objects, polygons, rings, points }: Outlines, object: number, extent: Box): Box {
  let left = Infinity;
  let bottom = Infinity;
  let right = -Infinity;
  let top = -Infinity;
  for (let i = rings[polygons[objects[object]]], end = rings[polygons[objects[object + 1]]]; i < end; i += 2) {
    left = Math.min(left, points[i]);
    bottom = Math.min(bottom, points[i + 1]);
    right = Math.max(right, points[i]);
    top = Math.max(top, points[i + 1]);
  }
  extent[0] = Math.min(extent[0], left);
  extent[1] = Math.min(extent[1], bottom);
  extent[2] = Math.max(extent[2], right);
  extent[3] = Math.max(extent[3], top);
  return [left, bottom, right, top];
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
