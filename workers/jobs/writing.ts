/* The workers' jobs that turn blocks into colours and into the pieces of files. */

import { encodeJpeg } from "../../src/io/codecs/jpeg.ts";
import { encodeStrip } from "../../src/io/formats/png/encode.ts";
import type { PngPlan } from "../../src/io/formats/png/write.ts";
import {
  compressTile,
  type EncodedBlock,
  halveTile,
  layOutTile,
  type Tile,
  type TileFormat,
} from "../../src/io/formats/tiff/encode.ts";
import { anyValid, maskOf, pickMasks, simplifyMask } from "../../src/kernels/masks.ts";
import { type Palette, paint } from "../../src/kernels/paint.ts";
import { allocate, convert, type PixelType, type Samples } from "../../src/kernels/samples.ts";
import { release } from "../../src/kernels/spares.ts";
import { validValues } from "../../src/kernels/statistics.ts";
import type { Recipe } from "../../src/messages/recipe.ts";
import type { Raster } from "../../src/raster/raster.ts";
import type { Size } from "../../src/raster/warp.ts";
import { follow, followAll, releaseSpent } from "../compute/follow.ts";
import { countClashes, filledWith, findingsIn, forFile, type Watch } from "./gaps.ts";

export interface Look {
  palette: Palette;
  /** Whether the palette is for the raster's tint, which its band then shades. */
  tinted: boolean;
  /** For a picture, the nodata value. It shows as that wherever another colour is valid: a dark pixel may well have no blue. */
  blank?: number;
}

function colour(raster: Raster, { palette, tinted, blank }: Look): Uint8ClampedArray {
  const { bands, tint, mask } = raster;
  if (tinted && tint) return paint([tint], mask, bands[0], palette);
  if (blank === undefined || !raster.masks) return paint(bands, mask, undefined, palette);
  const filled = bands.map((band, i) => filledWith(band, maskOf(raster, i), blank));
  return paint(filled, anyValid(pickMasks(raster, [0, 1, 2])), undefined, palette);
}

/** A row of blocks, of which either the colours or the values are written. */
export interface Strip {
  recipes: Recipe[];
  look?: Look;
  /** For a band's gaps, in a pixel that is valid in others. */
  blank?: number;
  alpha: boolean;
}

/** A row of blocks as interleaved samples. A channel beyond the bands is alpha. */
function interleave(
  blocks: Raster[],
  { look, blank = 0, alpha }: Strip,
  { width, channels, bits, nodata = 0 }: PngPlan,
): Samples {
  const { x: left, height } = blocks[0].grid;
  const strip = allocate(bits === 8 ? "uint8" : "uint16", width * height * channels);
  for (const block of blocks) {
    const { grid } = block;
    const rgba = look && colour(block, look);
    const { mask, masks } = forFile(block, alpha);
    const filled = masks ? block.bands.map((band, i) => filledWith(band, masks[i], blank)) : block.bands;
    const bands = channels === 4 && filled.length < 3 ? [filled[0], filled[0], ...filled] : filled;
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
  blocks: EncodedBlock[];
  /** Its part of the next overview. */
  half?: Tile;
}

/** `shrunk` is what the overview is made from. */
async function encodeTile(tile: Tile, used: Size, format: TileFormat, shrunk = tile): Promise<Encoded> {
  const half = format.overviews === "none" ? undefined : halveTile(shrunk, format);
  const blocks = await compressTile(tile, used, format);
  release(tile.samples.buffer);
  return { blocks, half };
}

export const writingJobs = {
  async paint({ recipe, look }: { recipe: Recipe; look: Look }, signal: AbortSignal) {
    const raster = await follow(recipe, signal);
    const painted = colour(raster, look);
    releaseSpent([raster], [recipe]);
    return painted;
  },

  async encode(job: { recipe: Recipe; look?: Look; format: TileFormat; watch: Watch }, signal: AbortSignal) {
    const { recipe, look, format, watch } = job;
    const raster = await follow(recipe, signal);
    const { grid } = raster;
    const values = look ? [new Uint8Array(colour(raster, look).buffer)] : raster.bands;
    const validity = look ? { mask: null } : forFile(raster, watch.alpha);
    const findings = findingsIn(raster, validity, look ? undefined : watch.value);
    const tile = layOutTile(values, validity, grid.width, format);
    // What a file holds in a band's gaps may not be the blank, which is all that tells an overview of them.
    const shrunk =
      tile.uneven && format.verbatim ? layOutTile(values, validity, grid.width, { ...format, verbatim: false }) : tile;
    releaseSpent([raster], [recipe], tile);
    return { ...(await encodeTile(tile, grid, format, shrunk)), findings };
  },

  encodeOverview: ({ tile, used, format }: { tile: Tile; used: Size; format: TileFormat }) =>
    encodeTile(tile, used, format),

  /** A row of blocks as RGBA, over black. */
  async opaqueStrip(job: Strip & { width: number }, signal: AbortSignal) {
    const strip = interleave(await followAll(job.recipes, signal), job, {
      width: job.width,
      height: 0,
      channels: 4,
      bits: 8,
    });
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

  /** The bands in one type, with `nodata` for invalid pixels. There are no bands if there are such pixels, and no such value. */
  async fill({ recipe, type, nodata }: { recipe: Recipe; type: PixelType; nodata?: number }, signal: AbortSignal) {
    const raster = await follow(recipe, signal);
    if (nodata === undefined && simplifyMask(raster.mask)) return { clashes: 0 };
    return {
      bands: raster.bands.map((band, i) => filledWith(convert(band, type), maskOf(raster, i), nodata ?? 0)),
      clashes: nodata === undefined ? 0 : countClashes(raster.bands, raster, nodata),
    };
  },

  async survey({ recipe, watch }: { recipe: Recipe; watch: Watch }, signal: AbortSignal) {
    const raster = await follow(recipe, signal);
    return findingsIn(raster, forFile(raster, watch.alpha), watch.value);
  },

  /** Those of some values that a valid pixel holds. */
  async heldAmong({ recipe, values }: { recipe: Recipe; values: number[] }, signal: AbortSignal) {
    const raster = await follow(recipe, signal);
    const held = raster.bands.map((band, i) => new Set(validValues(band, maskOf(raster, i))));
    return values.filter((value) => held.some((own) => own.has(value)));
  },

  async encodeStrip(job: Strip & { plan: PngPlan }, signal: AbortSignal) {
    const { width, channels } = job.plan;
    return encodeStrip(interleave(await followAll(job.recipes, signal), job, job.plan), width, channels);
  },
};
