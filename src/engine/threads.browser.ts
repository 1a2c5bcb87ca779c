import type { Threads } from "./threads.ts";

export const threads: Threads = {
  count: navigator.hardwareConcurrency || 2,
  start(onDeath) {
    const worker = new Worker(new URL("../../workers/browser.ts", import.meta.url), { type: "module" });
    worker.addEventListener("error", (event) => onDeath(event.message ?? "its script did not load"));
    return { endpoint: worker, setBusy() {}, stop: () => worker.terminate() };
  },
};
