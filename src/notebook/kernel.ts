/* Runs cells one after another in a shared scope, and keeps track of what each has made. */
import { type Task, tasks, watchTasks } from "../engine/evaluate/activity.ts";
import { CellSyntaxError, compileCell } from "./compile.ts";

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
    this.#going.abort(new DOMException("The cell was stopped.", "AbortError"));
  }

  release(): void {
    this.stop();
    this.#life.abort();
  }
}

export interface Request<R extends Run> {
  source: string;
  run: R;
  started(): void;
  /** Hears the cell's last value. */
  finished(value: unknown): Promise<void> | void;
  failed(error: unknown, where: Where): void;
  /** Always called last, even if the cell never started. */
  ended(): void;
}

/** What a cell finds without declaring it. `owner` gives the run to which a call's results belong. */
export type Globals<R extends Run> = (owner: () => R) => Record<string, unknown>;

export class Kernel<R extends Run> {
  readonly scope: Record<string, unknown> = Object.create(null);
  /** The run under way, or else the last one. */
  latest?: Request<R>;
  #current?: Request<R>;
  #queue: Request<R>[] = [];
  #count = 0;

  constructor(
    readonly globals: Globals<R>,
    readonly onBusy: (busy: boolean) => void,
  ) {}

  submit(request: Request<R>): void {
    this.#queue.push(request);
    if (!this.#current) void this.#work();
  }

  /** Stops the cell that is running, with its jobs, and drops those that wait. */
  interrupt(): void {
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
    request.started();
    const stopWatching = adoptTasks(run);
    const stopped = new Promise<never>((_, reject) =>
      run.stopped.addEventListener("abort", () => reject(run.stopped.reason)),
    );
    try {
      await Promise.race([
        stopped,
        this.#evaluate(request).then((value) => run.stopped.aborted || request.finished(value)),
      ]);
    } catch (error) {
      if (run.released) return;
      request.failed(error, locate(error, run));
      this.#dropWaiting();
    } finally {
      stopWatching();
    }
  }

  async #evaluate({ source, run }: Request<R>): Promise<unknown> {
    const { body, declared } = compileCell(source);
    for (const name of declared) this.scope[name] ??= undefined;
    const given = {
      ...this.globals(() => this.#current?.run ?? run),
      $scope: this.scope,
      $at(line: number): void {
        run.stopped.throwIfAborted();
        run.line = line;
      },
    };
    // All on the first line, so that the lines in a stack trace are the cell's.
    const wrapped = `(function ({ ${Object.keys(given)} }) { with ($scope) return (async () => { "use strict"; ${body}\n})(); })`;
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
