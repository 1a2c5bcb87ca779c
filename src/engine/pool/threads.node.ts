import { availableParallelism } from "node:os";
import { isMainThread, Worker } from "node:worker_threads";
import nodeEndpoint from "comlink/dist/esm/node-adapter.mjs";
import { addressSpace, shareAddressSpace } from "./address-space.node.ts";
import type { Threads } from "./threads.ts";

export const threads: Threads = {
  count: availableParallelism(),
  most: addressSpace && isMainThread ? shareAddressSpace(addressSpace) : undefined,
  start(onDeath) {
    // Each worker would reserve 512 MB of addresses for compiled code, of which it needs a few.
    const resourceLimits = addressSpace ? { codeRangeSizeMb: 32 } : undefined;
    // The program's own flags, such as --input-type, would stop a worker from loading its file.
    const worker = new Worker(new URL(/* @vite-ignore */ "./worker.js", import.meta.url), {
      execArgv: [],
      resourceLimits,
    });
    worker.on("error", (error) => onDeath(error.message));
    worker.on("exit", (code) => onDeath(`it ended with code ${code}`));
    return {
      endpoint: nodeEndpoint(worker),
      setBusy: (busy) => (busy ? worker.ref() : worker.unref()),
      stop: () => void worker.terminate(),
    };
  },
};
