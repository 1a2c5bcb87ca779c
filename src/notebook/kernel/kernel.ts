/* Runs cells one after another in a shared scope, and keeps track of what each has made. */

import { type Task, tasks, watchTasks } from "../../engine/evaluate/activity.ts";
import { CellSyntaxError, compileCell } from "./compile.ts";
import { Loops, stopped } from "./loops.ts";

export interface Where {
  count: number;
  line: number;
}

/** One run of a cell. What it makes lives until the cell runs again, or is deleted. */
export class Run {
  count?: number;
  /** The statement under way. */
  line = 1;
  readonly #life = new AbortController();
  readonly #going = new AbortController();

  /** Aborts when the run is stopped or released. */
  get stopped(): AbortSignal {
    return this.#going.signal;
  }

  get released(): boolean {
    return this.#life.signal.aborted;
  }

  onRelease(cleanUp: () => unknown): void {
    if (this.released) cleanUp();
    else this.#life.signal.addEventListener("abort", cleanUp);
  }

  stop(): void {
    this.#going.abort(stopped());
  }

  release(): void {
    this.stop();
    this.#life.abort();
  }
}

export interface Request<R extends Run> {
  source: string;
  run: R;
  /** The cell waits for this. */
  started(): Promise<void> | void;
  /** Hears the cell's last value. */
  finished(value: unknown): Promise<void> | void;
  failed(error: unknown, where: Where): void;
  /** Always called last, even if the cell never started. */
  ended(): void;
}

/** What a cell finds without declaring it. `owner` gives the run to which a call's results belong; `own` is the run that gets these. */
export type Globals<R extends Run> = (owner: () => R, own: R) => Record<string, unknown>;

export class Kernel<R extends Run> {
  readonly scope: Record<string, unknown> = Object.create(null);
  /** The run under way, or else the last one. */
  latest?: Request<R>;
  #current?: Request<R>;
  #queue: Request<R>[] = [];
  #count = 0;
  #resting?: ReturnType<typeof setTimeout>;
  readonly #loops = new Loops({
    confirm: (seconds) =>
      confirm(
        `This cell has held the page for ${seconds} seconds. OK lets it go on, and Cancel stops it. Its variables are kept.`,
      ),
    declined: () => this.interrupt(),
    // A loop that no cell waits for can be stopped too.
    paused: () => {
      clearTimeout(this.#resting);
      this.onBusy(true);
      this.#resting = setTimeout(() => this.#current || this.onBusy(false), 500);
    },
  });

  constructor(
    readonly globals: Globals<R>,
    readonly onBusy: (busy: boolean) => void,
  ) {}

  submit(request: Request<R>): void {
    this.#queue.push(request);
    if (!this.#current) void this.#work();
  }

  get running(): R | undefined {
    return this.#current?.run;
  }

  /** Stops the cell that is running, with its jobs, and every loop. It drops the cells that wait. */
  interrupt(): void {
    this.#loops.stops++;
    this.#dropWaiting();
    this.#current?.run.stop();
  }

  #dropWaiting(): void {
    for (const request of this.#queue.splice(0)) request.ended();
  }

  async #work(): Promise<void> {
    this.onBusy(true);
    for (let request = this.#queue.shift(); request; request = this.#queue.shift()) {
      this.#current = request;
      if (!request.run.released) await this.#carryOut(request);
      request.ended();
    }
    this.#current = undefined;
    this.onBusy(false);
  }

  async #carryOut(request: Request<R>): Promise<void> {
    const { run } = request;
    this.latest = request;
    run.count = ++this.#count;
    await request.started();
    const stopWatching = adoptTasks(run);
    const ended = new Promise<never>((_, reject) =>
      run.stopped.addEventListener("abort", () => reject(run.stopped.reason)),
    );
    // A cell that is run again, or deleted, while it loops.
    const endLoops = (): void => void this.#loops.stops++;
    run.stopped.addEventListener("abort", endLoops);
    try {
      run.stopped.throwIfAborted();
      await Promise.race([
        ended,
        this.#evaluate(request).then((value) => run.stopped.aborted || request.finished(value)),
      ]);
    } catch (error) {
      if (run.released) return;
      request.failed(error, locate(error, run));
      this.#dropWaiting();
    } finally {
      stopWatching();
      run.stopped.removeEventListener("abort", endLoops);
    }
  }

  async #evaluate({ source, run }: Request<R>): Promise<unknown> {
    const { body, declared } = compileCell(source);
    for (const name of declared) this.scope[name] ??= undefined;
    const given = {
      ...this.globals(() => this.#current?.run ?? run, run),
      $scope: this.scope,
      $loops: this.#loops,
      $at(line: number): void {
        run.stopped.throwIfAborted();
        run.line = line;
      },
    };
    // All on the first line, so that the lines in a stack trace are the cell's.
    const wrapped = `(function ({ ${Object.keys(given)} }) { with ($scope) return (async ($loops) => { "use strict"; ${body}\n})($loops); })`;
    // biome-ignore lint/security/noGlobalEval: running the user's own cell is this module's job
    const evaluate = globalThis.eval;
    return evaluate(`${wrapped}\n//# sourceURL=${FILE_PREFIX}${run.count}.js`)(given);
  }
}

const FILE_PREFIX = "rasterbook-cell-";

/** Exports and measurements that begin during a run end with it. Returns the function that stops adopting. */
function adoptTasks(run: Run): () => void {
  const seen = new WeakSet<Task>(tasks);
  return watchTasks(() => {
    for (const task of tasks) {
      if (seen.has(task)) continue;
      seen.add(task);
      run.stopped.addEventListener("abort", task.cancel);
    }
  });
}

/** The innermost line of a cell in the error's stack. An error from a worker has none, and falls to the statement under way. */
export function locate(error: unknown, run: Run): Where {
  if (error instanceof CellSyntaxError) return { count: run.count as number, line: error.line };
  const frame = new RegExp(`${FILE_PREFIX}(\\d+)\\.js:(\\d+)`).exec(String((error as Error | null)?.stack));
  return frame ? { count: Number(frame[1]), line: Number(frame[2]) } : { count: run.count as number, line: run.line };
}
