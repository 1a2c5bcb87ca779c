/* Everything that a worker can be asked to do. */
import { Cache } from "../io/cache.ts";
import type { FileAddress } from "../io/host.ts";
import { openRaster } from "../io/open.ts";
import { deskOf } from "../kernels/desk.ts";
import type { AnyParams, BlockContext, Context } from "../operators/operator.ts";
import { globalKernel, origins } from "../operators/registry.ts";
import { measuringJobs } from "./measuring-jobs.ts";
import { polygonJobs } from "./polygon-jobs.ts";
import { follow, followAll, type Recipe, releaseSpent } from "./recipe.ts";
import { type DeskFrame, type DeskService, remoteDesk } from "./remote-desk.ts";
import { writingJobs } from "./writing-jobs.ts";

/** What joins keep for new values of their tunable parameters. */
const remembered = new Cache<unknown>(2 ** 24);

export const jobs = {
  describe: async (file: FileAddress) => structuredClone((await openRaster(file)).info),

  evaluate: follow,

  async scan(
    job: { op: string; pass: number; context: BlockContext<AnyParams>; recipes?: Recipe[]; answered?: unknown },
    signal: AbortSignal,
  ) {
    const { op, context, recipes } = job;
    const inputs = recipes && (await followAll(recipes, signal));
    const scan = globalKernel(op)
      .passes(context.window)
      [job.pass].scan(inputs ?? job.answered, context);
    if (inputs && !origins.has(op)) releaseSpent(inputs, recipes, scan);
    return scan;
  },

  /** Given the summaries, it returns the replies. Otherwise both stay with the `service`. */
  async join(
    job: {
      op: string;
      pass: number;
      summaries?: unknown[];
      key?: string;
      frame: DeskFrame;
      context: Context<AnyParams>;
    },
    signal: AbortSignal,
    service?: DeskService,
  ) {
    const [desk, replies] = service
      ? [remoteDesk(service, job.frame, signal), []]
      : deskOf(job.summaries ?? [], job.frame);
    const { key } = job;
    if (key) desk.remember = (make) => remembered.load(key, make) as never;
    await globalKernel(job.op).passes(job.context.grid)[job.pass].join(desk, job.context);
    return replies;
  },

  ...measuringJobs,
  ...polygonJobs,
  ...writingJobs,
};

export type JobName = keyof typeof jobs;
export type JobInput<Name extends JobName> = Parameters<(typeof jobs)[Name]>[0];
export type JobOutput<Name extends JobName> = Awaited<ReturnType<(typeof jobs)[Name]>>;
