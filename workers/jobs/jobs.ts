/* Everything that a worker can be asked to do. */

import type { AnyParams, BlockContext, Context, Grouping } from "../../src/definition/operator.ts";
import type { FileAddress } from "../../src/host/address.ts";
import { openRaster } from "../../src/io/open.ts";
import { exchangeOf } from "../../src/kernels/exchange.ts";
import type { Planting } from "../../src/kernels/learning/grow.ts";
import type { HeldScan } from "../../src/messages/held-scans.ts";
import type { Recipe } from "../../src/messages/recipe.ts";
import { globalKernel, operatorNamed, origins } from "../../src/registry/registry.ts";
import { Cache } from "../../src/runtime/cache.ts";
import { follow, followAll, releaseSpent } from "../compute/follow.ts";
import { measuringJobs } from "./measuring.ts";
import { polygonJobs } from "./polygons.ts";
import { type ExchangeFrame, type ExchangeService, remoteExchange } from "./remote-exchange.ts";
import { writingJobs } from "./writing.ts";

/** What joins keep for new values of their tunable parameters. */
const remembered = new Cache<unknown>(2 ** 24);

type FeatureJobs = typeof import("./features.ts");

const onFeatures =
  <Name extends keyof FeatureJobs>(name: Name) =>
  async (
    input: Parameters<FeatureJobs[Name]>[0],
    signal: AbortSignal,
  ): Promise<Awaited<ReturnType<FeatureJobs[Name]>>> =>
    (await import("./features.ts"))[name](input as never, signal) as never;

export const jobs = {
  describe: async (file: FileAddress) => structuredClone((await openRaster(file)).info),

  evaluate: follow,

  async scan(
    job: {
      op: string;
      pass: number;
      context: BlockContext<AnyParams>;
      recipes?: Recipe[];
      answered?: unknown;
      hold?: HeldScan;
    },
    signal: AbortSignal,
  ) {
    const { op, context, recipes } = job;
    await operatorNamed(op).load?.();
    const inputs = recipes && (await followAll(recipes, signal));
    const scan = globalKernel(op)
      .passes(context.window)
      [job.pass].scan(inputs ?? job.answered, context);
    if (inputs && !origins.has(op)) releaseSpent(inputs, recipes, scan);
    return scan;
  },

  /** With a `service`, the summaries are asked for. The replies then go there too, unless the join has a `key`. */
  async join(
    job: {
      op: string;
      pass: number;
      summaries?: unknown[];
      key?: string;
      frame: ExchangeFrame;
      context: Context<AnyParams>;
    },
    signal: AbortSignal,
    service?: ExchangeService,
  ) {
    const { key } = job;
    await operatorNamed(job.op).load?.();
    const [own, replies] = exchangeOf(job.summaries ?? [], job.frame);
    const remote = service && remoteExchange(service, job.frame, signal);
    const exchange = remote && key ? { ...own, summaries: remote.summaries } : (remote ?? own);
    // Two jobs never share one making, as the first may be cancelled while it waits for the summaries.
    if (key) exchange.remember = async (make) => (remembered.get(key) ?? remembered.set(key, await make())) as never;
    await globalKernel(job.op).passes(job.context.grid)[job.pass].join(exchange, job.context);
    return replies;
  },

  /** With a `reply` it answers the group's blocks, and otherwise it joins them. */
  async group(
    job: {
      op: string;
      pass: number;
      frame: ExchangeFrame;
      context: BlockContext<AnyParams>;
      reply?: { value: unknown };
    },
    signal: AbortSignal,
    service?: ExchangeService,
  ) {
    const { op, context, reply } = job;
    await operatorNamed(op).load?.();
    const groups = globalKernel(op).passes(context.window)[job.pass].groups as Grouping<AnyParams>;
    const exchange = remoteExchange(service as ExchangeService, job.frame, signal);
    return reply ? groups.answer(exchange, reply.value, context) : groups.join(exchange, context);
  },

  readFeatures: onFeatures("readFeatures"),
  placeShapes: onFeatures("placeShapes"),
  measureZones: onFeatures("measureZones"),
  samplePixels: onFeatures("samplePixels"),
  growTrees: async (order: Planting) => (await import("../../src/kernels/learning/grow.ts")).growTrees(order),
  mergeFrequencies: onFeatures("mergeFrequencies"),

  ...measuringJobs,
  ...polygonJobs,
  ...writingJobs,
};

export type JobName = keyof typeof jobs;
export type JobInput<Name extends JobName> = Parameters<(typeof jobs)[Name]>[0];
export type JobOutput<Name extends JobName> = Awaited<ReturnType<(typeof jobs)[Name]>>;
