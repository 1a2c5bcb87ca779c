/*
 * Evaluates stages on one window, block by block. This side only writes recipes and passes results
 * from job to job; the workers do the computing.
 */

import type { Remark } from "../../catalog/remarks.ts";
import { anyValid } from "../../kernels/masks.ts";
import { bytesOf } from "../../kernels/samples.ts";
import { blocksOver, type Rect, rowsOf, type Tiling, tile } from "../../kernels/tiling.ts";
import type { Recipe } from "../../messages/recipe.ts";
import { addRemarks, isFlawed, remarksOf, reportOf } from "../../messages/report.ts";
import {
  blockGrid,
  cellsOver,
  type Grid,
  gridKey,
  intersect,
  sameRect,
  TILE_SIZE,
  withRect,
} from "../../raster/grid.ts";
import { assemble, type Raster } from "../../raster/raster.ts";
import type { Size } from "../../raster/warp.ts";
import { globalKernel } from "../../registry/registry.ts";
import { Cache, untilCleared } from "../../runtime/cache.ts";
import { inTurns } from "../../runtime/concurrency.ts";
import { log } from "../../runtime/log.ts";
import { settings } from "../../runtime/settings.ts";
import { ownGrid } from "../plan/own-grid.ts";
import type { Stage, StepStage } from "../plan/plan.ts";
import { localRecipe, stepRecipe } from "../plan/recipes.ts";
import { scenesInView, scenesNear } from "../plan/scenes-near.ts";
import { expectImage, isAlone, pool } from "../pool/current.ts";
import { budgets, MIB, SHARES } from "../pool/memory.ts";
import type { RunOptions } from "../pool/pool.ts";
import { patchesAmong, patchesOf, shareOut } from "../pool/share-out.ts";
import { type Cluster, clusters, type Finisher } from "./cluster.ts";
import { checkSize } from "./limits.ts";
import { Passes } from "./passes.ts";
import { SpillStore } from "./spill.ts";
import { checkWhole } from "./whole-scenes.ts";

/** What a pan or a new parameter can reuse, for all layers. */
const keptTiles = untilCleared(new Cache<Raster>(128 * MIB));
/** What was said of the scenes when something was kept. */
const keptRemarks = new WeakMap<object, Remark[]>();

export interface EvaluationOptions {
  signal?: AbortSignal;
  /** For views: blocks follow the map's tiles, and are kept. Otherwise they start at the window's corner. */
  reuse?: boolean;
  /** What the map shows, of which the window is all or a tile. */
  view?: Grid;
  /** The size of the blocks that kernels see, if less than a tile. */
  block?: Size;
  /** In MiB. Only `Evaluation.within` may set it. */
  ram?: number;
  cluster?: Cluster;
  /** Hears the share of the work that is done, from 0 to 1. */
  onProgress?(share: number): void;
}

export class Evaluation {
  /** The window in tiles, which is how results are handed over, and in the blocks that they are computed in. */
  readonly tiles: Tiling;
  readonly blocks: Tiling;
  /** Stands for this evaluation's jobs, and for their report. */
  readonly signal: AbortSignal;
  readonly ram: number;
  readonly spill: SpillStore;
  readonly #passes = new Map<string, Finisher>();
  /** Of the whole images that this window is cut from. */
  readonly #wholes = new Map<string, Evaluation>();
  /** Blocks that several of their neighbours' halos need. */
  readonly #recent: Cache<Raster>;
  /** In pixels. */
  readonly #progress: { done: number; total: number };

  constructor(
    readonly window: Grid,
    readonly options: EvaluationOptions = {},
    partOf?: Evaluation,
  ) {
    const { reuse, block, signal = new AbortController().signal, ram = Infinity } = options;
    expectImage(window);
    const placed = reuse ? window : { ...window, x: 0, y: 0 };
    this.tiles = tile(placed, TILE_SIZE);
    this.blocks = block ? tile(placed, block.width, block.height) : this.tiles;
    this.signal = signal;
    this.ram = ram;
    this.spill = partOf?.spill ?? new SpillStore(ram * MIB * SHARES.spill);
    this.#recent = partOf ? partOf.#recent : new Cache(Math.min(96, ram * SHARES.halos) * MIB);
    this.#progress = partOf ? partOf.#progress : { done: 0, total: 0 };
  }

