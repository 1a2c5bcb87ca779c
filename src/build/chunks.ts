/* Node takes about a millisecond to load each script, in every thread, so what a command always needs is in a few. */
import { resolve } from "node:path";
import type { Rolldown } from "vite";

type Context = Rolldown.ChunkingContext;

const entries = (...paths: string[]): string[] => paths.map((path) => resolve(path));
const WORKER = entries("workers/node.ts", "src/engine/polygon-file.ts");
/** The command line starts its workers, and loads the rest meanwhile. */
const [EARLY, LATE] = [entries("src/cli/main.ts"), entries("src/cli/application.ts")];

/** All that some modules need before they can run. */
function importsOf(ids: string[], context: Context): Set<string> {
  const found = new Set(ids.flatMap((id) => context.getModuleInfo(id)?.importedIds ?? []));
  for (const id of found) for (const other of context.getModuleInfo(id)?.importedIds ?? []) found.add(other);
  return found;
}

/** Names a module's script by the threads that need it. What is loaded on demand has no name. */
export function byThread(): (id: string, context: Context) => string | undefined {
  let needs: Set<string>[] | undefined;
  return (id, context) => {
    needs ??= [WORKER, EARLY, LATE].map((ids) => importsOf(ids, context));
    const [worker, early, late] = needs.map((ids) => ids.has(id));
    if (early) return worker ? "base" : "pool";
    if (late) return worker ? "common" : "chains";
    return worker ? "jobs" : undefined;
  };
}
