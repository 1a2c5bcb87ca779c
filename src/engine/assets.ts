/* Reads one scene's files onto a grid. Runs in the workers. */

import {
  type Claims,
  type Coding,
  codingOf,
  conversion,
  fits,
  isClose,
  sameUnits,
  type Units,
} from "../catalog/coding.ts";
import { quote, RasterbookError } from "../errors.ts";
import type { FileAddress } from "../io/host.ts";
import { openRaster } from "../io/open.ts";
import type { FileInfo, ReadOptions } from "../io/raster-file.ts";
import { withoutNodata } from "../io/validity.ts";
import { fillGaps, maskOf, validityOf } from "../kernels/masks.ts";
import type { Resampling } from "../kernels/resample.ts";
import { convert, type Pixels, type PixelType } from "../kernels/samples.ts";
import type { Rect } from "../kernels/tiling.ts";
import { type Bounds, overlaps } from "../raster/bounds.ts";
import { type Grid, intersect, sameRect, withRect } from "../raster/grid.ts";
import { pixelMapping } from "../raster/projection.ts";
import { latticeOffset, type Warper } from "../raster/warp.ts";
import { judgeOffset } from "./offset-check.ts";
import { readAhead } from "./read-ahead.ts";

/** Some of one file's bands, and their places among the mosaic's. */
export interface Asset extends ReadOptions {
  file: FileAddress;
  bands: number[];
  places: number[];
  resampling: Resampling;
  /** For a scene: what is claimed of its values, what they are to become, and the units that the plan relies on. */
  values?: Claims & { target: Coding; expected?: Units };
  /** Set if the offset is in doubt: the file whose values settle it. */
  witness?: FileAddress;
  /** The file's if that has been opened, and otherwise the item's, if it states one. */
  grid?: Grid;
  /** Set if the file has not been opened: the item's box. */
  claimed?: Bounds;
  /** Set if all of a view will be read from this file, and the grid at hand is a part of it. */
  view?: Rect;
}

/** Hears what reading a scene brings to light. */
export interface Hearer {
  doubt(text: string): void;
  differs(how: "misplaced" | "miscoded"): void;
}

export const WRONG_GRID = "The item states another grid than the file has, and the file's is used.";
export const WRONG_BOX = "The item's footprint is not where the file lies, and the file's position is used.";

/** Catalogues round their numbers, and some give a pixel's centre for its corner. */
export function compareGrids(stated: Grid, own: Grid): "same" | "resampled" | "elsewhere" {
  if (!own.crs) return "elsewhere";
  const map = pixelMapping(stated, own);
  const meets = [0, 1].every((k) => {
    const [x, y] = map(k * stated.width, k * stated.height);
    return Math.abs(x - k * own.width) <= 0.6 && Math.abs(y - k * own.height) <= 0.6;
  });
  return !meets ? "elsewhere" : stated.width === own.width && stated.height === own.height ? "same" : "resampled";
}

function checkPlace({ grid, claimed }: Asset, info: FileInfo, hearer: Hearer): void {
  if (!claimed) return;
  const verdict = grid ? compareGrids(grid, info.grid) : overlaps(claimed, info.bounds) ? "same" : "elsewhere";
  if (verdict === "elsewhere") hearer.differs("misplaced");
  else if (verdict === "resampled") hearer.doubt(WRONG_GRID);
}

/** `neighbours` are the same bands in the scenes that may adjoin this one. */
export async function warpAsset(
  asset: Asset,
  neighbours: Asset[],
  types: PixelType[],
  warper: Warper,
  filled: Uint8Array | null,
  hearer: Hearer,
): Promise<Pixels> {
  const file = await openRaster(asset.file);
  const { info } = file;
  checkPlace(asset, info, hearer);
  if (asset.view) readAhead(file, asset, withRect(warper.grid, asset.view));
  const read = async (level: number, rect: Rect): Promise<Pixels> => {
    const own = await readAsset(asset, level, rect, types, hearer);
    const inside = intersect(rect, info.grid);
    if (asset.resampling === "nearest" || level > 0 || (inside && sameRect(inside, rect))) return own;
    return continuePastEdge(own, withRect(info.grid, rect), neighbours, types, hearer);
  };
  return warper.warp({ ...info, read }, asset.resampling, types, filled);
}

