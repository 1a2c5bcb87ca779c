/* Dask as the scheduler of src/cluster. python/rasterbook/_client.py and _tasks.py are the other side. */
import { keyOfRemark, type Remark, sceneWarnings } from "../catalog/remarks.ts";
import { ownThread } from "../cli/own-thread.ts";
import { Graph, type Scheduler } from "../cluster/graph.ts";
import { type Files, Performance } from "../cluster/perform.ts";
import { Spread } from "../cluster/spread.ts";
import { clusters } from "../engine/evaluate/cluster.ts";
import { isAlone, startAlone } from "../engine/pool/current.ts";
import { type ErrorName, messageOf, RasterbookError } from "../errors.ts";
import { addReport, isFlawed, type Report, remarksOf, reportOf, stopIfFlawed } from "../messages/report.ts";
import { Filling } from "./arrays.ts";
import type { Call } from "./calls.ts";

/** A report, as JSON can carry it. */
type Note = Omit<Report, "remarks"> & { remarks: Remark[] };
type Failure = { name: ErrorName; message: string };

interface Outcome {
  id: number;
  note?: Note;
  failure?: Failure;
  /** Of the result. */
  path?: string;
}

export interface DaskCluster {
  threads: number;
  arrays: string[];
}

const waiting = new Map<number, (outcome: Outcome) => Promise<void>>();
let lastId = 0;

/** From now on, the call's work runs on the cluster. Each task goes to Python, which calls `settleTask`. Returns what ends that. */
export function spreadOver({ threads, arrays }: DaskCluster, call: Call): () => void {
  const own: number[] = [];
  const scheduler: Scheduler = {
    arrays,
    nextId: () => ++lastId,
    submit: (task, order, signal, read) =>
      new Promise((resolve, reject) => {
        call.signal.throwIfAborted();
        signal.throwIfAborted();
        void call.emit(task, order);
        if (!task.label) return resolve();
        own.push(task.id);
        waiting.set(task.id, async ({ note, failure, path }) => {
          try {
            if (note)
              addReport(signal, { ...note, remarks: new Map(note.remarks.map((one) => [keyOfRemark(one), one])) });
            stopIfFlawed(signal);
            if (failure) throw new RasterbookError(failure.name, failure.message);
            resolve(await read?.(path as string));
          } catch (error) {
            reject(error);
          }
        });
      }),
  };
  const end = (): void => {
    for (const id of own) void settleTask({ id, failure: { name: "WorkerError", message: "It was cancelled." } });
  };
  call.signal.addEventListener("abort", end);
  clusters.set(
    call.signal,
    (signal, ram) => new Spread(new Graph(scheduler, signal, { ram }), Math.max(16, 4 * threads)),
  );
  return end;
}

/** Returns once the result's file is no longer needed. */
export async function settleTask(outcome: Outcome): Promise<void> {
  const settle = waiting.get(outcome.id);
  waiting.delete(outcome.id);
  await settle?.(outcome);
}

/** A process does one at a time, in its own thread. With `fills`, it emits the tiles of an array's chunk. */
export async function performTask(
  { fills, ...files }: Files & { fills: boolean },
  call: Call,
): Promise<Omit<Outcome, "id">> {
  if (!isAlone()) startAlone(ownThread);
  const { signal } = call;
  const report = Object.assign(reportOf(signal), { strict: true });
  const performance = new Performance(files, signal);
  const { told } = performance.setup;
  const filling = new Filling(call);
  let failure: Failure | undefined;
  try {
    await performance.run(fills ? filling.take : undefined);
  } catch (error) {
    const advice =
      told &&
      isFlawed(signal) &&
      "A scene cannot be left out of one chunk alone: filter it out, or if it has changed, make the array again.";
    const name = error instanceof RasterbookError ? error.name : "WorkerError";
    failure = { name, message: [messageOf(error), advice].filter(Boolean).join(" ") };
  }
  const remarks = remarksOf(signal);
  if (told && !failure)
    for (const warning of sceneWarnings(remarks.filter((one) => !told.includes(keyOfRemark(one)))))
      call.onWarning(warning);
  filling.warn();
  return { note: { ...report, remarks }, failure };
}
