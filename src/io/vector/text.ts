/* GeoJSON, KML and CSV. */

import type { Polygon, Ring } from "../../kernels/objects/outlines.ts";
import { KIND_NAMES, LINE, POLYGON } from "../../kernels/shapes/parts.ts";
import { escapeXml } from "../formats/tiff/metadata.ts";
import { type Encoder, type Feature, featureAt, type Table, utf8 } from "./table.ts";

function textEncoder(
  ending: string,
  head: string,
  line: (feature: Feature, index: number) => string,
  tail = "",
): Encoder {
  let count = 0;
  return {
    add(features) {
      const lines = Array.from({ length: features.count }, (_, i) => line(featureAt(features, i), count++));
      return { [ending]: utf8(lines.join("")) };
    },
    finish: () => ({ heads: { [ending]: utf8(head) }, tails: { [ending]: utf8(tail) } }),
  };
}

function points(ring: Ring, between: string): string {
  const pairs = new Array<string>(ring.length / 2);
  for (let i = 0; i < ring.length; i += 2) pairs[i / 2] = `${ring[i]},${ring[i + 1]}`;
  return pairs.join(between);
}

export function geoJsonEncoder({ name, fields, crs, decimals }: Table): Encoder {
  const rounded = (ring: Ring): Ring =>
    decimals === undefined ? ring : ring.map((value) => Number(value.toFixed(decimals)));
  const keys = fields.map((field) => JSON.stringify(field.name));
  const coordinatesOf = (part: Polygon, kind: number): string => {
    const rings = part.map((ring) => `[${points(rounded(ring), "],[")}]`);
    return kind === POLYGON ? `[[${rings.join("],[")}]]` : kind === LINE ? `[${rings[0]}]` : rings[0];
  };
  function geometryOf(parts: Polygon[], kinds: number[]): string {
    if (parts.length === 0) return "null";
    if (kinds.some((kind) => kind !== kinds[0]))
      return `{"type":"GeometryCollection","geometries":[${parts.map((part, i) => geometryOf([part], [kinds[i]]))}]}`;
    const all = parts.map((part) => coordinatesOf(part, kinds[0]));
    return `{"type":"${parts.length > 1 ? "Multi" : ""}${KIND_NAMES[kinds[0]]}","coordinates":${parts.length > 1 ? `[${all}]` : all[0]}}`;
  }
  // RFC 7946 knows only WGS 84. Another CRS is named as the format's first version did, which GDAL still reads.
  const other = crs && crs.epsg !== 4326 && (crs.epsg ? `urn:ogc:def:crs:EPSG::${crs.epsg}` : crs.wkt);
  const about = {
    type: "FeatureCollection",
    name,
    crs: other ? { type: "name", properties: { name: other } } : undefined,
  };
  const line = ({ polygons, kinds, values }: Feature, index: number): string => {
    const properties = values.map((value, i) => `${keys[i]}:${JSON.stringify(value)}`);
    return `${index > 0 ? "," : ""}\n{"type":"Feature","properties":{${properties}},"geometry":${geometryOf(polygons, kinds)}}`;
  };
  return textEncoder("geojson", `${JSON.stringify(about).slice(0, -1)},"features":[`, line, "\n]}\n");
}

/** XML cannot hold control characters, not even escaped. */
const xml = (value: number | string): string => escapeXml(String(value).replace(/[\p{Cc}\uFFFE\uFFFF]/gu, " "));

export function kmlEncoder({ name, fields }: Table): Encoder {
  const names = fields.map((field) => xml(field.name));
  const boundary = (ring: Ring, i: number): string => {
    const side = i === 0 ? "outerBoundaryIs" : "innerBoundaryIs";
    return `<${side}><LinearRing><coordinates>${points(ring, " ")}</coordinates></LinearRing></${side}>`;
  };
  const line = ({ polygons, kinds, values }: Feature): string => {
    const data = values.map((value, i) =>
      value === null ? "" : `<SimpleData name="${names[i]}">${xml(value)}</SimpleData>`,
    );
    const shapes = polygons
      .map((part, i) => {
        const inside =
          kinds[i] === POLYGON ? part.map(boundary).join("") : `<coordinates>${points(part[0], " ")}</coordinates>`;
        return `<${KIND_NAMES[kinds[i]]}>${inside}</${KIND_NAMES[kinds[i]]}>`;
      })
      .join("");
    const geometry = polygons.length > 1 ? `<MultiGeometry>${shapes}</MultiGeometry>` : shapes;
    return `<Placemark><styleUrl>#outline</styleUrl><ExtendedData><SchemaData schemaUrl="#attributes">${data.join("")}</SchemaData></ExtendedData>${geometry}</Placemark>\n`;
  };
  // Readers take KML's whole types as 32 bits with a sign, which a label may not fit.
  const schema = fields.map(
    ({ type }, i) => `<SimpleField name="${names[i]}" type="${type === "text" ? "string" : "double"}"/>`,
  );
  const head = `<?xml version="1.0" encoding="UTF-8"?>
<kml xmlns="http://www.opengis.net/kml/2.2"><Document>
<Style id="outline"><LineStyle><color>ff00ffff</color></LineStyle><PolyStyle><color>2000ffff</color></PolyStyle></Style>
<Schema name="${xml(name)}" id="attributes">${schema.join("")}</Schema>
<Folder><name>${xml(name)}</name>
`;
  return textEncoder("kml", head, line, "</Folder></Document></kml>\n");
}

/** A spreadsheet would run a text that starts as a formula does, so an apostrophe goes before it. */
function cell(value: number | string | null): string {
  if (typeof value !== "string") return String(value ?? "");
  const text = /^[=+\-@\t\r]/.test(value) ? `'${value}` : value;
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

const csvLine = (values: Feature["values"], separator = ","): string => `${values.map(cell).join(separator)}\r\n`;

export function csvEncoder({ fields, separator }: Table): Encoder {
  const row = (values: Feature["values"]): string => csvLine(values, separator);
  return textEncoder("csv", row(fields.map(({ name }) => name)), ({ values }) => row(values));
}

/** With a byte-order mark, without which Excel does not take it for UTF-8. */
export function csvOf(rows: Record<string, unknown>[]): Blob {
  const heads = [...new Set(rows.flatMap(Object.keys))];
  const plain = (value: unknown): number | string | null =>
    typeof value === "number" ? value : (value?.toString() ?? null);
  return new Blob(["\ufeff", csvLine(heads), ...rows.map((row) => csvLine(heads.map((head) => plain(row[head]))))], {
    type: "text/csv",
  });
}
