/* Does one task of a cluster, by the jobs that any worker has. */

import { host } from "#host";
import type { JobOutput } from "../../workers/jobs/jobs.ts";
import type { ExchangeService } from "../../workers/jobs/remote-exchange.ts";
import { type InPyramid, Pyramid, type WithOverviews } from "../engine/export/pyramid.ts";
import { pool } from "../engine/pool/current.ts";
import { budgets, MIB, roomToJoin, SHARES } from "../engine/pool/memory.ts";
import type { RunOptions } from "../engine/pool/pool.ts";
import { shareOut } from "../engine/pool/share-out.ts";
import type { Scratch } from "../host/host.ts";
import type { Recipe } from "../messages/recipe.ts";
import type { Raster } from "../raster/raster.ts";
import { bundles } from "../registry/bundles.ts";
import { bytesIn, Cache } from "../runtime/cache.ts";
import { moving } from "../runtime/outcome.ts";
import { settings } from "../runtime/settings.ts";
import { localise } from "./addresses.ts";
import {
  type Awaited,
  isAddress,
  isContext,
  type Order,
  partsOf,
  type Round,
  type Setup,
  type Work,
} from "./orders.ts";
import { Parcel } from "./parcel.ts";

export interface Files {
  order: string;
  /** By their names. The first is the setup. */
  needs: [name: string, path: string][];
  /** Where its own parcels go. */
  parcels: string[];
  moved: [from: string, to: string][];
}

/** So many jobs go in one message. */
const BATCH = 4;

const once = <K, V>(made: Map<K, V>, key: K, make: () => V): V =>
  made.get(key) ?? (made.set(key, make()).get(key) as V);

/** What a join keeps for itself. */
const storeOn = (scratch: Pick<Scratch, "put" | "get" | "delete">): Pick<ExchangeService, "put" | "peek" | "take"> => ({
  put: (key, value) => scratch.put(`kept ${key}`, value),
  peek: async (key) => moving(await scratch.get(`kept ${key}`)) as never,
  async take(key) {
    const value = await scratch.get(`kept ${key}`);
    await scratch.delete(`kept ${key}`);
    return moving(value) as never;
  },
});

/** What a group's join keeps must last until its blocks are answered. */
const storeIn = (parcel: Parcel): ReturnType<typeof storeOn> =>
  storeOn({
    put: async (key, value) => parcel.put(key, value),
    get: async (key) => parcel.get(key),
    async delete() {},
  });

async function withScratch(use: (scratch: Scratch) => Promise<unknown>): Promise<void> {
  const scratch = await host.scratch();
  await use(scratch).finally(() => scratch.close());
}

export class Performance {
  readonly setup: Setup;
  readonly #needs: Map<string, Parcel>;
  readonly #parcels: Parcel[];
  readonly #replies = new Map<string, Promise<unknown[]>>();
  /** Blocks that several halos need. */
  readonly #finished: Cache<Raster>;

  constructor(
    readonly files: Files,
    readonly signal: AbortSignal,
  ) {
    this.#needs = new Map(files.needs.map(([name, path]) => [name, new Parcel(path)]));
    this.#parcels = files.parcels.map((path) => new Parcel(path));
    this.setup = this.#parcel(files.needs[0][0]).get("");
    const { ram, modules } = this.setup;
    this.#finished = new Cache(Math.min(96, ram * SHARES.halos) * MIB);
    Object.assign(settings, this.setup.settings);
    budgets.set(signal, ram);
    for (const [name, bundle] of modules) if (!bundles.has(name)) bundles.set(name, bundle);
  }

  /** With `take`, that gets the jobs' outputs in place of a parcel. */
  async run(take?: (output: never, input: never) => Promise<void>): Promise<void> {
    const order = new Parcel(this.files.order).get<Order>("");
    const { work } = order;
    const parts = [...partsOf(work)];
    await localise(parts.filter(isAddress), order, this.setup, this.files.moved);
    const shared = new Map<unknown, never>();
    for (const context of parts.filter(isContext)) {
      const { sharedIn } = context.params;
      if (sharedIn) context.params = once(shared, sharedIn, () => this.#parcel(sharedIn as string).get(""));
    }
    if (work.kind === "scan") return withScratch((scratch) => this.#scan(work, scratch));
    if (work.kind === "join") return withScratch((scratch) => this.#join(work, scratch));
    const [parcel] = this.#parcels;
    const keep = work.name === "encode" ? this.#withOverviews(work.inputs as InPyramid[]) : undefined;
    await this.#each(work.inputs as (Recipe | { recipe: Recipe })[], async (input, run, i) => {
      const whole =
        "kind" in input ? await this.#complete(input) : { ...input, recipe: await this.#complete(input.recipe) };
      const output = (await pool.run(work.name, whole as never, run)) as never;
      await (take ? take(output, input as never) : parcel.put(`${i}`, keep ? await keep(output, i) : output));
    });
  }

  /** Otherwise the one machine that writes a GeoTIFF would have a quarter of its encoding to do. */
  #withOverviews(inputs: InPyramid[]): (output: JobOutput<"encode">, index: number) => Promise<WithOverviews> {
    const pyramid = new Pyramid(inputs[0].format, inputs[0].levels, this.signal);
    let toCome = inputs.length;
    return async ({ blocks, half, ...rest }, index) => {
      const tiles = await pyramid.add({ blocks, half, ...inputs[index].place });
      return { ...rest, tiles: --toCome > 0 ? tiles : [...tiles, ...pyramid.left] };
    };
  }

