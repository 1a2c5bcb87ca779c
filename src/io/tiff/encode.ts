/* Compresses one tile for the writer. Runs in the workers. */
import { host } from "#host";
import { allocate, bytesOf, isFloat, type Mask, type PixelType, type Samples } from "../../kernels/samples.ts";
import { TILE_SIZE } from "../../raster/grid.ts";
import { applyDifferences } from "./predictor.ts";

export interface TileFormat {
  type: PixelType;
  bandCount: number;
  /** How invalid pixels are marked: by a value that no valid pixel has, by a mask, or by the fourth band. */
  invalid: { nodata: number } | "mask" | "alpha";
  /** Whether to store differences between neighbours, which helps measurements and hurts labels. */
  differences: boolean;
}

export interface EncodedTile {
  data: Uint8Array;
  /** Absent if every pixel is valid, or if the format needs no mask. */
  mask?: Uint8Array;
}

/** `values` are bands, or else one array that is already interleaved. A partial tile is padded. */
export async function encodeTile(
  values: Samples[],
  mask: Mask,
  width: number,
  format: TileFormat,
): Promise<EncodedTile> {
  const { type, bandCount, invalid } = format;
  const rowLength = TILE_SIZE * bandCount;
  const tile = allocate(type, TILE_SIZE * rowLength);
  const height = (values[0].length * values.length) / bandCount / width;
  for (let y = 0; y < height; y++) {
    if (values.length === 1) {
      tile.set(values[0].subarray(y * width * bandCount, (y + 1) * width * bandCount), y * rowLength);
      continue;
    }
    values.forEach((band, offset) => {
      for (let x = 0; x < width; x++) tile[y * rowLength + x * bandCount + offset] = band[y * width + x];
    });
  }
  if (mask) {
    const blank = typeof invalid === "object" ? invalid.nodata : 0;
    for (let y = 0, p = 0; y < height; y++) {
      for (let i = y * rowLength, end = p + width; p < end; p++, i += bandCount) {
        if (mask[p] === 0) for (let band = 0; band < bandCount; band++) tile[i + band] = blank;
      }
    }
  }
  const bytes = new Uint8Array(tile.buffer);
  if (usesDifferences(format)) applyDifferences(bytes, bytesOf(type) as 1 | 2 | 4, rowLength, bandCount);
  return {
    data: await host.deflate(bytes),
    mask: invalid === "mask" && mask ? await encodeMask(mask, width) : undefined,
  };
}

export const usesDifferences = (format: TileFormat): boolean => format.differences && !isFloat(format.type);

export function encodeMask(mask: Mask, width: number): Promise<Uint8Array> {
  const bits = new Uint8Array((TILE_SIZE * TILE_SIZE) / 8).fill(mask ? 0 : 255);
  for (let y = 0, p = 0; mask && p < mask.length; y++) {
    for (let x = 0; x < width; x++) bits[(y * TILE_SIZE + x) >> 3] |= mask[p++] << (7 - (x & 7));
  }
  return host.deflate(bits);
}
