/* One pool of workers for all layers and exports. Workers start when there is work for them. */

import { expose, proxy, type Remote, transfer, wrap } from "comlink";
import type { JobInput, JobName, JobOutput } from "../../../workers/jobs/jobs.ts";
import type { ExchangeService } from "../../../workers/jobs/remote-exchange.ts";
import type { WorkerApi } from "../../../workers/jobs/run.ts";
import { RasterbookError } from "../../errors.ts";
import { relayApi } from "../../io/bytes/relay.ts";
import { HeldScans } from "../../messages/held-scans.ts";
import { prepareCrss } from "../../messages/prepare.ts";
import type { Recipe } from "../../messages/recipe.ts";
import { addReport, stopIfFlawed } from "../../messages/report.ts";
import { type Bundle, bundles } from "../../registry/bundles.ts";
import { buffersIn } from "../../runtime/cache.ts";
import { received } from "../../runtime/outcome.ts";
import { BLOCK_CACHE, type Settings, settings } from "../../runtime/settings.ts";
import type { Batch } from "./batch.ts";
import { budgets, SHARES } from "./memory.ts";
import type { Thread, Threads } from "./threads.ts";

const USUAL_WORKERS = 8;
export const MOST_WORKERS = 64;
/** Jobs that one worker holds at once, so that it computes one while others wait for bytes. */
export const SLOTS = 3;

export interface RunOptions {
  signal?: AbortSignal;
  /** Hands the input's arrays over without a copy. The caller's are then empty. */
  give?: boolean;
  /** Jobs that share this object go to one worker, which may keep state for them. */
  thread?: object;
  /** The number of the worker that is to take it, where that one may have its file's blocks at hand. */
  worker?: number;
  /** Memory for the worker to keep, in return for that of the result. */
  spares?: ArrayBuffer[];
  /** What a join may call on while it runs. */
  exchange?: ExchangeService;
  batch?: Pick<Batch, "add">;
}

interface Job extends RunOptions {
  id: number;
  name: JobName;
  inputs: unknown[];
  resolve(outputs: never): void;
  reject(error: unknown): void;
}

interface Member {
  thread: Thread;
  run: Remote<WorkerApi>["run"];
  cancel: Remote<WorkerApi>["cancel"];
  jobs: Set<Job>;
  /** The modules that it has been sent. */
  bundles: WeakSet<Bundle>;
  heldScans: HeldScans;
}

export class Pool {
  readonly #members = new Set<Member>();
  readonly #waiting = new Set<Job>();
  readonly #homes = new WeakMap<object, Member>();
  #lastId = 0;

  constructor(
    readonly threads: Threads,
    readonly most = MOST_WORKERS,
  ) {}

  /** How many workers take jobs. Any beyond that, from an earlier setting, stay idle. */
  get size(): number {
    return Math.min(settings.workers ?? Math.min(this.threads.count, USUAL_WORKERS), this.most);
  }