  #parcel(name: string): Parcel {
    return this.#needs.get(name) as Parcel;
  }

  #each<T>(items: T[], call: (item: T, run: RunOptions, index: number) => Promise<void>): Promise<unknown> {
    return shareOut([[...items.keys()]], 1, BATCH, (i, run) => call(items[i], { ...run, signal: this.signal }, i));
  }

  async #scan({ round, blocks }: Extract<Work, { kind: "scan" }>, scratch: Scratch): Promise<void> {
    const [summaries, held, kept] = this.#parcels;
    const { op, pass, grouped } = round;
    const sizes: number[] = [];
    await this.#each(blocks, async (block, run, i) => {
      const recipes = block.recipes && (await Promise.all(block.recipes.map((one) => this.#complete(one))));
      const answered = block.answered && (await this.#answered(block.answered));
      const scan = await pool.run("scan", { op, pass, context: block.context, recipes, answered }, run);
      sizes[i] = bytesIn(scan.summary);
      await (grouped ? scratch : summaries).put(`${i}`, scan.summary);
      held.put(`${i}`, scan.held);
      if (pass === 0) kept.put(`${i}`, scan.kept);
    });
    if (!grouped) return;
    const own = async (indices: number[]): Promise<unknown[]> =>
      moving(await Promise.all(indices.map((i) => scratch.get(`${i}`))));
    summaries.put("0", await this.#inGroup(round, sizes, { ...storeIn(held), summaries: own }));
  }

  #inGroup(
    { op, pass, tiling, context }: Round,
    sizes: number[],
    exchange: Partial<ExchangeService>,
    reply?: { value: unknown },
  ): Promise<unknown> {
    const frame = { tiling, sizes, room: roomToJoin(this.setup.ram) };
    return pool.run(
      "group",
      { op, pass, context, frame, reply },
      { signal: this.signal, exchange: exchange as ExchangeService },
    );
  }

  /** The summaries stay on disk until the join asks for them. */
  async #join({ groups, tiling, ...job }: Extract<Work, { kind: "join" }>, scratch: Scratch): Promise<void> {
    const places: { from: Parcel; to: Parcel; key: string }[] = [];
    for (const [g, { parcel, indices }] of groups.entries())
      for (const [k, i] of indices.entries())
        places[i] = { from: this.#parcel(parcel), to: this.#parcels[g], key: `${k}` };
    const unanswered = new Set(places);
    const exchange: ExchangeService = {
      ...storeOn(scratch),
      summaries: async (indices) => moving(indices.map((i) => places[i].from.get(places[i].key))),
      async answer(indices, replies) {
        for (const [k, i] of indices.entries()) {
          places[i].to.put(places[i].key, replies[k]);
          unanswered.delete(places[i]);
        }
      },
    };
    const frame = { tiling, sizes: places.map(({ from, key }) => from.sizeOf(key)), room: roomToJoin(this.setup.ram) };
    await pool.run("join", { ...job, frame }, { signal: this.signal, exchange });
    for (const { to, key } of unanswered) to.put(key, undefined);
  }

  async #answered({ after, place, parcels }: Awaited): Promise<object> {
    const [held, replies] = [this.#parcel(parcels.held), this.#parcel(parcels.reply)];
    const answerAll = async (): Promise<unknown[]> => {
      const all: unknown[] = [];
      const answer: ExchangeService["answer"] = async (indices, given) => {
        for (const [k, i] of indices.entries()) all[i] = given[k];
      };
      await this.#inGroup(after, [], { ...storeIn(held), answer }, { value: replies.get("0") });
      return all;
    };
    const reply = after.grouped
      ? (await once(this.#replies, parcels.reply, answerAll))[place]
      : replies.get(`${place}`);
    return { reply, held: held.get(`${place}`), kept: parcels.kept && this.#parcel(parcels.kept).get(`${place}`) };
  }

  /** The recipe with what other tasks have left for it. */
  async #complete(recipe: Recipe): Promise<Recipe> {
    if (!("inputs" in recipe)) return recipe;
    const inputs = await Promise.all(
      recipe.inputs.map((input) =>
        recipe.kind === "pieces" && input.kind === "finish" ? this.#ready(input) : this.#complete(input),
      ),
    );
    return {
      ...recipe,
      inputs,
      ...(recipe.kind === "finish" && { answered: await this.#answered(recipe.answered as Awaited) }),
    };
  }

  async #ready(recipe: Extract<Recipe, { kind: "finish" }>): Promise<Recipe> {
    const { parcels, place } = recipe.answered as Awaited;
    const compute = async (): Promise<Raster> =>
      pool.run("evaluate", await this.#complete(recipe), { signal: this.signal });
    return { kind: "ready", raster: await this.#finished.load(`${parcels.held} ${place}`, compute) };
  }
}
