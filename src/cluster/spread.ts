/* An evaluation's passes and jobs as tasks, each of which takes a square group of blocks. */

import type { JobName } from "../../workers/jobs/jobs.ts";
import type { AnyParams, GlobalKernel } from "../definition/operator.ts";
import type { Cluster, Finisher } from "../engine/evaluate/cluster.ts";
import type { Evaluation } from "../engine/evaluate/evaluation.ts";
import { blockContext, finishRecipe, inputsOf } from "../engine/evaluate/passes.ts";
import { contextOf, type StepStage } from "../engine/plan/plan.ts";
import type { RunOptions } from "../engine/pool/pool.ts";
import { patchesAmong } from "../engine/pool/share-out.ts";
import { groupsOf, type Rect } from "../kernels/tiling.ts";
import type { Recipe } from "../messages/recipe.ts";
import { TILE_SIZE } from "../raster/grid.ts";
import { inTurns } from "../runtime/concurrency.ts";
import type { Graph } from "./graph.ts";
import type { Awaited } from "./orders.ts";
import { Parcel } from "./parcel.ts";

/** In blocks. */
export const LARGEST_GROUP = 8;

/** What the last pass has left for each block. */
async function addPasses(graph: Graph, side: number, stage: StepStage, evaluation: Evaluation): Promise<Awaited[]> {
  const { blocks, window } = evaluation;
  const { op } = stage.step;
  const { outer, groups } = groupsOf(blocks, side);
  const [left, kept, waits]: [Awaited[], string[], Promise<void>[]] = [[], [], []];
  const passes = (stage.operator as GlobalKernel<AnyParams>).passes(window);
  for (const [pass, { groups: grouping }] of passes.entries()) {
    const grouped = grouping !== undefined;
    const scans = [];
    for (const [g, { indices, inner }] of groups.entries()) {
      const rect = outer.blocks[g];
      const round = { op, pass, tiling: inner, context: blockContext(stage, evaluation, rect), grouped };
      const own = indices.map(async (index) => {
        const context = blockContext(stage, evaluation, blocks.blocks[index]);
        if (pass > 0) return { context, answered: left[index] };
        return { context, recipes: await inputsOf(stage, evaluation, context.grid) };
      });
      const { parcels, done } = await graph.add(`scan-${op}`, { kind: "scan", round, blocks: await Promise.all(own) });
      const counted = done.then(() => evaluation.advance(rect.width * rect.height));
      counted.catch(() => {});
      waits.push(counted);
      kept[g] ??= parcels[2];
      scans.push({ round, parcel: parcels[0], held: parcels[1], indices: grouped ? [g] : indices });
    }
    const { parcels, done } = await graph.add(`join-${op}`, {
      kind: "join",
      op,
      pass,
      context: contextOf(stage, window),
      tiling: grouped ? outer : blocks,
      groups: scans.map(({ parcel, indices }) => ({ parcel, indices })),
    });
    waits.push(done);
    for (const [g, { round, held }] of scans.entries()) {
      const own = { held, reply: parcels[g], ...(pass === passes.length - 1 && { kept: kept[g] }) };
      for (const [place, index] of groups[g].indices.entries()) left[index] = { after: round, place, parcels: own };
    }
  }
  await Promise.all(waits);
  return left;
}

export class Spread implements Cluster {
  /** `side` is that of a group, in blocks. */
  constructor(
    readonly graph: Graph,
    readonly capacity: number,
    readonly side = LARGEST_GROUP,
  ) {}

  passes(stage: StepStage, evaluation: Evaluation): Finisher {
    const added = addPasses(this.graph, this.side, stage, evaluation);
    const make = async (index: number): Promise<Recipe> => finishRecipe(stage, evaluation, index, (await added)[index]);
    // Halos share a block's recipe, so that a task gets it once and computes it once.
    const recipes: Promise<Recipe>[] = [];
    return {
      finish(index) {
        recipes[index] ??= make(index);
        return recipes[index];
      },
    };
  }

  async shareOut<T>(rects: Rect[], call: (index: number, run: RunOptions) => Promise<T>): Promise<T[]> {
    const results: T[] = [];
    await inTurns(patchesAmong(rects, false, this.side * TILE_SIZE), this.capacity, (patch) =>
      this.#asOneTask(patch, async (index, run) => {
        results[index] = await call(index, run);
      }),
    );
    return results;
  }

  /** The scheduler hands over no further result until the calls have used this one, which bounds what waits in memory. */
  #asOneTask(indices: number[], call: (index: number, run: RunOptions) => Promise<void>): Promise<unknown> {
    const { graph } = this;
    const inputs: unknown[] = [];
    let send: (name: JobName) => void;
    const outputs = new Promise<unknown[]>((resolve, reject) => {
      async function read(path: string): Promise<void> {
        const parcel = new Parcel(path);
        resolve(inputs.map((_, i) => parcel.get(`${i}`)));
        await calls.catch(() => {});
      }
      send = (name) =>
        void graph
          .add(name, { kind: "jobs", name, inputs }, read)
          .then(({ done }) => done)
          .catch(reject);
    });
    const batch = {
      async add<Input, Output>(name: JobName, input: Input): Promise<Output> {
        const place = inputs.push(input) - 1;
        if (inputs.length === indices.length) send(name);
        return (await outputs)[place] as Output;
      },
    };
    const calls = Promise.all(indices.map((index) => call(index, { signal: graph.signal, batch })));
    return calls;
  }
}
