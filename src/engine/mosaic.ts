/* Combines scenes on a grid: the first valid pixel wins, or all make a composite. Runs in the workers. */

import { RasterbookError } from "../errors.ts";
import { HttpError } from "../io/http/request.ts";
import { type Composite, composite } from "../kernels/composite.ts";
import { fillGaps, maskOf, restrict, simplifyMask, validityOf } from "../kernels/masks.ts";
import { allocate, type Mask, type Pixels, type PixelType, type Samples } from "../kernels/samples.ts";
import type { Bounds } from "../raster/bounds.ts";
import type { Grid } from "../raster/grid.ts";
import type { Raster } from "../raster/raster.ts";
import { Warper } from "../raster/warp.ts";
import { inTurns } from "../turns.ts";
import { type Asset, warpAsset } from "./assets.ts";
import { reportOf } from "./report.ts";

export interface SceneAssets {
  bounds: Bounds;
  /** Scenes of one time that share a lattice are pieces of one image. */
  time?: number;
  assets: Asset[];
  /** A band of classes, and those of them under which the scene is invalid. */
  screen?: { asset: Asset; hidden: number[] };
}

export interface Mosaic {
  scenes: SceneAssets[];
  /** Of the bands as each scene gives them. */
  types: PixelType[];
  /** If set, every scene counts at each pixel, and not just the first. */
  composite?: { method: Composite; types: PixelType[] };
  /** Set if the source is one file. A collection's scene that cannot be read is left out and reported. */
  lone?: boolean;
}

const SCENES_AT_ONCE = 4;

export async function readMosaic(mosaic: Mosaic, grid: Grid, signal: AbortSignal): Promise<Raster> {
  const warper = new Warper(grid);
  const size = grid.width * grid.height;
  if (mosaic.composite) {
    const layers = await inTurns(mosaic.scenes, SCENES_AT_ONCE, (scene) =>
      tryScene(mosaic, scene, warper, null, signal),
    );
    return {
      grid,
      ...composite(
        layers.filter((layer) => layer !== undefined),
        mosaic.composite.method,
        mosaic.composite.types,
        size,
      ),
    };
  }
  let result: Pixels | undefined;
  for (const scene of mosaic.scenes) {
    const pixels = await tryScene(mosaic, scene, warper, result?.mask ?? null, signal);
    if (!pixels) continue;
    result = result ? fillGaps(result, pixels) : pixels;
    if (!result.mask) break;
  }
  if (result) return { grid, bands: result.bands, mask: result.mask, masks: result.masks };
  return { grid, bands: mosaic.types.map((type) => allocate(type, size)), mask: new Uint8Array(size) };
}

/** Scenes that failed through all their retries. They rest a while, or every tile would wait for them again. */
const unreachable = new Map<string, HttpError>();
const REST_MS = 5000;

/** Nothing if the scene cannot show, or cannot be read. */
async function tryScene(
  mosaic: Mosaic,
  scene: SceneAssets,
  warper: Warper,
  filled: Mask,
  signal: AbortSignal,
): Promise<Pixels | undefined> {
  signal.throwIfAborted();
  // This spares opening a scene's files. A lone file is open already.
  const misses = (asset: Asset): boolean => !!asset.grid && !warper.reaches(asset.grid, scene.bounds, filled);
  if (!mosaic.lone && scene.assets.some(misses)) return undefined;
  const report = reportOf(signal);
  const { key } = scene.assets[0].file;
  try {
    const recent = unreachable.get(key);
    if (recent) throw recent;
    const pixels = await warpScene(mosaic, scene, warper, filled);
    report.read = true;
    return pixels;
  } catch (error) {
    if (mosaic.lone || !(error instanceof RasterbookError)) throw error;
    if (error instanceof HttpError && error.pause !== undefined && !unreachable.has(key)) {
      unreachable.set(key, error);
      setTimeout(() => unreachable.delete(key), REST_MS);
    }
    report.failures.add(error.message);
    return undefined;
  }
}

async function warpScene({ scenes, types }: Mosaic, scene: SceneAssets, warper: Warper, filled: Mask): Promise<Pixels> {
  const clear = scene.screen ? await clearPixels(scene.screen, warper, filled) : null;
  // Nothing is read under a cloud.
  const skipped = clear?.map((isClear, p) => (filled?.[p] || !isClear ? 1 : 0)) ?? filled;
  const others = scenes.filter((other) => other !== scene && other.time === scene.time).flatMap(({ assets }) => assets);
  const [bands, masks]: [Samples[], Mask[]] = [[], []];
  await Promise.all(
    scene.assets.map(async (asset) => {
      const neighbours = others.filter(({ places }) => places.join() === asset.places.join());
      const warped = await warpAsset(
        asset,
        neighbours,
        asset.places.map((place) => types[place]),
        warper,
        skipped,
      );
      for (const [i, place] of asset.places.entries())
        [bands[place], masks[place]] = [warped.bands[i], maskOf(warped, i)];
    }),
  );
  return {
    width: warper.grid.width,
    height: warper.grid.height,
    bands,
    ...restrict(validityOf(masks), simplifyMask(clear)),
  };
}

async function clearPixels(
  { asset, hidden }: NonNullable<SceneAssets["screen"]>,
  warper: Warper,
  filled: Mask,
): Promise<Uint8Array> {
  const { bands, mask } = await warpAsset(asset, [], ["float64"], warper, filled);
  return new Uint8Array(bands[0].length).map((_, p) => +(mask?.[p] !== 0 && !hidden.includes(bands[0][p])));
}
