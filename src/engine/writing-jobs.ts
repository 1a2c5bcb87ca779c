/* The workers' jobs that turn blocks into colours and into the pieces of files. */

import { encodeJpeg } from "../io/codecs/jpeg.ts";
import { encodeStrip } from "../io/png/encode.ts";
import type { PngPlan } from "../io/png/write.ts";
import {
  compressTile,
  type EncodedTile,
  halveTile,
  layOutTile,
  type Tile,
  type TileFormat,
} from "../io/tiff/encode.ts";
import { type Palette, paint } from "../kernels/paint.ts";
import { allocate, convert, type PixelType, release, type Samples } from "../kernels/samples.ts";
import { type Raster, simplifyMask } from "../raster/raster.ts";
import { follow, followAll, type Recipe, releaseSpent } from "./recipe.ts";

export interface Look {
  palette: Palette;
  /** Whether the palette is for the raster's tint, which its band then shades. */
  tinted: boolean;
}

function colour({ bands, tint, mask }: Raster, { palette, tinted }: Look): Uint8ClampedArray {
  return tinted && tint ? paint([tint], mask, bands[0], palette) : paint(bands, mask, undefined, palette);
}

/** A row of blocks as interleaved samples. A channel beyond the bands is alpha. */
function interleave(blocks: Raster[], look: Look | undefined, { width, channels, bits, nodata = 0 }: PngPlan): Samples {
  const { x: left, height } = blocks[0].grid;
  const strip = allocate(bits === 8 ? "uint8" : "uint16", width * height * channels);
  for (const block of blocks) {
    const { grid, bands, mask } = block;
    const rgba = look && colour(block, look);
    for (let y = 0, p = 0; y < height; y++) {
      let out = (y * width + grid.x - left) * channels;
      if (rgba) strip.set(rgba.subarray(4 * y * grid.width, 4 * (y + 1) * grid.width), out);
      for (const end = p + grid.width; !rgba && p < end; p++) {
        for (let k = 0; k < channels; k++)
          strip[out++] = mask?.[p] === 0 ? nodata : k < bands.length ? bands[k][p] : -1;
      }
    }
  }
  return strip;
}

export interface Encoded {
  tile: EncodedTile;
  /** Its part of the next overview. */
  half?: Tile;
}

async function encodeTile(tile: Tile, format: TileFormat, hasGaps: boolean): Promise<Encoded> {
  const half = format.overviews === "none" ? undefined : halveTile(tile, format);
  const encoded = await compressTile(tile, format, hasGaps);
  release(tile.samples.buffer);
  return { tile: encoded, half };
}

export const writingJobs = {
  async paint({ recipe, look }: { recipe: Recipe; look: Look }, signal: AbortSignal) {
    const raster = await follow(recipe, signal);
    const rgba = colour(raster, look);
    releaseSpent([raster], [recipe]);
    return rgba;
  },

  async encode({ recipe, look, format }: { recipe: Recipe; look?: Look; format: TileFormat }, signal: AbortSignal) {
    const raster = await follow(recipe, signal);
    const values = look ? [new Uint8Array(colour(raster, look).buffer)] : raster.bands;
    const mask = look ? null : raster.mask;
    const [tile, hasGaps] = [layOutTile(values, mask, raster.grid.width, format), simplifyMask(mask) !== null];
    releaseSpent([raster], [recipe], tile);
    return encodeTile(tile, format, hasGaps);
  },

  encodeOverview: ({ tile, format, hasGaps }: { tile: Tile; format: TileFormat; hasGaps: boolean }) =>
    encodeTile(tile, format, hasGaps),

  /** A row of blocks as RGBA, over black. */
  async opaqueStrip({ recipes, look, width }: { recipes: Recipe[]; look?: Look; width: number }, signal: AbortSignal) {
    const blocks = (await followAll(recipes, signal)).map((block) => {
      const { bands } = block;
      return look || bands.length >= 3 ? block : { ...block, bands: [bands[0], bands[0], ...bands] };
    });
    const strip = interleave(blocks, look, { width, height: 0, channels: 4, bits: 8 });
    for (let i = 0; i < strip.length; i++) if (i % 4 < 3) strip[i] = Math.round((strip[i] * strip[i | 3]) / 255);
    return strip as Uint8Array<ArrayBuffer>;
  },

  async encodeJpeg({
    strips,
    width,
    grey,
    quality,
  }: {
    strips: Uint8Array<ArrayBuffer>[];
    width: number;
    grey: boolean;
    quality: number;
  }) {
    return encodeJpeg(new Uint8Array(await new Blob(strips).arrayBuffer()), width, grey, quality);
  },

  /** The bands in one type, with `nodata` for invalid pixels. Null if there are any, and no such value. */
  async fill({ recipe, type, nodata }: { recipe: Recipe; type: PixelType; nodata?: number }, signal: AbortSignal) {
    const { bands, mask } = await follow(recipe, signal);
    if (!mask?.includes(0)) return bands.map((band) => convert(band, type));
    return nodata === undefined
      ? null
      : bands.map((band) => convert(band, type).map((value, p) => (mask[p] ? value : nodata)));
  },

  hasGaps: async (recipe: Recipe, signal: AbortSignal) => (await follow(recipe, signal)).mask?.includes(0) ?? false,

  async encodeStrip({ recipes, look, plan }: { recipes: Recipe[]; look?: Look; plan: PngPlan }, signal: AbortSignal) {
    return encodeStrip(interleave(await followAll(recipes, signal), look, plan), plan.width, plan.channels);
  },
};
