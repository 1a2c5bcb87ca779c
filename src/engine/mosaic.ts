/* Combines scenes on a grid: the first valid pixel wins, or all make a composite. Runs in the workers. */

import type { CloudRule } from "../catalog/clouds.ts";
import { remarkOn } from "../catalog/remarks.ts";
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
import { type Asset, type Hearer, warpAsset } from "./assets.ts";
import { addRemarks, reportOf } from "./report.ts";

export interface SceneAssets {
  /** Set for a collection's scene. The `advice` is for when it cannot be read. */
  about?: { key: string; id: string; advice?: string };
  bounds: Bounds;
  /** Set if it may have pixels beyond those. */
  reach?: Bounds;
  /** Scenes of one time that share a lattice are pieces of one image. */
  time?: number;
  assets: Asset[];
  /** A band that tells where the scene is invalid. */
  screen?: CloudRule & { asset: Asset };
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
  const misses = (asset: Asset): boolean =>
    !!asset.grid && !warper.reaches(asset.grid, scene.reach ?? scene.bounds, filled);
  if (!mosaic.lone && scene.assets.every(misses)) return undefined;
  const report = reportOf(signal);
  const { key } = scene.assets[0].file;
  const { about } = scene;
  const hearer: Hearer = {
    doubt: (text) => about && addRemarks(signal, [remarkOn(about, "doubtful", text)]),
    differs(how) {
      report[how] = true;
    },
  };
  try {
    const recent = unreachable.get(key);
    if (recent) throw recent;
    const pixels = await warpScene(mosaic, scene, warper, filled, hearer);
    report.read = true;
    return pixels;
  } catch (error) {
    if (!about || !(error instanceof RasterbookError)) throw error;
    if (error instanceof HttpError && error.pause !== undefined && !unreachable.has(key)) {
      unreachable.set(key, error);
      setTimeout(() => unreachable.delete(key), REST_MS);
    }
    addRemarks(signal, [remarkOn(about, "failing", about.advice ? `${error.message} ${about.advice}` : error.message)]);
    return undefined;
  }
}

async function warpScene(
  { scenes, types }: Mosaic,
  scene: SceneAssets,
  warper: Warper,
  filled: Mask,
  hearer: Hearer,
): Promise<Pixels> {
  const clear = scene.screen ? await clearPixels(scene.screen, warper, filled, hearer) : null;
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
        hearer,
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
  { asset, classes, bits }: NonNullable<SceneAssets["screen"]>,
  warper: Warper,
  filled: Mask,
  hearer: Hearer,
): Promise<Uint8Array> {
  const { bands, mask } = await warpAsset(asset, [], ["float64"], warper, filled, hearer);
  return new Uint8Array(bands[0].length).map(
    (_, p) => +(mask?.[p] !== 0 && !(bands[0][p] & bits) && !classes.includes(bands[0][p])),
  );
}
