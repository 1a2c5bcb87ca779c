/* The vector formats, by the ending of a file's name. Each loads when it is first used. */
import type { Encoder, Table } from "./table.ts";

export interface VectorFormat {
  title: string;
  /** Whether its coordinates are longitudes and latitudes "always", or "by default". */
  wgs84?: "always" | "by default";
  /** Other files that belong with one of this format, and must not outlive it. */
  companions?: string[];
  start(table: Table): Promise<Encoder>;
}

const shapefile = async (table: Table): Promise<Encoder> => (await import("./shapefile.ts")).shapefileEncoder(table);
const text = (): Promise<typeof import("./text.ts")> => import("./text.ts");

export const VECTOR_FORMATS = new Map<string, VectorFormat>([
  [
    "shp",
    { title: "Shapefile", companions: ["shx", "dbf", "cpg", "prj", "qpj", "qix", "sbn", "sbx"], start: shapefile },
  ],
  [
    "zip",
    {
      title: "Shapefile, zipped",
      start: async (table) => (await import("./zip.ts")).zipped(await shapefile(table), table),
    },
  ],
  ["gpkg", { title: "GeoPackage", start: async (table) => (await import("./geopackage.ts")).geoPackageEncoder(table) }],
  ["geojson", { title: "GeoJSON", wgs84: "by default", start: async (table) => (await text()).geoJsonEncoder(table) }],
  ["kml", { title: "KML", wgs84: "always", start: async (table) => (await text()).kmlEncoder(table) }],
  ["csv", { title: "CSV of attributes", start: async (table) => (await text()).csvEncoder(table) }],
]);
