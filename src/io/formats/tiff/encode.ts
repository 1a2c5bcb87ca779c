/* Lays out, shrinks and compresses the writer's tiles. Runs in the workers. */

import { maskOf, simplifyMask } from "../../../kernels/masks.ts";
import {
  allocate,
  bytesOf,
  isFloat,
  type PixelType,
  type Samples,
  typeOf,
  type Validity,
} from "../../../kernels/samples.ts";
import { unwritten } from "../../../kernels/spares.ts";
import { fewValues } from "../../../kernels/statistics.ts";
import type { Rect } from "../../../kernels/tiling.ts";
import { Workspace } from "../../../kernels/workspace.ts";
import { cellsOver, TILE_SIZE } from "../../../raster/grid.ts";
import { paste } from "../../../raster/raster.ts";
import type { Size } from "../../../raster/warp.ts";
import { deflateLabels, deflateTile } from "../../codecs/deflate.ts";
import { encodeLzw } from "../../codecs/lzw.ts";
import { applyDifferences } from "../../codecs/predictor.ts";

export interface TileFormat {
  type: PixelType;
  bandCount: number;
  /** The file's blocks. A strip ends with the image, and is not framed. */
  block: Size & { strip: boolean };
  /** What one job encodes: a whole number of blocks. */
  tile: Size;
  /** What invalid pixels hold. */
  blank: number;
  /** What marks them: that value, the last band, or a mask. With "either", the writer is told at the end. */
  invalid: "nodata" | "alpha" | "mask" | "either";
  /** Set for a plain copy of a file, where masked pixels keep what the file holds under them. */
  verbatim: boolean;
  /** Whether to store differences between neighbours, which helps measurements and hurts labels. */
  differences: boolean;
  /** Set for one band of labels. */
  labels: boolean;
  compression: "deflate" | "lzw" | "none";
  /** "auto" takes the nearest where there are few enough values to be classes, and averages elsewhere. */
  overviews: "average" | "nearest" | "auto" | "none";
}

/** Interleaved samples. The mask tells where any band is valid, and is 0 outside the image too. */
export interface Tile {
  samples: Samples;
  mask: Uint8Array;
  hasGaps: boolean;
  /** Set if some pixels are valid in only some bands. The others then hold the blank. */
  uneven?: boolean;
  /** For "auto" overviews, once it is known. */
  classes?: boolean;
}

/** Each is framed as GDAL frames a COG's blocks: its length before it, and its last four bytes again after. */
export interface EncodedBlock {
  /** Its corner in the tile. */
  x: number;
  y: number;
  data: Uint8Array;
  /** Absent if the format needs none, or if every pixel is valid. */
  mask?: Uint8Array;
}

export const frameOf = ({ block }: TileFormat): number => (block.strip ? 0 : 4);

export const usesDifferences = (format: TileFormat): boolean =>
  format.differences && !isFloat(format.type) && format.compression !== "none";

const ALL_VALID = new Uint8Array(TILE_SIZE ** 2).fill(1);

/**
 * `values` are bands, or else one array that is already interleaved. The tile may take that over. `mask` tells where any
 * band is valid, and `masks` where each is.
 */
export function layOutTile(values: Samples[], { mask, masks }: Validity, width: number, format: TileFormat): Tile {
  const { type, bandCount, invalid, verbatim, blank } = format;
  const size = format.tile.width * format.tile.height;
  if (
    !mask &&
    !masks &&
    size === ALL_VALID.length &&
    values[0].length === size * bandCount &&
    typeOf(values[0]) === type
  )
    return { samples: values[0], mask: ALL_VALID, hasGaps: false };
  const tile = { samples: allocate(type, size * bandCount), mask: new Uint8Array(size) };
  const height = (values[0].length * values.length) / bandCount / width;
  const firstBlanked = !verbatim || invalid === "nodata" ? 0 : invalid === "alpha" ? bandCount - 1 : bandCount;
  // In a copy, NaN and a float32's extreme stay as they are: they are gaps by themselves.
  const stays = (value: number): boolean =>
    verbatim && (Number.isNaN(value) || (Math.abs(value) > 3.4e38 && Math.abs(value / blank - 1) < 1e-5));
  for (let y = 0; y < height; y++) {
    const [from, to] = [y * width, y * format.tile.width];
    if (values.length === 1)
      tile.samples.set(values[0].subarray(from * bandCount, (from + width) * bandCount), to * bandCount);
    else
      for (const [k, band] of values.entries())
        for (let x = 0; x < width; x++) tile.samples[(to + x) * bandCount + k] = band[from + x];
    if (mask) tile.mask.set(mask.subarray(from, from + width), to);
    else tile.mask.fill(1, to, to + width);
    for (let k = firstBlanked; k < bandCount; k++) {
      const own = maskOf({ mask, masks }, k);
      for (let x = 0, at = to * bandCount + k; own && x < width; x++, at += bandCount)
        if (own[from + x] === 0 && !stays(tile.samples[at])) tile.samples[at] = blank;
    }
  }
  return { ...tile, hasGaps: simplifyMask(mask) !== null, uneven: masks !== undefined };
}

