/* What every vector format is given. */

import { type Outlines, type Polygon, polygonsOf } from "../../kernels/objects/outlines.ts";
import type { Samples } from "../../kernels/samples.ts";
import { type Box, boxOfPoints, POLYGON } from "../../kernels/shapes/parts.ts";

export interface Field {
  name: string;
  type: "integer" | "real" | "text";
  /** The most bytes that a value takes as text, if that is known. */
  width?: number;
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
  /** The kinds of part that the features have, and whether any has several. By default, many polygons. */
  geometry?: { kinds: number[]; multiple: boolean };
  /** Absent for an image's own coordinates. */
  crs?: { epsg?: number; wkt: string };
}

export interface Features {
  count: number;
  /** Outer rings run anticlockwise, and holes clockwise. */
  outlines: Outlines & { kinds?: Uint8Array };
  /** Per field. A number that is not finite stands for null. */
  columns: (Samples | (string | null)[])[];
}

export interface Feature {
  /** Its parts, and the kind of each. */
  polygons: Polygon[];
  kinds: number[];
  values: (number | string | null)[];
}

export function featureAt({ outlines, columns }: Features, index: number): Feature {
  const values = columns.map(({ [index]: value }) =>
    typeof value === "number" && !Number.isFinite(value) ? null : value,
  );
  const polygons = polygonsOf(outlines, index);
  return { polygons, kinds: polygons.map((_, i) => outlines.kinds?.[outlines.objects[index] + i] ?? POLYGON), values };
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

/** It also makes `extent` hold the object. */
export function boxOf({ objects, polygons, rings, points }: Outlines, object: number, extent: Box): Box {
  const box = boxOfPoints(points, rings[polygons[objects[object]]], rings[polygons[objects[object + 1]]]);
  if (box[0] <= box[2]) boxOfPoints(box, 0, 4, extent);
  return box;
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
