/* Runs the passes of one global stage over a window, and keeps what each block needs to be finished. */

import { transfer } from "comlink";
import type { ExchangeService } from "../../../workers/jobs/remote-exchange.ts";
import type { AnyParams, BlockContext, GlobalKernel, Scan } from "../../definition/operator.ts";
import type { Rect, Tiling } from "../../kernels/tiling.ts";
import type { HeldScan } from "../../messages/held-scans.ts";
import type { Recipe } from "../../messages/recipe.ts";
import { isFlawed, reportOf } from "../../messages/report.ts";
import { blockGrid, type Grid, gridKey, onMap, withHalo } from "../../raster/grid.ts";
import { buffersIn, bytesIn, Cache, untilCleared } from "../../runtime/cache.ts";
import { moving } from "../../runtime/outcome.ts";
import { contextOf, keyOfStep, type StepStage } from "../plan/plan.ts";
import { pool } from "../pool/current.ts";
import { MIB, roomToJoin } from "../pool/memory.ts";
import type { RunOptions } from "../pool/pool.ts";
import type { Evaluation } from "./evaluation.ts";

/** What a pan can reuse, for all layers. */
const firstScans = untilCleared(new Cache<Scan>(96 * MIB));
/** Names for what those scans keep. */
const serials = new WeakMap<object, string>();
/** The last joins that a worker may remember. It asks for their summaries if it does not. */
const joins = new Cache<true>(4, () => 1);
let count = 0;

export class Passes {
  readonly #id = ++count;
  readonly #kernel: GlobalKernel<AnyParams>;
  /** Set if first scans are kept: what they are made with, and what they are known by. */
  readonly #reusable?: { params: AnyParams; key: string };
  readonly #done: Promise<void>;

  constructor(
    readonly stage: StepStage,
    readonly evaluation: Evaluation,
  ) {
    this.#kernel = stage.operator as GlobalKernel<AnyParams>;
    const { portable, tunable } = this.#kernel;
    const { reuse } = evaluation.options;
    const travels = portable && !stage.inputs.some((input) => input.global);
    if (reuse && onMap(evaluation.window) && (travels || tunable)) {
      const params = Object.fromEntries(Object.entries(stage.step.params).filter(([name]) => !tunable?.includes(name)));
      const key = keyOfStep(stage.inputs, { ...stage.step, params });
      this.#reusable = { params, key: travels ? key : `${key} ${gridKey(evaluation.window)}` };
    }
    this.#done = this.#run();
  }

