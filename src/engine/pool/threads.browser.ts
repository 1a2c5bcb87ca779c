import type { Threads } from "./threads.ts";

function startWorker(): Worker {
  try {
    return new Worker(new URL("../../../workers/browser.ts", import.meta.url), { type: "module" });
  } catch {
    // A worker cannot start from another origin, such as a CDN's, but it may import from one.
    const script = `import ${JSON.stringify(import.meta.url.replace(/[^/]*$/, "worker.js"))};`;
    return new Worker(URL.createObjectURL(new Blob([script], { type: "text/javascript" })), { type: "module" });
  }
}

export const threads: Threads = {
  count: navigator.hardwareConcurrency || 2,
  start(onDeath) {
    const worker = startWorker();
    worker.addEventListener("error", (event) => onDeath(event.message ?? "its script did not load"));
    return { endpoint: worker, setBusy() {}, stop: () => worker.terminate() };
  },
};
