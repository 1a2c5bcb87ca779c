/* What an evaluation asks of a cluster, whose machines take the place of the pool's workers. src/cluster has one. */
import type { Rect } from "../../kernels/tiling.ts";
import type { Recipe } from "../../messages/recipe.ts";
import type { StepStage } from "../plan/plan.ts";
import type { RunOptions } from "../pool/pool.ts";
import type { Evaluation } from "./evaluation.ts";

export interface Finisher {
  /** The recipe of a block's result. */
  finish(index: number): Promise<Recipe>;
}

/** It serves one evaluation. Only its own jobs can follow the recipes that it gives. */
export interface Cluster {
  /** How many tasks keep it busy. */
  capacity: number;
  passes(stage: StepStage, evaluation: Evaluation): Finisher;
  /** Calls `call` for each rectangle. Each call must run one job, of the same name, with the options that it gets. */
  shareOut<T>(rects: Rect[], call: (index: number, run: RunOptions) => Promise<T>): Promise<T[]>;
}

/** Work under one of these signals runs on a cluster. */
export const clusters = new WeakMap<AbortSignal, (signal: AbortSignal, ram: number) => Cluster>();