  /** Runs `use` with an evaluation that keeps within its memory, and then deletes what it spilled. */
  static async within<T>(
    window: Grid,
    { ram = settings.ram, ...options }: EvaluationOptions,
    use: (evaluation: Evaluation) => Promise<T>,
  ): Promise<T> {
    const cluster = options.signal && clusters.get(options.signal)?.(options.signal, ram);
    const evaluation = new Evaluation(window, { ...options, ram, cluster });
    const { signal, spill, blocks } = evaluation;
    budgets.set(signal, ram);
    try {
      return await use(evaluation);
    } finally {
      await spill.close();
      const spilled = (spill.spilled / MIB).toFixed(1);
      const workers = isAlone() ? 0 : pool.size;
      log("DEBUG", `Blocks: ${blocks.blocks.length}. Workers: ${workers}. RAM: ${ram} MiB. Spilled: ${spilled} MiB.`);
    }
  }

  /**
   * Hands each tile's recipe to `use`, a few at a time, with the options for its job. The results are in row order.
   * Tiles of another `size` start at the window's corner.
   */
  async each<T>(
    stage: Stage,
    use: (recipe: Recipe, run: RunOptions, tile: Rect) => Promise<T>,
    size?: Size,
  ): Promise<T[]> {
    this.#expect(stage);
    const isUsual = !size || (size.width === TILE_SIZE && size.height === TILE_SIZE);
    const tiles = isUsual ? this.tiles : tile({ ...this.window, x: 0, y: 0 }, size.width, size.height);
    const results = await this.forBlocks(stage, tiles, async (rect, run) => {
      const grid = blockGrid(this.window, rect);
      return use(await (isUsual ? this.#inBlocks(stage, grid) : this.#inPieces(stage, grid, true)), run, rect);
    });
    this.#checkReport();
    return results;
  }

  /**
   * The same for some rectangles of the lattice, each within one tile. Those of a patch go to one worker. Unless the stage is
   * global, they may lie outside the window. The caller must check that the scenes were whole.
   */
  async some(
    stage: Stage,
    grids: Grid[],
    use: (recipe: Recipe, run: RunOptions, index: number) => Promise<void>,
  ): Promise<void> {
    this.#expect(
      stage,
      grids.reduce((sum, { width, height }) => sum + width * height, 0),
    );
    await this.#shareOut(grids, patchesAmong(grids, readsStrips(stage)), mostInBatch(stage), async (grid, run, index) =>
      use(await this.recipe(stage, grid), run, index),
    );
  }

