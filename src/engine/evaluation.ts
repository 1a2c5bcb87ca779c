/*
 * Evaluates stages on one window, block by block. This side only writes recipes and passes results
 * from job to job; the workers do the computing.
 */
import { RasterbookError } from "../errors.ts";
import { Cache } from "../io/cache.ts";
import { type Rect, type Tiling, tile } from "../kernels/tiling.ts";
import type { Answered, AnyParams, BlockContext, Context, GlobalKernel } from "../operators/operator.ts";
import { globalKernel } from "../operators/registry.ts";
import { type Bounds, grow, overlaps } from "../raster/bounds.ts";
import {
  blockGrid,
  cellsOver,
  type Grid,
  gridKey,
  intersect,
  mapBounds,
  sameRect,
  TILE_SIZE,
  withHalo,
  withRect,
} from "../raster/grid.ts";
import { boundsOf } from "../raster/projection.ts";
import { assemble, type Raster } from "../raster/raster.ts";
import { inTurns } from "../turns.ts";
import type { SceneAssets } from "./mosaic.ts";
import { ownGrid } from "./own-grid.ts";
import type { SourceStage, Stage, StepStage } from "./plan.ts";
import type { Recipe } from "./recipe.ts";
import { reportOf } from "./report.ts";
import { pool } from "./workers.ts";

const MIB = 2 ** 20;
type Scan = { held: unknown; summary: unknown };

/** What a pan or a new parameter can reuse, for all layers. */
const tiles = new Cache<Raster>(128 * MIB);
const firstScans = new Cache<Scan>(96 * MIB);

export interface EvaluationOptions {
  signal?: AbortSignal;
  /** For views: blocks follow the map's tiles, and are kept. Otherwise they start at the window's corner. */
  reuse?: boolean;
  /** Hears the share of the work that is done, from 0 to 1. */
  onProgress?(share: number): void;
}

export class Evaluation {
  readonly tiling: Tiling;
  /** Stands for this evaluation's jobs, and for their report. */
  readonly signal: AbortSignal;
  readonly #settled = new Map<string, Promise<Answered<unknown, unknown>[]>>();
  /** Blocks that several of their neighbours' halos need. */
  readonly #recent = new Cache<Raster>(96 * MIB);
  #done = 0;
  #total = 0;

  constructor(
    readonly window: Grid,
    readonly options: EvaluationOptions = {},
  ) {
    this.signal = options.signal ?? new AbortController().signal;
    this.tiling = tile(options.reuse ? window : { ...window, x: 0, y: 0 }, TILE_SIZE);
  }

