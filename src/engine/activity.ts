/* Long work that is under way, for maps to show. */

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

/** The task's signal aborts with the caller's, or when the user cancels. */
export function beginTask(
  label: string,
  callers?: AbortSignal,
): { signal: AbortSignal; advance(share: number): void; end(): void } {
  callers?.throwIfAborted();
  const controller = new AbortController();
  const follow = (): void => controller.abort(callers?.reason);
  callers?.addEventListener("abort", follow);
  const task = {
    label,
    share: 0,
    cancel: () => controller.abort(new DOMException(`${label} was cancelled.`, "AbortError")),
  };
  tasks.add(task);
  announce();
  return {
    signal: controller.signal,
    advance(share) {
      const shows = Math.floor(100 * share) > Math.floor(100 * task.share);
      task.share = share;
      if (shows) announce();
    },
    end() {
      callers?.removeEventListener("abort", follow);
      tasks.delete(task);
      announce();
    },
  };
}