  /** What `use` makes of each row of tiles, from top to bottom. A few rows are under way at once. */
  async *rows<T>(stage: Stage, use: (recipes: Recipe[]) => Promise<T>): AsyncGenerator<T> {
    this.#expect(stage);
    const rows = this.#rowsOfTiles();
    const start = async (row: Grid[]): Promise<T> =>
      use(
        (await this.#fromCluster(stage, row))?.map((raster): Recipe => ({ kind: "ready", raster })) ??
          (await inTurns(row, pool.capacity, (grid) => this.#inBlocks(stage, grid))),
      );
    const ahead: Promise<T>[] = [];
    for (let next = 0, done = 0; done < rows.length; done++) {
      for (; next < rows.length && ahead.length <= pool.size; next++) {
        const row = start(rows[next]);
        // Only the first failure is thrown, when its turn comes.
        row.catch(() => {});
        ahead.push(row);
      }
      yield await (ahead.shift() as Promise<T>);
      this.advance(this.window.width * rows[done][0].height);
    }
    this.#checkReport();
  }

  /** Hands `use` the pixels of some stages for each row of tiles, from top to bottom, one row at a time. */
  async inOrder(stages: Stage[], use: (rows: Raster[][]) => Promise<void>): Promise<void> {
    this.#expect(stages[0]);
    const rows = this.#rowsOfTiles();
    // The first worker is left for `use`, and the others compute the next row meanwhile.
    const workerOf = (i: number, row: Grid[]): number => 1 + Math.floor((i * (pool.size - 1)) / row.length);
    const prepare = (row: Grid[] = []): Promise<Raster[][]> =>
      Promise.all(
        stages.map(
          (stage) =>
            this.#fromCluster(stage, row) ??
            Promise.all(row.map((grid, i) => this.raster(stage, grid, workerOf(i, row)))),
        ),
      );
    let rasters = await prepare(rows[0]);
    for (const [i, [{ height }]] of rows.entries()) {
      [rasters] = await Promise.all([prepare(rows[i + 1]), use(rasters)]);
      this.advance(this.window.width * height);
    }
    this.#checkReport();
  }

  /** The pixels of a part of the window, of one tile at most. */
  async raster(stage: Stage, grid: Grid, worker?: number): Promise<Raster> {
    return pool.run("evaluate", await this.#inBlocks(stage, grid), { signal: this.signal, worker });
  }

  /** Calls `call` for each block of a tiling of the window, a few at a time, in an order that suits the stage's files. */
  forBlocks<T>(
    stage: Stage,
    tiling: Tiling,
    call: (block: Rect, run: RunOptions, index: number) => Promise<T>,
  ): Promise<T[]> {
    // A view's blocks are wanted as they come. Blocks of other sizes may share arrays, which each job must have for itself.
    const inBatches = !this.options.reuse && tiling === this.tiles && this.blocks === this.tiles;
    const most = inBatches ? mostInBatch(stage) : 1;
    return this.#shareOut(tiling.blocks, patchesOf(tiling, readsStrips(stage), pool.size), most, call);
  }

  /** Counts some pixels as done. */
  advance(pixels: number): void {
    this.signal.throwIfAborted();
    this.#progress.done += pixels;
    this.options.onProgress?.(Math.min(1, this.#progress.done / this.#progress.total));
  }

  /** What may lack a scene is not kept, so that the scene is tried again. */
  keep<T extends object>(cache: Cache<T>, key: string, value: T): T {
    if (isFlawed(this.signal)) return value;
    keptRemarks.set(value, remarksOf(this.signal));
    return cache.set(key, value);
  }

  /** What was kept, if anything. What was said of its scenes is said again. */
  recall<T extends object>(cache: Cache<T>, key: string): T | undefined {
    const value = cache.get(key);
    if (value) addRemarks(this.signal, keptRemarks.get(value) ?? []);
    return value;
  }

  async recipe(stage: Stage, grid: Grid): Promise<Recipe> {
    if (stage.global || !this.options.reuse) return this.#freshRecipe(stage, grid);
    const pieces = cellsOver(grid, TILE_SIZE).map((cell) => this.#keptTile(stage, withRect(grid, cell)));
    return { kind: "ready", raster: assemble(grid, await Promise.all(pieces)) };
  }

  #rowsOfTiles(): Grid[][] {
    return rowsOf(this.tiles).map((row) => row.map((i) => blockGrid(this.window, this.tiles.blocks[i])));
  }

  #expect(stage: Stage, pixels = this.window.width * this.window.height): void {
    const unsettled = [...globalStages(stage).values()].filter(({ key }) => !this.#passes.has(key));
    const passes = unsettled.flatMap(({ step }) => globalKernel(step.op).passes(this.window));
    this.#progress.total += passes.length * this.window.width * this.window.height + pixels;
  }

  #shareOut<R extends Rect, T>(
    rects: R[],
    patches: number[][],
    most: number,
    call: (rect: R, run: RunOptions, index: number) => Promise<T>,
  ): Promise<T[]> {
    const { signal, options } = this;
    const counted = async (index: number, run: RunOptions): Promise<T> => {
      const result = await call(rects[index], run, index);
      this.advance(rects[index].width * rects[index].height);
      return result;
    };
    if (options.cluster) return options.cluster.shareOut(rects, counted);
    return shareOut(patches, pool.size, most, (i, run) =>
      counted(i, rects.length > 1 ? { ...run, signal } : { signal }),
    );
  }

  #fromCluster(stage: Stage, grids: Grid[]): Promise<Raster[]> | undefined {
    return this.options.cluster?.shareOut(grids, async (i, run) =>
      pool.run("evaluate", await this.#inBlocks(stage, grids[i]), run),
    );
  }

  /** A view judges its scenes over all of its tiles. */
  #checkReport(): void {
    if (!this.options.reuse) checkWhole(this.signal);
  }

  #inBlocks(stage: Stage, grid: Grid): Promise<Recipe> {
    return this.blocks === this.tiles ? this.recipe(stage, grid) : this.#inPieces(stage, grid, false);
  }

  /** With `trimmed`, no more of a block is computed than lies on the grid. */
  async #inPieces(stage: Stage, grid: Grid, trimmed: boolean): Promise<Recipe> {
    const blocks = this.#blocksOver(grid).map((i) => blockGrid(this.window, this.blocks.blocks[i]));
    const pieces = trimmed ? blocks.map((block) => withRect(block, intersect(block, grid) as Rect)) : blocks;
    return { kind: "pieces", grid, inputs: await inTurns(pieces, pool.capacity, (one) => this.recipe(stage, one)) };
  }

  #blocksOver(grid: Grid): number[] {
    return blocksOver(this.blocks, { ...grid, x: grid.x - this.window.x, y: grid.y - this.window.y });
  }

  async #keptTile(stage: Stage, grid: Grid): Promise<Raster> {
    const key = `${stage.key} ${gridKey(grid)}`;
    const kept = this.recall(keptTiles, key);
    if (kept && anyValid(kept)?.includes(1) !== false) reportOf(this.signal).read = true;
    return kept ?? this.keep(keptTiles, key, await this.#compute(stage, grid));
  }

  #compute(stage: Stage, grid: Grid): Promise<Raster> {
    return this.#recent.load(`${stage.key} ${gridKey(grid)} ${gridKey(this.window)}`, async () =>
      pool.run("evaluate", await this.#freshRecipe(stage, grid), { signal: this.signal }),
    );
  }