  /** The recipe of a block's result. */
  async finish(index: number): Promise<Recipe> {
    await this.#done;
    const { spill } = this.evaluation;
    const [held, reply, kept] = await Promise.all(
      ["held", "reply", "kept"].map((what) => spill.get(this.#key(what, index))),
    );
    const id = serials.get(kept as object);
    const heldScan = id ? { id, size: bytesIn(kept) } : undefined;
    return finishRecipe(this.stage, this.evaluation, index, { held, reply, kept }, heldScan);
  }

  #key(what: string, index: number | string): string {
    return `${this.#id} ${what} ${index}`;
  }

  async #run(): Promise<void> {
    const { evaluation } = this;
    for (const pass of this.#kernel.passes(evaluation.window).keys()) {
      const sizes = await evaluation.forBlocks(this.stage, evaluation.blocks, async (block, run, index) => {
        const scan = await (pass === 0 ? this.#firstScan(block, run) : this.#laterScan(pass, block, index, run));
        const size = bytesIn(scan.summary);
        const parts = pass === 0 ? (["summary", "held", "kept"] as const) : (["summary", "held"] as const);
        await evaluation.spill.put(parts.map((what) => [this.#key(what, index), scan[what]]));
        return size;
      });
      await this.#join(pass, evaluation.blocks, sizes);
    }
  }

  async #firstScan(block: Rect, run: RunOptions): Promise<Scan> {
    const { stage, evaluation } = this;
    const { signal } = evaluation;
    const reusable = this.#reusable;
    const context = { ...blockContext(stage, evaluation, block), params: reusable?.params ?? stage.step.params };
    const key = `${reusable?.key} ${gridKey(context.grid)}`;
    const known = reusable && evaluation.recall(firstScans, key);
    if (known) {
      reportOf(signal).read = true;
      return known;
    }
    const recipes = await inputsOf(stage, evaluation, context.grid);
    // The size is a guess, until the scan is first used.
    const isHeld = reusable && this.#kernel.tunable && this.#kernel.portable;
    const hold = isHeld ? { id: String(++count), size: 8 * block.width * block.height } : undefined;
    const scan = await pool.run("scan", { op: stage.step.op, pass: 0, context, recipes, hold }, run);
    if (hold && scan.kept instanceof Object) serials.set(scan.kept, hold.id);
    return reusable ? evaluation.keep(firstScans, key, scan) : scan;
  }

  async #laterScan(pass: number, block: Rect, index: number, run: RunOptions): Promise<Scan> {
    const { spill, options } = this.evaluation;
    const [held, reply] = await Promise.all(["held", "reply"].map((what) => spill.take(this.#key(what, index))));
    const job = {
      op: this.stage.step.op,
      pass,
      context: blockContext(this.stage, this.evaluation, block),
      answered: { held, reply },
    };
    return pool.run("scan", job, { ...run, give: !options.reuse });
  }

  /** Summaries that fit go with the job. Otherwise the worker asks for them as it needs them. */
  async #join(pass: number, tiling: Tiling, sizes: number[]): Promise<void> {
    const { spill, signal, options, window, ram } = this.evaluation;
    const exchange: ExchangeService = {
      summaries: async (indices) => {
        const keys = indices.map((i) => this.#key("summary", i));
        const summaries = await Promise.all(keys.map((key) => spill.get(key)));
        return transfer(summaries, [...buffersIn(summaries.filter((_, k) => spill.isFar(keys[k])))]);
      },
      answer: (indices, replies) => spill.put(indices.map((i, k) => [this.#key("reply", i), replies[k]])),
      put: (key, value) => spill.put([[this.#key("exchange", key), value]]),
      peek: async <T>(key: string) => {
        const value = await spill.get<T>(this.#key("exchange", key));
        return spill.isFar(this.#key("exchange", key)) ? moving(value) : value;
      },
      take: <T>(key: string) => spill.take<T>(this.#key("exchange", key)).then(moving),
    };
    const all = [...sizes.keys()];
    const frame = { tiling, sizes, room: roomToJoin(ram) };
    const job = { op: this.stage.step.op, pass, frame, context: contextOf(this.stage, window) };
    if (sizes.reduce((sum, size) => sum + size, 0) <= spill.capacity) {
      const lasting = pass === 0 && this.#kernel.tunable && this.#reusable && !isFlawed(signal);
      const key = lasting ? `${this.#reusable?.key} ${gridKey(window)}` : undefined;
      // The same worker takes each such join, as it may remember the last.
      const run = { signal, give: !options.reuse, worker: key ? 0 : undefined };
      if (key && joins.get(key))
        return exchange.answer(all, await pool.run("join", { ...job, key }, { ...run, exchange }));
      if (key) joins.set(key, true);
      const summaries = await Promise.all(all.map((i) => spill.take(this.#key("summary", i))));
      return exchange.answer(all, await pool.run("join", { ...job, summaries, key }, run));
    }
    await pool.run("join", job, { signal, exchange });
    for (const i of all) await spill.delete(this.#key("summary", i));
  }
}

/** Of a global stage's first scan of a block. */
export function inputsOf({ inputs, step, operator }: StepStage, evaluation: Evaluation, grid: Grid): Promise<Recipe[]> {
  const reach = withHalo(grid, (operator as GlobalKernel<AnyParams>).halo?.(step.params) ?? 0);
  return Promise.all(inputs.map((input, i) => evaluation.recipe(input, i === 0 ? reach : grid)));
}

export const blockContext = (stage: StepStage, { window }: Evaluation, block: Rect): BlockContext<AnyParams> => ({
  ...contextOf(stage, blockGrid(window, block)),
  window,
  block,
});

export async function finishRecipe(
  stage: StepStage,
  evaluation: Evaluation,
  index: number,
  answered: unknown,
  heldScan?: HeldScan,
): Promise<Recipe> {
  const context = blockContext(stage, evaluation, evaluation.blocks.blocks[index]);
  const { rereads } = stage.operator as GlobalKernel<AnyParams>;
  const inputs = rereads ? await inputsOf(stage, evaluation, context.grid) : [];
  return { kind: "finish", op: stage.step.op, context, answered, heldScan, inputs };
}