async function readAsset(asset: Asset, level: number, rect: Rect, types: PixelType[], hearer: Hearer): Promise<Pixels> {
  const file = await openRaster(asset.file);
  const { values } = asset;
  const codings = await Promise.all(asset.bands.map((band) => codingIn(asset, file.info, band, hearer)));
  const pixels = await file.read(level, rect, asset.bands, asset);
  if (codings.some((own, i) => own && own.nodata !== file.info.bands[asset.bands[i]].nodata)) {
    const masks = pixels.bands.map((band, i) => withoutNodata(maskOf(pixels, i), band, codings[i]?.nodata));
    Object.assign(pixels, validityOf(masks));
  }
  pixels.bands = pixels.bands.map((stored, i) => {
    const [band, own] = [convert(stored, types[i]), codings[i]];
    const [gain, shift] = own && values ? conversion(own, values.target) : [1, 0];
    if (gain !== 1 || shift !== 0) for (let p = 0; p < band.length; p++) band[p] = band[p] * gain + shift;
    return band;
  });
  return pixels;
}

/** How a scene's band is truly stored. It throws if the plan has no room for that. */
async function codingIn(
  { file, values, witness }: Asset,
  info: FileInfo,
  band: number,
  hearer: Hearer,
): Promise<Coding | undefined> {
  const { type, bands } = info;
  const refuse = (holds: string): never => {
    throw new RasterbookError(
      "CatalogError",
      `${quote(file.name.split("?")[0])} is not as its catalogue describes it: it holds ${holds}.`,
    );
  };
  if (band >= bands.length) refuse(`${bands.length} × ${type}`);
  if (!values) return undefined;
  const { scale = 1, offset = 0 } = bands[band];
  const claimed = codingOf(values, { ...bands[band], type });
  if (
    !values.implied &&
    ((scale !== 1 && !isClose(scale, claimed.scale)) || (offset && !isClose(offset, claimed.offset)))
  )
    hearer.doubt(
      `The file states a scale of ${scale} and an offset of ${offset}, but the item's ${claimed.scale} and ${claimed.offset} are used.`,
    );
  const verdict = witness && claimed.offset !== 0 ? await judgeOffset(witness) : undefined;
  if (verdict?.doubt) hearer.doubt(verdict.doubt);
  const own = verdict?.removed ? { ...claimed, offset: 0 } : claimed;
  if (fits(own, values.target) && sameUnits(claimed, values.expected ?? claimed)) return own;
  hearer.differs("miscoded");
  return refuse(`${type}, with a scale of ${own.scale} and an offset of ${own.offset}`);
}

/** Interpolating near a scene's edge needs the next scene's pixels, or the seam shows in a hillshade. */
async function continuePastEdge(
  own: Pixels,
  window: Grid,
  neighbours: Asset[],
  types: PixelType[],
  hearer: Hearer,
): Promise<Pixels> {
  let continued = own;
  for (const asset of neighbours) {
    try {
      const grid = asset.grid ?? (await openRaster(asset.file)).info.grid;
      const shift = latticeOffset(window, grid);
      const rect = shift && { ...window, x: window.x + shift[0], y: window.y + shift[1] };
      if (rect && intersect(rect, grid))
        continued = fillGaps(continued, await readAsset(asset, 0, rect, types, { ...hearer, doubt() {} }));
    } catch (error) {
      // A neighbour that cannot be read is reported where it should itself have shown.
      if (!(error instanceof RasterbookError)) throw error;
    }
  }
  return continued;
}
