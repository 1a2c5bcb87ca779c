/* A STAC item as the engine sees it. */
import { ARRAY_OF, type PixelType } from "../kernels/samples.ts";
import type { Bounds } from "../raster/bounds.ts";
import { commonCrs } from "../raster/crs.ts";
import type { Grid } from "../raster/grid.ts";
import { type Footprint, readFootprint } from "./footprint.ts";
import type { StacAsset, StacBand, StacItem } from "./stac.ts";
import { type FoundItem, resolveLink } from "./static.ts";

/** One band of one of a scene's files. */
export interface SceneBand {
  name: string;
  aliases: string[];
  url: string;
  tokens?: string;
  /** From 0, within the file. */
  index: number;
  type?: PixelType;
  nodata?: number;
  /** What the catalogue says turns a stored value into a physical one. */
  stated: { scale?: number; offset?: number };
  /** What we add to each stored value. */
  offset: number;
  /** Set if the offset is in doubt: the address of the file whose values settle it. */
  witness?: string;
  grid?: Grid;
}

export interface Scene {
  id: string;
  /** Milliseconds since 1970. The same twice for a scene of one instant. */
  period?: [number, number];
  bounds: Bounds;
  footprint: Footprint;
  properties: Record<string, unknown>;
  bands: SceneBand[];
}

export function readScene({ item, url, tokens }: FoundItem): Scene {
  const { datetime, start_datetime, end_datetime } = item.properties;
  const [start, end] = [datetime ?? start_datetime, datetime ?? end_datetime].map(parseInstant);
  const bands = Object.entries(item.assets).flatMap(([key, asset]) =>
    holdsData(asset) ? readBands(key, asset, item, url) : [],
  );
  return {
    id: item.id,
    period: Number.isNaN(start + end) ? undefined : [start, end],
    ...readFootprint(item),
    properties: item.properties,
    // A band's own file is preferred to a picture that also holds it, and a TIFF to other formats.
    bands: bands
      .map((band) => ({ ...band, tokens: /[?&]sig=/.test(band.url) ? undefined : tokens }))
      .sort((a, b) => +isPicture(a, item) - +isPicture(b, item) || +/\.jp2$/i.test(a.url) - +/\.jp2$/i.test(b.url)),
  };
}

/** A time with no zone is in UTC, as STAC's are. */
export function parseInstant(text: unknown): number {
  if (typeof text !== "string") return Number.NaN;
  const iso = text.trim().replace(" ", "T").toUpperCase();
  return Date.parse(iso.includes("T") && !/(Z|[+-]\d\d:?\d\d)$/.test(iso) ? `${iso}Z` : iso);
}

const isPicture = (band: SceneBand, item: StacItem): boolean =>
  band.aliases.some((key) => item.assets[key]?.roles?.includes("visual") || key === "visual");

function holdsData({ href, type, roles = [] }: StacAsset): boolean {
  if (roles.includes("thumbnail") || roles.includes("overview")) return false;
  return type ? /tiff|jp2/i.test(type) : /\.(tiff?|jp2)(\?|$)/i.test(href);
}

function readBands(key: string, asset: StacAsset, item: StacItem, base: string): SceneBand[] {
  const lists = [asset.bands, asset["eo:bands"], asset["raster:bands"]];
  const count = Math.max(1, ...lists.map((list) => list?.length ?? 0));
  const grid = readGrid(asset, item);
  return Array.from({ length: count }, (_, index) => {
    const field = <K extends keyof StacBand>(name: K): StacBand[K] =>
      lists.map((list) => list?.[index]?.[name]).find((value) => value !== undefined) ?? asset[name];
    const [type, nodata] = [field("data_type"), field("nodata")];
    const names = [
      field("name"),
      field("common_name") ?? field("eo:common_name"),
      count === 1 ? key : `${key}${index + 1}`,
    ];
    const [name, ...aliases] = names.filter((text) => text !== undefined);
    return {
      name,
      aliases: [...aliases, key],
      url: resolveLink(asset.href.replace(/^s3:\/\/([^/]+)/, "https://$1.s3.amazonaws.com"), base),
      index,
      type: type && Object.hasOwn(ARRAY_OF, type) ? (type as PixelType) : undefined,
      nodata: typeof nodata === "string" ? Number(nodata.replace(/inf$/, "Infinity")) : nodata,
      stated: { scale: field("scale") ?? field("raster:scale"), offset: field("offset") ?? field("raster:offset") },
      offset: 0,
      grid,
    };
  });
}

function readGrid(asset: StacAsset, { properties }: StacItem): Grid | undefined {
  const codeOf = (holder: StacAsset | StacItem["properties"]): number | undefined =>
    holder["proj:epsg"] ?? (holder["proj:code"] ? Number(holder["proj:code"].replace(/^EPSG:/, "")) : undefined);
  const crs = commonCrs(codeOf(asset) ?? codeOf(properties) ?? 0);
  const [height, width] = asset["proj:shape"] ?? properties["proj:shape"] ?? [];
  const [a, b, c, d, e, f] = asset["proj:transform"] ?? properties["proj:transform"] ?? [];
  // Some catalogues give the transform in GDAL's order. Only a north-up one is surely in STAC's.
  if (!crs || !width || f === undefined || b !== 0 || d !== 0) return undefined;
  return { crs, transform: [c, a, b, f, d, e], x: 0, y: 0, width, height };
}