  /** Hands each block's recipe to `use`, a few at a time, in row order. */
  async each<T>(stage: Stage, use: (recipe: Recipe, block: Rect, index: number) => Promise<T>): Promise<T[]> {
    this.#expect(stage);
    const results = await this.#forBlocks(async (block, i) =>
      use(await this.recipe(stage, blockGrid(this.window, block)), block, i),
    );
    this.#checkReport();
    return results;
  }

  /** What `use` makes of each row of blocks, from top to bottom. A few rows are under way at once. */
  async *rows<T>(stage: Stage, use: (recipes: Recipe[]) => Promise<T>): AsyncGenerator<T> {
    this.#expect(stage);
    const { blocks, columns } = this.tiling;
    const start = async (first: number): Promise<T> => {
      const row = blocks.slice(first, first + columns);
      return use(await Promise.all(row.map((block) => this.recipe(stage, blockGrid(this.window, block)))));
    };
    const ahead: Promise<T>[] = [];
    for (let next = 0; next < blocks.length || ahead.length > 0; ) {
      for (; next < blocks.length && ahead.length <= pool.size; next += columns) {
        const row = start(next);
        // Only the first failure is thrown, when its turn comes.
        row.catch(() => {});
        ahead.push(row);
      }
      yield await (ahead.shift() as Promise<T>);
      this.#advance(columns);
    }
    this.#checkReport();
  }

  /** Hands `use` the pixels of some stages for each row of blocks, from top to bottom, one row at a time. */
  async inOrder(stages: Stage[], use: (rows: Raster[][]) => Promise<void>): Promise<void> {
    this.#expect(stages[0]);
    const { blocks, columns } = this.tiling;
    const prepare = (first: number): Promise<Raster[][]> => {
      const row = blocks.slice(first, first + columns).map((block) => blockGrid(this.window, block));
      return Promise.all(stages.map((stage) => inTurns(row, pool.capacity, (grid) => this.raster(stage, grid))));
    };
    // The other workers compute the next row meanwhile.
    let row = await prepare(0);
    for (let next = columns; next <= blocks.length; next += columns) {
      [row] = await Promise.all([next < blocks.length ? prepare(next) : [], use(row)]);
      this.#advance(columns);
    }
    this.#checkReport();
  }

  /** The pixels of a part of the window, of one block at most. */
  async raster(stage: Stage, grid: Grid): Promise<Raster> {
    return pool.run("evaluate", await this.recipe(stage, grid), { signal: this.signal });
  }

  #expect(stage: Stage): void {
    const unsettled = [...globalStages(stage).values()].filter(({ key }) => !this.#settled.has(key));
    const passes = unsettled.flatMap(({ step }) => globalKernel(step.op).passes(this.window));
    this.#total += (passes.length + 1) * this.tiling.blocks.length;
  }

  #advance(blocks: number): void {
    this.signal.throwIfAborted();
    this.#done += blocks;
    this.options.onProgress?.(this.#done / this.#total);
  }

  #forBlocks<T>(call: (block: Rect, index: number) => Promise<T>): Promise<T[]> {
    return inTurns(this.tiling.blocks, pool.capacity + 2, async (block, index) => {
      const result = await call(block, index);
      this.#advance(1);
      return result;
    });
  }

  async recipe(stage: Stage, grid: Grid): Promise<Recipe> {
    if (stage.global || !this.options.reuse) return this.#freshRecipe(stage, grid);
    const pieces = cellsOver(grid, TILE_SIZE).map((cell) => this.#keptTile(stage, withRect(grid, cell)));
    return { kind: "ready", raster: assemble(grid, await Promise.all(pieces)) };
  }

  async #keptTile(stage: Stage, grid: Grid): Promise<Raster> {
    const key = `${stage.key} ${gridKey(grid)}`;
    const kept = tiles.get(key);
    if (kept && (!kept.mask || kept.mask.includes(1))) reportOf(this.signal).read = true;
    return kept ?? this.#keep(tiles, key, await this.#compute(stage, grid));
  }

  /** What may lack a scene is not kept, so that the scene is tried again. */
  #keep<T>(cache: Cache<T>, key: string, value: T): T {
    return reportOf(this.signal).failures.size > 0 ? value : cache.set(key, value);
  }

  /** Some scenes may be left out, but not all. A view judges that over all of its tiles. */
  #checkReport(): void {
    const { failures, read } = reportOf(this.signal);
    if (failures.size > 0 && !read && !this.options.reuse) throw new RasterbookError("ReadError", [...failures][0]);
  }

  #compute(stage: Stage, grid: Grid): Promise<Raster> {
    return this.#recent.load(`${stage.key} ${gridKey(grid)}`, async () =>
      pool.run("evaluate", await this.#freshRecipe(stage, grid), { signal: this.signal }),
    );
  }

  async #freshRecipe(stage: Stage, grid: Grid): Promise<Recipe> {
    if (stage.kind === "source")
      return { kind: "mosaic", mosaic: { ...stage.mosaic, scenes: await scenesNear(stage, grid) }, grid };
    const { operator, step } = stage;
    if (operator.trait === "global")
      return operator.passes(this.window).length > 0 ? this.#finished(stage, grid) : this.recipe(stage.inputs[0], grid);
    const reach = operator.trait === "neighbourhood" ? withHalo(grid, operator.halo(step.params)) : grid;
    // A run of local stages is one job, and only its end is kept.
    const inputs = stage.inputs.map((input) =>
      stage.global ? this.recipe(input, reach) : this.#freshRecipe(input, reach),
    );
    const [own, ...recipes] = await Promise.all([operator.regrid && ownGrid(stage), ...inputs]);
    return { kind: "local", op: step.op, context: { ...contextOf(stage, grid), own }, inputs: recipes };
  }

  /** A global stage's result. Outside the window it is invalid. */
  async #finished(stage: StepStage, grid: Grid): Promise<Recipe> {
    if (!this.#settled.has(stage.key)) this.#settled.set(stage.key, this.#runPasses(stage));
    const answers = (await this.#settled.get(stage.key)) as unknown[];
    const wanted = { ...grid, x: grid.x - this.window.x, y: grid.y - this.window.y };
    const touched = this.#blocksOver(wanted);
    const blocks = touched.map((index) => this.tiling.blocks[index]);
    if (sameRect(blocks[0], wanted)) {
      return {
        kind: "finish",
        op: stage.step.op,
        context: this.#blockContext(stage, blocks[0]),
        input: answers[touched[0]],
      };
    }
    const pieces = blocks.map((block) => this.#compute(stage, blockGrid(this.window, block)));
    return { kind: "ready", raster: assemble(grid, await Promise.all(pieces)) };
  }

  /** The indices of the blocks that a rectangle touches. It is placed from the window's corner. */
  #blocksOver(rect: Rect): number[] {
    const { blocks, columns, width, height } = this.tiling;
    const inside = intersect(rect, { x: 0, y: 0, width, height }) as Rect;
    const shifted = {
      ...inside,
      x: inside.x + TILE_SIZE - blocks[0].width,
      y: inside.y + TILE_SIZE - blocks[0].height,
    };
    return cellsOver(shifted, TILE_SIZE).map(({ x, y }) => (y / TILE_SIZE) * columns + x / TILE_SIZE);
  }

  async #runPasses(stage: StepStage): Promise<Answered<unknown, unknown>[]> {
    const { window, tiling, options } = this;
    const { op } = stage.step;
    const run = { signal: this.signal, give: !options.reuse };
    let answers: Answered<unknown, unknown>[] = [];
    for (const pass of globalKernel(op).passes(window).keys()) {
      const scans = await this.#forBlocks((block, i) =>
        pass === 0
          ? this.#firstScan(stage, block)
          : pool.run(
              "scan",
              { op, pass, context: this.#blockContext(stage, block), input: answers[i] },
              { signal: run.signal },
            ),
      );
      const summaries = scans.map((scan) => scan.summary);
      const replies = await pool.run("join", { op, pass, tiling, summaries, context: contextOf(stage, window) }, run);
      answers = scans.map(({ held }, i) => ({ held, reply: replies[i] }));
    }
    return answers;
  }

  async #firstScan(stage: StepStage, block: Rect): Promise<Scan> {
    const context = this.#blockContext(stage, block);
    const key = `${stage.key} ${gridKey(context.grid)}`;
    const { halo, portable } = stage.operator as GlobalKernel<AnyParams>;
    const reusable = this.options.reuse && portable && !stage.inputs.some((input) => input.global);
    const kept = reusable && firstScans.get(key);
    if (kept) {
      reportOf(this.signal).read = true;
      return kept;
    }
    const reach = withHalo(context.grid, halo?.(stage.step.params) ?? 0);
    const recipes = await Promise.all(
      stage.inputs.map((input, i) => this.recipe(input, i === 0 ? reach : context.grid)),
    );
    const scan = await pool.run("scan", { op: stage.step.op, pass: 0, context, recipes }, { signal: this.signal });
    return reusable ? this.#keep(firstScans, key, scan) : scan;
  }

  #blockContext(stage: StepStage, block: Rect): BlockContext<AnyParams> {
    return { ...contextOf(stage, blockGrid(this.window, block)), window: this.window, block };
  }
}

const contextOf = ({ step, inputs, layout }: StepStage, grid: Grid): Context<AnyParams> => ({
  params: step.params,
  input: inputs[0].layout,
  operands: inputs.slice(1).map((operand) => operand.layout),
  output: layout,
  grid,
});

function globalStages(stage: Stage, found = new Map<string, StepStage>()): Map<string, StepStage> {
  if (stage.kind === "source") return found;
  if (stage.operator.trait === "global") found.set(stage.key, stage);
  for (const input of stage.inputs) globalStages(input, found);
  return found;
}

/** A catalogue's boxes are approximate, and interpolation reaches past them. */
const SLACK = 0.02;

const withSlack = (box: Bounds): Bounds => grow(box, SLACK * (box[2] - box[0]), SLACK * (box[3] - box[1]));

async function scenesNear({ mosaic, search }: SourceStage, grid: Grid): Promise<SceneAssets[]> {
  if (mosaic.lone && grid.zoom === undefined) return mosaic.scenes;
  const box = grid.zoom === undefined ? boundsOf(grid) : mapBounds(grid);
  if (!box) return [];
  return search?.scenesOver(withSlack(box)) ?? mosaic.scenes.filter(({ bounds }) => overlaps(box, withSlack(bounds)));
}
