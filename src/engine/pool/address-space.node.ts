/* Under `ulimit -v`, as on many clusters, what Node reserves counts as if it were used. */
import { readFileSync } from "node:fs";

function readLimit(): number | undefined {
  try {
    return Number(/^Max address space +(\d+)/m.exec(readFileSync("/proc/self/limits", "latin1"))?.[1]) || undefined;
  } catch {
    return undefined;
  }
}

/** In bytes. Only Linux enforces one. */
export const addressSpace = readLimit();

const WASM_PAGE = 2 ** 16;

/**
 * Each WebAssembly memory reserves all that it may grow to, or else all that is left, and Node then dies at its next
 * allocation. So each gets a sixteenth. Returns how many workers have room for a few such memories.
 */
export function shareAddressSpace(limit: number): number {
  const pages = Math.min(2 ** 16, Math.floor(limit / 16 / WASM_PAGE));
  if (!process.execArgv.some((flag) => /^--wasm.max.mem.pages/.test(flag)))
    process.getBuiltinModule("node:v8").setFlagsFromString(`--wasm-max-mem-pages=${pages}`);
  return Math.max(1, Math.min(Math.floor(limit / 2e9), Math.floor(limit / 4 / (pages * WASM_PAGE))));
}
