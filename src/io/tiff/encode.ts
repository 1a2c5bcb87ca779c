/* Lays out, shrinks and compresses the writer's tiles. Runs in the workers. */

import { allocate, bytesOf, isFloat, type Mask, type PixelType, type Samples, typeOf } from "../../kernels/samples.ts";
import { Workspace } from "../../kernels/workspace.ts";
import { TILE_SIZE } from "../../raster/grid.ts";
import { deflateLabels, deflateTile } from "../codecs/deflate.ts";
import { encodeLzw } from "../codecs/lzw.ts";
import { applyDifferences } from "./predictor.ts";

export interface TileFormat {
  type: PixelType;
  bandCount: number;
  /** How invalid pixels are marked: by a value that no valid pixel has, by a mask, or by the last band. */
  invalid: { nodata: number } | "mask" | "alpha";
  /** Set for a plain copy of a file, where invalid pixels keep what the file holds under them. */
  verbatim: boolean;
  /** Whether to store differences between neighbours, which helps measurements and hurts labels. */
  differences: boolean;
  /** Set for one band of labels. */
  labels: boolean;
  compression: "deflate" | "lzw" | "none";
  overviews: "average" | "nearest" | "none";
}

/** A square of interleaved samples. The mask is 0 outside the image too. */
export interface Tile {
  samples: Samples;
  mask: Uint8Array;
}

/** Each is framed as GDAL frames a COG's blocks: its length before it, and its last four bytes again after. */
export interface EncodedTile {
  data: Uint8Array;
  /** Absent if the format needs none, or if every pixel is valid. */
  mask?: Uint8Array;
}

export const FRAME = 4;
export const HALF = TILE_SIZE / 2;

export const blankOf = ({ invalid }: TileFormat): number => (typeof invalid === "object" ? invalid.nodata : 0);
export const usesDifferences = (format: TileFormat): boolean =>
  format.differences && !isFloat(format.type) && format.compression !== "none";

const ALL_VALID = new Uint8Array(TILE_SIZE ** 2).fill(1);

/** `values` are bands, or else one array that is already interleaved. The tile may take that over. */
export function layOutTile(values: Samples[], mask: Mask, width: number, format: TileFormat): Tile {
  const { type, bandCount, invalid, verbatim } = format;
  if (!mask && values[0].length === TILE_SIZE ** 2 * bandCount && typeOf(values[0]) === type)
    return { samples: values[0], mask: ALL_VALID };
  const tile = { samples: allocate(type, TILE_SIZE ** 2 * bandCount), mask: new Uint8Array(TILE_SIZE ** 2) };
  const height = (values[0].length * values.length) / bandCount / width;
  const blank = blankOf(format);
  const firstBlanked = !verbatim ? 0 : invalid === "alpha" ? bandCount - 1 : bandCount;
  for (let y = 0; y < height; y++) {
    const [from, to] = [y * width, y * TILE_SIZE];
    if (values.length === 1)
      tile.samples.set(values[0].subarray(from * bandCount, (from + width) * bandCount), to * bandCount);
    else
      for (const [k, band] of values.entries())
        for (let x = 0; x < width; x++) tile.samples[(to + x) * bandCount + k] = band[from + x];
    if (mask) tile.mask.set(mask.subarray(from, from + width), to);
    else tile.mask.fill(1, to, to + width);
    for (let x = 0; mask && x < width; x++) {
      if (mask[from + x] === 0)
        for (let k = firstBlanked; k < bandCount; k++) tile.samples[(to + x) * bandCount + k] = blank;
    }
  }
  return tile;
}

/** A quarter of the next overview's tile. Each pixel is the first valid one of four, or the mean of the valid ones. */
export function halveTile({ samples, mask }: Tile, format: TileFormat): Tile {
  const { type, bandCount, invalid } = format;
  const workspace = Workspace.open();
  const half = allocate(type, HALF ** 2 * bandCount).fill(blankOf(format));
  const [halfAt, maskAt] = [workspace.putSamples(half), workspace.allocate(Uint8Array, HALF ** 2).byteOffset];
  workspace.kernels.halveTile(
    ...[halfAt, maskAt, workspace.putSamples(samples), workspace.put(mask), TILE_SIZE, bandCount],
    ...[format.overviews === "average" ? 4 : 1, +(invalid === "alpha")],
    typeof invalid === "object" ? invalid.nodata : Number.NaN,
  );
  return {
    samples: workspace.takeSamples(type, halfAt, half.length),
    mask: workspace.take(Uint8Array, maskAt, HALF ** 2),
  };
}

async function framed(bytes: Uint8Array, { compression }: TileFormat, asLabels = false): Promise<Uint8Array> {
  const deflate = asLabels ? () => deflateLabels(bytes, TILE_SIZE) : deflateTile;
  const packed = compression === "deflate" ? await deflate(bytes) : compression === "lzw" ? encodeLzw(bytes) : bytes;
  const block = new Uint8Array(packed.length + 2 * FRAME);
  new DataView(block.buffer).setUint32(0, packed.length, true);
  block.set(packed, FRAME);
  block.set(packed.subarray(-FRAME), FRAME + packed.length);
  return block;
}

/** This spoils the tile's samples. */
export async function compressTile(
  { samples, mask }: Tile,
  format: TileFormat,
  hasGaps: boolean,
): Promise<EncodedTile> {
  const bytes = new Uint8Array(samples.buffer, samples.byteOffset, samples.byteLength);
  if (usesDifferences(format))
    applyDifferences(bytes, bytesOf(format.type), TILE_SIZE * format.bandCount, format.bandCount);
  return {
    data: await framed(bytes, format, format.labels && bytesOf(format.type) === 4 && !usesDifferences(format)),
    mask: format.invalid === "mask" && hasGaps ? await compressMask(mask, format) : undefined,
  };
}

export function compressMask(mask: Mask, format: TileFormat): Promise<Uint8Array> {
  const bits = new Uint8Array(TILE_SIZE ** 2 / 8).fill(mask ? 0 : 255);
  // The product gathers the low bits of four bytes into one nibble, the first byte's highest.
  const words = mask && new Int32Array(mask.buffer, mask.byteOffset, mask.length / 4);
  for (let i = 0; words && i < words.length; i++)
    bits[i >> 1] |= (Math.imul(words[i], 0x80402010) >>> 28) << (i & 1 ? 0 : 4);
  return framed(bits, format);
}