  /** Starts every worker now, for a program that is sure to need them. */
  warm(): void {
    while (this.#members.size < this.size) this.#start().thread.setBusy(false);
  }

  /** Ends every worker. Later jobs start new ones. */
  stop(): void {
    for (const member of this.#members) this.#lose(member, "the pool was stopped");
  }

  /** How many jobs keep every worker busy. */
  get capacity(): number {
    return this.size * SLOTS;
  }

  /** The number of a worker that holds some of what a recipe needs. */
  holderOf(recipe: Recipe): number | undefined {
    const index = [...this.#members].slice(0, this.size).findIndex(({ heldScans }) => heldScans.holdsAny(recipe));
    return index < 0 ? undefined : index;
  }

  /** Once the signal aborts, a waiting job never starts, and a running one stops at its next step. */
  async run<Name extends JobName>(
    name: Name,
    input: JobInput<Name>,
    options: RunOptions = {},
  ): Promise<JobOutput<Name>> {
    const send = (inputs: JobInput<Name>[]): Promise<JobOutput<Name>[]> => this.runAll(name, inputs, options);
    return options.batch ? options.batch.add(name, input, send) : (await send([input]))[0];
  }

  /** One worker takes them in turn, as one job. */
  runAll<Name extends JobName>(
    name: Name,
    inputs: JobInput<Name>[],
    options: RunOptions = {},
  ): Promise<JobOutput<Name>[]> {
    return new Promise((resolve, reject) => {
      options.signal?.throwIfAborted();
      const job = { ...options, id: ++this.#lastId, name, inputs, resolve, reject };
      this.#watch(options.signal);
      const home = job.thread && this.#homes.get(job.thread);
      if (home && !this.#members.has(home)) throw new RasterbookError("WorkerError", "A worker stopped midway.");
      if (home) void this.#send(home, job);
      else this.#waiting.add(job);
      this.#dispatch();
    });
  }

  readonly #watched = new WeakSet<AbortSignal>();

  /** One listener serves all of a signal's jobs. */
  #watch(signal: AbortSignal | undefined): void {
    if (!signal || this.#watched.has(signal)) return;
    this.#watched.add(signal);
    signal.addEventListener("abort", () => {
      for (const job of this.#waiting)
        if (job.signal === signal && this.#waiting.delete(job)) job.reject(signal.reason);
      for (const { jobs, cancel } of this.#members) {
        for (const job of jobs) {
          if (job.signal !== signal) continue;
          job.reject(signal.reason);
          void cancel(job.id).then(() => this.#dispatch());
        }
      }
    });
  }

  #dispatch(): void {
    let free = this.capacity;
    for (const { jobs } of [...this.#members].slice(0, this.size)) free -= Math.min(SLOTS, jobs.size);
    for (const job of this.#waiting) {
      if (free === 0) break;
      try {
        const member = this.#memberFor(job);
        if (member.jobs.size >= SLOTS) continue;
        void this.#send(member, job);
        free--;
      } catch (error) {
        job.reject(error);
      }
      this.#waiting.delete(job);
    }
    for (const { thread, jobs } of this.#members) thread.setBusy(jobs.size > 0);
  }

  #memberFor(job: Job): Member {
    const { worker } = job;
    const working = [...this.#members].slice(0, this.size);
    if (worker !== undefined) {
      while (this.#members.size <= worker % this.size) this.#start();
      return [...this.#members][worker % this.size];
    }
    const [idlest] = working.sort((a, b) => a.jobs.size - b.jobs.size);
    return !idlest || (idlest.jobs.size > 0 && this.#members.size < this.size) ? this.#start() : idlest;
  }

  async #send(member: Member, job: Job): Promise<void> {
    member.jobs.add(job);
    if (job.thread) this.#homes.set(job.thread, member);
    try {
      const modules = [...bundles.values()].filter((bundle) => !member.bundles.has(bundle));
      for (const bundle of modules) member.bundles.add(bundle);
      const order = {
        id: job.id,
        name: job.name,
        inputs: job.inputs.map((input) => member.heldScans.sending(input)),
        modules,
        spares: job.spares,
        settings: this.#shareOfSettings(job.signal),
      };
      // A context is the plan's, and may hold a colour table.
      const owned = job.give && job.inputs.map((input) => ({ ...(input as object), context: undefined }));
      const given = transfer(order, [...buffersIn([owned, job.spares])]);
      const outcome = received(await member.run(given, job.exchange && proxy(job.exchange)));
      if (job.signal) addReport(job.signal, outcome.report);
      if (job.signal) stopIfFlawed(job.signal);
      // Preparing may take a job of its own, so this one's slot does not wait for it.
      const ready = job.name === "describe" && prepareCrss(outcome.outputs, (recipe) => this.run("evaluate", recipe));
      job.resolve((ready ? ready.then(() => outcome.outputs) : outcome.outputs) as never);
    } catch (error) {
      job.reject(error);
    }
    member.jobs.delete(job);
    this.#dispatch();
  }

  #shareOfSettings(signal: AbortSignal | undefined): Settings {
    const { size } = this;
    const ram = (signal && budgets.get(signal)) ?? Infinity;
    const blockCache = settings.blockCache ?? Math.min(BLOCK_CACHE * size, ram * SHARES.decoded);
    return { ...settings, ownBlockCache: blockCache / size };
  }

  #lose(member: Member, reason: string): void {
    if (!this.#members.delete(member)) return;
    member.thread.stop();
    for (const job of member.jobs) job.reject(new RasterbookError("WorkerError", `A worker stopped: ${reason}.`));
  }

  #start(): Member {
    const thread = this.threads.start((reason) => {
      this.#lose(member, reason);
      this.#dispatch();
    });
    // Each look at a remote's property makes a new proxy.
    const { run, cancel } = wrap<WorkerApi>(thread.endpoint);
    const member: Member = {
      thread,
      run,
      cancel,
      jobs: new Set(),
      bundles: new WeakSet(),
      heldScans: new HeldScans(),
    };
    expose(relayApi, thread.endpoint);
    this.#members.add(member);
    return member;
  }
}
