/* A chain made ready to show: the bands that show, and their colours. */

import type { Look } from "../../../workers/jobs/writing.ts";
import { type Chain, withChecks } from "../../chain/chain.ts";
import { paletteFor, showsTint } from "../../colours/display.ts";
import { type Bounds, unite } from "../../crs/bounds.ts";
import { nodataOf } from "../../definition/layout.ts";
import type { Range } from "../../kernels/paint.ts";
import { trimmedRange } from "../../kernels/statistics.ts";
import { reportOf } from "../../messages/report.ts";
import { cornerTransform, cutGrid, type Grid, MAX_ZOOM, mapGridOver, TILE_SIZE } from "../../raster/grid.ts";
import { Cache } from "../../runtime/cache.ts";
import { Evaluation } from "../evaluate/evaluation.ts";
import { ownGrid, ownGridAt } from "../plan/own-grid.ts";
import { type Opened, plan, type Stage, sourceOf } from "../plan/plan.ts";
import { pool } from "../pool/current.ts";

export interface Picture {
  stage: Stage;
  look: Look;
}

const stretches = new Cache<Range[]>(256, () => 1);
/** A stretch is estimated from this many scenes at most. */
const SAMPLED_SCENES = 9;
const SAMPLE_SIZE = 2 ** 17;
/** The share of values that an automatic stretch leaves out at each end. */
const TRIM = 0.02;

export async function preparePicture(chain: Chain, opened?: Opened): Promise<Picture> {
  const { signal } = new AbortController();
  return pictureOf(chain, opened, signal).catch((error) => {
    const { source } = chain;
    const checks = source.type === "collection" ? source.checks : undefined;
    if (!reportOf(signal).miscoded || checks?.wide) throw error;
    return pictureOf(withChecks(chain, { ...checks, all: true, wide: true }), opened, new AbortController().signal);
  });
}

async function pictureOf(chain: Chain, opened: Opened | undefined, signal: AbortSignal): Promise<Picture> {
  const stage = await plan(chain, true, { opened });
  const tinted = showsTint(stage.layout);
  const estimate = (): Promise<Range[]> => usualRanges(stage, tinted, signal);
  const [red, ...others] = stage.layout.bands.slice(0, 3);
  const isPicture =
    others.length === 2 &&
    [red, ...others].every((band) => band.range?.[1] === 255 && nodataOf(band) === nodataOf(red));
  return {
    stage,
    look: { palette: await paletteFor(stage.layout, estimate), tinted, blank: isPicture ? nodataOf(red) : undefined },
  };
}

/** Per band, where most values lie. It is one estimate for the whole source, so that tiles, windows and exports agree. */
export const usualRanges = (stage: Stage, tinted: boolean, signal = new AbortController().signal): Promise<Range[]> =>
  stretches.load(`${stage.key} ${tinted}`, async () => {
    const grid = await (isFine(stage) ? middleGrid : thumbnailGrid)(stage);
    const bands = await sortedSample(stage, tinted, new Evaluation(grid, { signal }));
    return bands.map((sorted) => trimmedRange(sorted, TRIM));
  });

const isFine = (stage: Stage): boolean =>
  stage.layout.fine === true || (stage.kind === "step" && stage.inputs.some(isFine));

/** The middle of the first scene, at its own resolution. */
async function middleGrid(stage: Stage): Promise<Grid> {
  const [west, south, east, north] = sourceOf(stage).mosaic.scenes[0].bounds;
  const grid = await ownGridAt(stage, (west + east) / 2, (south + north) / 2);
  const [x, y] = [grid.width, grid.height].map((side) => Math.max(0, (side >> 1) - TILE_SIZE));
  return cutGrid(grid, { x, y, width: 2 * TILE_SIZE, height: 2 * TILE_SIZE });
}

/** A grid of one block over the source. */
async function thumbnailGrid(stage: Stage): Promise<Grid> {
  const { mosaic, search } = sourceOf(stage);
  if (!mosaic.lone)
    return gridOfOneBlock(unite(mosaic.scenes.slice(0, search ? 1 : SAMPLED_SCENES).map(({ bounds }) => bounds)));
  const own = await ownGrid(stage);
  const [{ crs, width, height }, t] = [own, cornerTransform(own)];
  const [across, down] = [width, height].map((length) => Math.max(1, length / TILE_SIZE));
  const transform: Grid["transform"] = [t[0], t[1] * across, t[2] * down, t[3], t[4] * across, t[5] * down];
  return { crs, transform, x: 0, y: 0, width: Math.min(width, TILE_SIZE), height: Math.min(height, TILE_SIZE) };
}

function gridOfOneBlock(bounds: Bounds, zoom = MAX_ZOOM): Grid {
  const grid = mapGridOver(bounds, zoom);
  return zoom === 0 || Math.max(grid.width, grid.height) <= TILE_SIZE ? grid : gridOfOneBlock(bounds, zoom - 1);
}

/** Per band of what a scheme colours, an even sample of the window's valid values, in rising order. */
export async function sortedSample(stage: Stage, tinted: boolean, evaluation: Evaluation): Promise<Float64Array[]> {
  const { window, signal } = evaluation;
  // An odd stride does not fall in step with a block's rows.
  const stride = Math.ceil((window.width * window.height) / SAMPLE_SIZE) | 1;
  const blocks = await evaluation.each(stage, (recipe, run) => pool.run("sample", { recipe, tinted, stride }, run));
  return Promise.all(
    blocks[0].map((_, band) =>
      pool.run(
        "sort",
        blocks.map((block) => block[band]),
        { signal, give: true },
      ),
    ),
  );
}