  async #freshRecipe(stage: Stage, grid: Grid): Promise<Recipe> {
    if (stage.kind === "source" || !stage.global) {
      const { view } = this.options;
      const inView = view?.zoom !== undefined && view.zoom === grid.zoom;
      return localRecipe(stage, grid, (source, reach) =>
        inView ? scenesInView(source, reach, view, this.signal) : scenesNear(source, reach, this.signal),
      );
    }
    const { operator, inputs } = stage;
    if (operator.trait === "global")
      return operator.passes(this.window).length > 0 ? this.#finished(stage, grid) : this.recipe(inputs[0], grid);
    const whole = operator.regrid ? await this.#wholeOf(inputs[0]) : this;
    return stepRecipe(stage, grid, (input, reach) => whole.recipe(input, reach));
  }

  /** Where a chain cuts a piece from a global result, that result is still the whole image's. */
  async #wholeOf(input: Stage): Promise<Evaluation> {
    if (this.window.zoom !== undefined) return this;
    const grid = await ownGrid(input);
    if (gridKey(withRect(grid, this.window)) !== gridKey(this.window) || sameRect(grid, this.window)) return this;
    const key = gridKey(grid);
    checkSize(grid, { streamed: true, what: "A global operator on an image", advice: "Cut the image first." });
    if (!this.#wholes.has(key)) {
      const passes = [...globalStages(input).values()].flatMap(({ step }) => globalKernel(step.op).passes(grid));
      this.#progress.total += passes.length * (grid.width * grid.height - this.window.width * this.window.height);
      this.#wholes.set(key, new Evaluation(grid, { ...this.options, signal: this.signal }, this));
    }
    return this.#wholes.get(key) as Evaluation;
  }

  /** A global stage's result. Outside the window it is invalid. */
  async #finished(stage: StepStage, grid: Grid): Promise<Recipe> {
    const { cluster } = this.options;
    const passes = this.#passes.get(stage.key) ?? cluster?.passes(stage, this) ?? new Passes(stage, this);
    this.#passes.set(stage.key, passes);
    const touched = this.#blocksOver(grid);
    const blocks = touched.map((index) => blockGrid(this.window, this.blocks.blocks[index]));
    if (sameRect(blocks[0], grid)) return passes.finish(touched[0]);
    if (cluster) return { kind: "pieces", grid, inputs: await Promise.all(touched.map((i) => passes.finish(i))) };
    const pieces = await inTurns(blocks, pool.capacity, (block) => this.#compute(stage, block));
    return { kind: "ready", raster: assemble(grid, pieces) };
  }
}

/** A batch's results wait for one another, and take 2 MiB at most. */
function mostInBatch({ layout }: Stage): number {
  const bytes = layout.bands.reduce((sum, { type }) => sum + bytesOf(type) * TILE_SIZE ** 2, 0);
  return Math.max(1, Math.min(8, Math.floor((2 * MIB) / bytes)));
}

const readsStrips = (stage: Stage): boolean =>
  stage.kind === "source" ? stage.inStrips === true : stage.inputs.some(readsStrips);

function globalStages(stage: Stage, found = new Map<string, StepStage>()): Map<string, StepStage> {
  if (stage.kind === "source") return found;
  if (stage.operator.trait === "global") found.set(stage.key, stage);
  for (const input of stage.inputs) globalStages(input, found);
  return found;
}
