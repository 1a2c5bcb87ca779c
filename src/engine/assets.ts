/* Reads one scene's files onto a grid. Runs in the workers. */

import { quote, RasterbookError } from "../errors.ts";
import { Cache } from "../io/cache.ts";
import type { FileAddress } from "../io/host.ts";
import { openRaster } from "../io/open.ts";
import type { ReadOptions } from "../io/raster-file.ts";
import { withoutNodata } from "../io/validity.ts";
import { fillGaps, maskOf, validityOf } from "../kernels/masks.ts";
import type { Resampling } from "../kernels/resample.ts";
import { commonType, convert, type Pixels, type PixelType } from "../kernels/samples.ts";
import type { Rect } from "../kernels/tiling.ts";
import { type Grid, intersect, sameRect, withRect } from "../raster/grid.ts";
import { latticeOffset, type Warper } from "../raster/warp.ts";
import { readAhead } from "./read-ahead.ts";

/** Some of one file's bands, and their places among the mosaic's. */
export interface Asset extends ReadOptions {
  file: FileAddress;
  bands: number[];
  places: number[];
  resampling: Resampling;
  /** Added to each value. */
  offset: number;
  /** Set if the offset is in doubt: the file whose values settle it. */
  witness?: FileAddress;
  /** What the catalogue states, if anything. */
  nodata?: number;
  grid?: Grid;
  /** Set if all of a view will be read from this file, and the grid at hand is a part of it. */
  view?: Rect;
}

/** `neighbours` are the same bands in the scenes that may adjoin this one. */
export async function warpAsset(
  asset: Asset,
  neighbours: Asset[],
  types: PixelType[],
  warper: Warper,
  filled: Uint8Array | null,
): Promise<Pixels> {
  const file = await openRaster(asset.file);
  const { info } = file;
  if (asset.view) readAhead(file, asset, withRect(warper.grid, asset.view));
  const read = async (level: number, rect: Rect): Promise<Pixels> => {
    const own = await readAsset(asset, level, rect, types);
    const inside = intersect(rect, info.grid);
    if (asset.resampling === "nearest" || level > 0 || (inside && sameRect(inside, rect))) return own;
    return continuePastEdge(own, withRect(info.grid, rect), neighbours, types);
  };
  return warper.warp({ ...info, read }, asset.resampling, types, filled);
}

async function readAsset(asset: Asset, level: number, rect: Rect, types: PixelType[]): Promise<Pixels> {
  const file = await openRaster(asset.file);
  const { type, bands: held } = file.info;
  if (asset.bands.some((band) => band >= held.length) || types.some((one) => commonType([one, type]) !== one)) {
    throw new RasterbookError(
      "CatalogError",
      `${quote(asset.file.name)} is not as its catalogue describes it: it holds ${held.length} × ${type}.`,
    );
  }
  const pixels = await file.read(level, rect, asset.bands, asset);
  if (asset.nodata !== undefined && asset.bands.some((band) => held[band].nodata !== asset.nodata)) {
    const masks = pixels.bands.map((values, i) => withoutNodata(maskOf(pixels, i), values, asset.nodata));
    Object.assign(pixels, validityOf(masks));
  }
  pixels.bands = pixels.bands.map((band, i) => convert(band, types[i]));
  if (asset.offset === 0 || (asset.witness && (await lacksOffset(asset.witness, asset.offset)))) return pixels;
  for (const band of pixels.bands) for (let p = 0; p < band.length; p++) band[p] += asset.offset;
  return pixels;
}

const verdicts = new Cache<boolean>(1024, () => 1);
const LARGEST_SAMPLE = 1024;

/** With the offset still in, a value well below it is a reflectance well below 0, which over 1% of a real scene never has. */
function lacksOffset(witness: FileAddress, offset: number): Promise<boolean> {
  return verdicts.load(witness.key, async () => {
    const { info, read } = await openRaster(witness);
    const [width, height] = Object.values(info.levels[info.levels.length - 1]).map((side) =>
      Math.min(side, LARGEST_SAMPLE),
    );
    const [values] = (await read(info.levels.length - 1, { x: 0, y: 0, width, height }, [0])).bands;
    const valid = Float64Array.from(values).filter((value) => value > 0);
    return valid.filter((value) => value < -0.8 * offset).length > 0.01 * valid.length;
  });
}

/** Interpolating near a scene's edge needs the next scene's pixels, or the seam shows in a hillshade. */
async function continuePastEdge(own: Pixels, window: Grid, neighbours: Asset[], types: PixelType[]): Promise<Pixels> {
  let continued = own;
  for (const asset of neighbours) {
    try {
      const grid = asset.grid ?? (await openRaster(asset.file)).info.grid;
      const shift = latticeOffset(window, grid);
      const rect = shift && { ...window, x: window.x + shift[0], y: window.y + shift[1] };
      if (rect && intersect(rect, grid)) continued = fillGaps(continued, await readAsset(asset, 0, rect, types));
    } catch (error) {
      // A neighbour that cannot be read is reported where it should itself have shown.
      if (!(error instanceof RasterbookError)) throw error;
    }
  }
  return continued;
}
