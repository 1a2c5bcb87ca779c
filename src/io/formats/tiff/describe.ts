/* The tags that say what a GeoTIFF's pixels are, and where. */

import type { Crs, GeoKeys } from "../../../crs/crs.ts";
import { bytesOf, isFloat } from "../../../kernels/samples.ts";
import { applyAffine, type Grid, invertAffine, rpcOf } from "../../../raster/grid.ts";
import type { FileBand } from "../../image/raster-file.ts";
import { rpcToTag } from "../../image/rpc.ts";
import { type TileFormat, usesDifferences } from "./encode.ts";
import type { Field } from "./fields.ts";
import { CHAIN_ITEM, CLASS_ITEM, formatMetadata, type Item, KIND_ITEM } from "./metadata.ts";
import { ESRI_PREFIX, GEO_KEY, PHOTOMETRIC, SAMPLE_FORMAT, TAG, USER_DEFINED } from "./tags.ts";

export interface TiffPlan {
  grid: Grid;
  format: TileFormat;
  bands: FileBand[];
  /** Whether the first three bands are red, green and blue. */
  rgb: boolean;
  /** Whether the last band is alpha. */
  alpha: boolean;
  colours?: Uint32Array;
  /** The JSON of the chain that made it. */
  chain: string;
  /** By default, only if the file passes 4 GiB. */
  bigtiff?: boolean;
  /** Set if a file past 4 GiB is to be refused instead. */
  classic?: boolean;
}

/** For the image, and for each of its overviews. */
export function pixelFields({ format, rgb, alpha, colours }: TiffPlan, hasNodata: boolean): Field[] {
  const { type, bandCount, blank } = format;
  const each = (value: number): number[] => Array(bandCount).fill(value);
  const palette = colours && bandCount === 1 && (type === "uint8" || type === "uint16") ? colours : undefined;
  const fields: Field[] = [
    [TAG.bitsPerSample, "short", each(8 * bytesOf(type))],
    [TAG.sampleFormat, "short", each(SAMPLE_FORMAT[isFloat(type) ? "float" : type.startsWith("u") ? "uint" : "int"])],
    [TAG.samplesPerPixel, "short", [bandCount]],
    [TAG.photometric, "short", [rgb ? PHOTOMETRIC.rgb : palette ? PHOTOMETRIC.palette : PHOTOMETRIC.blackIsZero]],
    [TAG.predictor, "short", [usesDifferences(format) ? 2 : 1]],
  ];
  const UNASSOCIATED_ALPHA = 2;
  const extras = each(0).slice(rgb ? 3 : 1);
  if (extras.length > 0) fields.push([TAG.extraSamples, "short", alpha ? extras.with(-1, UNASSOCIATED_ALPHA) : extras]);
  if (hasNodata) fields.push([TAG.gdalNodata, "ascii", String(blank).toLowerCase().replace("infinity", "inf")]);
  if (palette) {
    const channel = (shift: number): number[] =>
      Array.from({ length: 256 ** bytesOf(type) }, (_, i) => 257 * (((palette[i] ?? 0) >>> shift) & 255));
    fields.push([TAG.colourMap, "short", [0, 8, 16].flatMap(channel)]);
  }
  return fields;
}

const UNKNOWN_UNIT = "unknown";

export function metadataField({ bands, chain, grid }: TiffPlan): Field {
  // The CRS's keys are repeated, and their unit of heights must not pass to values that no longer have it.
  const noUnit = grid.crs?.heightUnit && UNKNOWN_UNIT;
  const items = bands.flatMap(({ name, kind, classes, scale, offset, unit = noUnit }, sample): Item[] => [
    ...Object.entries({ description: name, scale, offset, unittype: unit }).flatMap(([role, value]) =>
      value === undefined ? [] : [{ name: role.toUpperCase(), role, sample, value: String(value) }],
    ),
    ...(kind ? [{ name: KIND_ITEM, sample, value: kind }] : []),
    ...(classes ?? []).flatMap((value, i) => (value ? { name: CLASS_ITEM + i, sample, value } : [])),
  ]);
  // Without this, Orfeo ToolBox ignores the RPC tag.
  const forOtb = grid.crs?.sensor || grid.crs?.control?.sensor ? [{ name: "METADATATYPE", value: "OTB" }] : [];
  return [TAG.gdalMetadata, "ascii", formatMetadata([{ name: CHAIN_ITEM, value: chain }, ...forOtb, ...items])];
}

export function positionFields(grid: Grid): Field[] {
  const { crs, keys, transform: t, x, y } = grid;
  const rpc = rpcOf(grid);
  if (rpc) return [[TAG.rpc, "double", rpcToTag(rpc)]];
  const [left, top] = applyAffine(t, x, y);
  if (crs?.control) {
    const ties = crs.control.points.flatMap(([column, row, east, north]) => {
      const [u, v] = invertAffine(t, column, row);
      return [u - x, v - y, 0, east, north, 0];
    });
    const model = crs.control.sensor ? positionFields({ ...grid, crs: crs.control.sensor }) : [];
    return [[TAG.tiepoint, "double", ties], ...keyFields(keysOf(crs.control.base)), ...model];
  }
  if (!crs && [left, t[1], t[2], top, t[4], t[5]].join() === "0,1,0,0,0,1") return [];
  const fields: Field[] =
    t[2] === 0 && t[4] === 0 && t[1] > 0 && t[5] < 0
      ? [
          [TAG.pixelScale, "double", [t[1], -t[5], 0]],
          [TAG.tiepoint, "double", [0, 0, 0, left, top, 0]],
        ]
      : [[TAG.transformation, "double", [t[1], t[2], 0, left, t[4], t[5], 0, top, 0, 0, 0, 0, 0, 0, 0, 1]]];
  const described = crs ? keysOf(crs) : keys;
  return described ? [...fields, ...keyFields(described)] : fields;
}

const PIXEL_IS_AREA = 1;

function keysOf({ keys, epsg, geographic, wkt = "" }: Crs): GeoKeys {
  if (keys) return keys;
  const ascii = epsg ? "" : `${ESRI_PREFIX}${wkt.normalize("NFKD").replace(/[^ -{}]/g, "")}|`;
  const directory = [
    [1, 1, 0, 3],
    [GEO_KEY.modelType, 0, 1, epsg ? (geographic ? 2 : 1) : USER_DEFINED],
    [GEO_KEY.rasterType, 0, 1, PIXEL_IS_AREA],
    epsg
      ? [geographic ? GEO_KEY.geographicCrs : GEO_KEY.projectedCrs, 0, 1, epsg]
      : [GEO_KEY.projectedCitation, TAG.geoAscii, ascii.length, 0],
  ].flat();
  return { directory, doubles: [], ascii };
}

function keyFields({ directory, doubles, ascii }: GeoKeys): Field[] {
  // We always give a pixel's corner, even if the source gave its centre.
  const cornered = directory.map((value, i) =>
    i > 4 && i % 4 === 3 && directory[i - 3] === GEO_KEY.rasterType ? PIXEL_IS_AREA : value,
  );
  const fields: Field[] = [[TAG.geoKeys, "short", cornered]];
  if (doubles.length > 0) fields.push([TAG.geoDoubles, "double", doubles]);
  if (ascii) fields.push([TAG.geoAscii, "ascii", ascii]);
  return fields;
}