/** A quarter of the next overview's tile. Each pixel is the first valid one of four, or the mean of the valid ones. */
export function halveTile(tile: Tile, format: TileFormat): Tile {
  const { type, bandCount, invalid, blank, overviews } = format;
  const { width, height } = format.tile;
  const classes =
    overviews === "auto" ? (tile.classes ?? fewValues(tile.samples) !== undefined) : overviews === "nearest";
  const size = (width * height) / 4;
  const workspace = Workspace.open();
  const half = allocate(type, size * bandCount).fill(blank);
  const [halfAt, maskAt] = [workspace.putSamples(half), workspace.allocate(Uint8Array, size).byteOffset];
  workspace.kernels.halveTile(
    ...[halfAt, maskAt, workspace.putSamples(tile.samples), workspace.put(tile.mask), width, height, bandCount],
    ...[classes ? 1 : 4, +(invalid === "alpha"), +(tile.uneven === true)],
    invalid === "nodata" || invalid === "either" ? half[0] : Number.NaN,
  );
  return {
    ...tile,
    samples: workspace.takeSamples(type, halfAt, half.length),
    mask: workspace.take(Uint8Array, maskAt, size),
    classes,
  };
}

async function framed(bytes: Uint8Array, format: TileFormat, asLabels = false): Promise<Uint8Array> {
  const { compression } = format;
  const deflate = asLabels ? () => deflateLabels(bytes, TILE_SIZE) : deflateTile;
  const packed = compression === "deflate" ? await deflate(bytes) : compression === "lzw" ? encodeLzw(bytes) : bytes;
  const frame = frameOf(format);
  const block = new Uint8Array(unwritten(packed.length + 2 * frame));
  block.set(packed, frame);
  if (frame === 0) return block;
  new DataView(block.buffer).setUint32(0, packed.length, true);
  block.set(packed.subarray(-frame), frame + packed.length);
  return block;
}

/** A rectangle of a tile, whose pixels each have `depth` samples. */
function cut(samples: Samples, depth: number, tile: Size, part: Rect): Samples {
  if (part.width === tile.width)
    return samples.subarray(part.y * part.width * depth, (part.y + part.height) * part.width * depth);
  const widened = ({ x, y, width, height }: Rect): Rect => ({ x: x * depth, y, width: width * depth, height });
  const result = allocate(typeOf(samples), part.width * part.height * depth);
  paste(result, widened(part), samples, widened({ ...tile, x: 0, y: 0 }));
  return result;
}

/** The blocks over the part of the tile that lies in the image, whose size is `used`. This spoils the tile's samples. */
export function compressTile(
  { samples, mask, hasGaps }: Tile,
  used: Size,
  format: TileFormat,
): Promise<EncodedBlock[]> {
  const { type, bandCount, block, tile, invalid } = format;
  const isUsual = block.width === TILE_SIZE && block.height === TILE_SIZE && !block.strip;
  const asLabels = format.labels && isUsual && bytesOf(type) === 4 && !usesDifferences(format);
  async function compress(cell: Rect): Promise<EncodedBlock> {
    const part = block.strip ? { ...cell, height: Math.min(cell.height, used.height - cell.y) } : cell;
    const own = cut(samples, bandCount, tile, part);
    const bytes = new Uint8Array(own.buffer, own.byteOffset, own.byteLength);
    if (usesDifferences(format)) applyDifferences(bytes, bytesOf(type), block.width * bandCount, bandCount);
    const needsMask = hasGaps && (invalid === "mask" || invalid === "either");
    return {
      x: cell.x,
      y: cell.y,
      data: await framed(bytes, format, asLabels),
      mask: needsMask ? await compressMask(cut(mask, 1, tile, part) as Uint8Array, format) : undefined,
    };
  }
  return Promise.all(cellsOver({ ...used, x: 0, y: 0 }, block.width, block.height).map(compress));
}

/** The mask of one block, with each row starting on a byte. */
export function compressMask(mask: Uint8Array, format: TileFormat): Promise<Uint8Array> {
  const { width } = format.block;
  const rowBytes = Math.ceil(width / 8);
  const bits = new Uint8Array(rowBytes * (mask.length / width));
  if (width % 8 === 0) {
    // The product gathers the low bits of four bytes into one nibble, the first byte's highest.
    const words = new Int32Array(mask.buffer, mask.byteOffset, mask.length / 4);
    for (let i = 0; i < words.length; i++) bits[i >> 1] |= (Math.imul(words[i], 0x80402010) >>> 28) << (i & 1 ? 0 : 4);
  } else {
    for (let p = 0, row = 0; p < mask.length; row += rowBytes)
      for (let x = 0; x < width; x++) bits[row + (x >> 3)] |= mask[p++] << (7 - (x & 7));
  }
  return framed(bits, format);
}
