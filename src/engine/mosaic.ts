/* Reads scenes onto a grid. The first valid pixel wins. Runs in the workers. */
import { quote, RasterbookError } from "../errors.ts";
import type { FileAddress } from "../io/host.ts";
import { openRaster } from "../io/open.ts";
import type { RasterFile } from "../io/raster-file.ts";
import { maskNodata } from "../io/validity.ts";
import { type Composite, composite } from "../kernels/composite.ts";
import type { Resampling } from "../kernels/resample.ts";
import { allocate, commonType, convert, intersectMasks, type Pixels, type PixelType } from "../kernels/samples.ts";
import type { Rect } from "../kernels/tiling.ts";
import type { Bounds } from "../raster/bounds.ts";
import { type Grid, intersect, sameRect } from "../raster/grid.ts";
import { type Raster, simplifyMask } from "../raster/raster.ts";
import { latticeOffset, Warper } from "../raster/warp.ts";
import { inTurns } from "../turns.ts";

/** Some of one file's bands, and their places among the mosaic's. */
export interface Asset {
  file: FileAddress;
  bands: number[];
  places: number[];
  resampling: Resampling;
  /** Added to each value. */
  offset: number;
  /** What the catalogue states, if anything. */
  nodata?: number;
  grid?: Grid;
}

export interface SceneAssets {
  bounds: Bounds | null;
  /** Scenes of one time that share a lattice are pieces of one image. */
  time?: number;
  assets: Asset[];
}

export interface Mosaic {
  scenes: SceneAssets[];
  /** Of the bands as each scene gives them. */
  types: PixelType[];
  /** If set, every scene counts at each pixel, and not just the first. */
  composite?: { method: Composite; types: PixelType[] };
}

const SCENES_AT_ONCE = 4;

const canShow = (scene: SceneAssets, warper: Warper, filled: Uint8Array | null): boolean =>
  scene.assets.every((asset) => !asset.grid || warper.reaches(asset.grid, scene.bounds, filled));

export async function readMosaic(mosaic: Mosaic, grid: Grid, signal: AbortSignal): Promise<Raster> {
  const warper = new Warper(grid);
  const size = grid.width * grid.height;
  if (mosaic.composite) {
    const layers = await inTurns(mosaic.scenes, SCENES_AT_ONCE, async (scene) => {
      signal.throwIfAborted();
      return canShow(scene, warper, null) ? [await warpScene(mosaic, scene, warper, null)] : [];
    });
    return { grid, ...composite(layers.flat(), mosaic.composite.method, mosaic.composite.types, size) };
  }
  let result: Pixels | undefined;
  for (const scene of mosaic.scenes) {
    signal.throwIfAborted();
    const filled = result?.mask ?? null;
    if (!canShow(scene, warper, filled)) continue;
    const pixels = await warpScene(mosaic, scene, warper, filled);
    result = result ? fillGaps(result, pixels) : pixels;
    result.mask = simplifyMask(result.mask);
    if (!result.mask) break;
  }
  if (result) return { grid, bands: result.bands, mask: result.mask };
  return { grid, bands: mosaic.types.map((type) => allocate(type, size)), mask: new Uint8Array(size) };
}

async function warpScene(
  mosaic: Mosaic,
  scene: SceneAssets,
  warper: Warper,
  filled: Uint8Array | null,
): Promise<Pixels> {
  const pixels: Pixels = { width: warper.grid.width, height: warper.grid.height, bands: [], mask: null };
  await Promise.all(
    scene.assets.map(async (asset) => {
      const file = await openRaster(asset.file);
      const types = asset.places.map((place) => mosaic.types[place]);
      const read = async (level: number, rect: Rect): Promise<Pixels> => {
        const own = await readAsset(file, asset, level, rect, types);
        const inside = intersect(rect, file.info.grid);
        if (asset.resampling === "nearest" || level > 0 || (inside && sameRect(inside, rect))) return own;
        return continuePastEdge(own, { ...file.info.grid, ...rect }, neighboursOf(scene, asset, mosaic), types);
      };
      const { bands, mask } = await warper.warp({ ...file.info, read }, asset.resampling, types, filled);
      for (const [i, place] of asset.places.entries()) pixels.bands[place] = bands[i];
      pixels.mask = intersectMasks(pixels.mask, mask);
    }),
  );
  return pixels;
}

async function readAsset(
  file: RasterFile,
  asset: Asset,
  level: number,
  rect: Rect,
  types: PixelType[],
): Promise<Pixels> {
  const { type, nodata, bands: held } = file.info;
  if (asset.bands.some((band) => band >= held.length) || types.some((one) => commonType([one, type]) !== one)) {
    throw new RasterbookError(
      "CatalogError",
      `${quote(asset.file.name)} is not as its catalogue describes it: it holds ${held.length} × ${type}.`,
    );
  }
  const pixels = await file.read(level, rect, asset.bands);
  if (asset.nodata !== undefined && asset.nodata !== nodata) {
    pixels.mask ??= new Uint8Array(rect.width * rect.height).fill(1);
    maskNodata(pixels.mask, pixels.bands, asset.nodata, false);
  }
  pixels.bands = pixels.bands.map((band, i) => convert(band, types[i]));
  if (asset.offset !== 0)
    for (const band of pixels.bands) for (let p = 0; p < band.length; p++) band[p] += asset.offset;
  return pixels;
}

const neighboursOf = (scene: SceneAssets, { places }: Asset, { scenes }: Mosaic): Asset[] =>
  scenes
    .filter((other) => other !== scene && other.time === scene.time)
    .flatMap(({ assets }) => assets.filter((asset) => asset.places.join() === places.join()));

/** Interpolating near a scene's edge needs the next scene's pixels, or the seam shows in a hillshade. */
async function continuePastEdge(own: Pixels, window: Grid, neighbours: Asset[], types: PixelType[]): Promise<Pixels> {
  for (const asset of neighbours) {
    const grid = asset.grid ?? (await openRaster(asset.file)).info.grid;
    const shift = latticeOffset(window, grid);
    const rect = shift && { ...window, x: window.x + shift[0], y: window.y + shift[1] };
    if (rect && intersect(rect, grid))
      fillGaps(own, await readAsset(await openRaster(asset.file), asset, 0, rect, types));
  }
  return own;
}

/** Gives `target`'s invalid pixels the valid ones of `source`. */
function fillGaps(target: Pixels, source: Pixels): Pixels {
  const { mask } = target;
  if (!mask) return target;
  target.bands.forEach((to, band) => {
    const from = source.bands[band];
    for (let p = 0; p < mask.length; p++) if (mask[p] === 0) to[p] = from[p];
  });
  for (let p = 0; p < mask.length; p++) mask[p] |= source.mask ? source.mask[p] : 1;
  return target;
}
