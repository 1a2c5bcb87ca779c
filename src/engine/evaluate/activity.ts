/* Long work that is under way, for maps to show. */

import { logEnvironmentFaults } from "../../runtime/log.ts";

export interface Task {
  label: string;
  /** From 0 to 1. */
  share: number;
  cancel(): void;
}

export const tasks = new Set<Task>();
const watchers = new Set<() => void>();

/** Calls `watcher` whenever `tasks` changes. Returns the function that stops it. */
export function watchTasks(watcher: () => void): () => void {
  watchers.add(watcher);
  return () => void watchers.delete(watcher);
}

function announce(): void {
  for (const watcher of watchers) watcher();
}

/** Runs work as a task. Its signal aborts with the caller's, or when the task is cancelled. */
export async function asTask<T>(
  label: string,
  { signal: callers, onProgress }: { signal?: AbortSignal; onProgress?(share: number): void },
  work: (signal: AbortSignal, advance: (share: number) => void) => Promise<T>,
): Promise<T> {
  callers?.throwIfAborted();
  logEnvironmentFaults();
  const controller = new AbortController();
  const follow = (): void => controller.abort(callers?.reason);
  const task = {
    label,
    share: 0,
    cancel: () => controller.abort(new DOMException(`${label} was cancelled.`, "AbortError")),
  };
  callers?.addEventListener("abort", follow);
  tasks.add(task);
  announce();
  try {
    return await work(controller.signal, (share) => {
      const shows = Math.floor(100 * share) !== Math.floor(100 * task.share);
      task.share = share;
      if (shows) announce();
      onProgress?.(share);
    });
  } finally {
    callers?.removeEventListener("abort", follow);
    tasks.delete(task);
    announce();
  }
}
