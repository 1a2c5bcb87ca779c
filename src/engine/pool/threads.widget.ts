/* Workers in a widget. They start from a blob, and reach the kernel through the page. */

import type { Request } from "../../host/widget/channel.ts";
import type { connect, Kernel } from "../../host/widget/kernel.ts";
import type { Threads } from "./threads.ts";

/** It runs in the worker, from its source. */
function boot(join: typeof connect): void {
  self.onmessage = ({ data: { id, places }, ports: [jobs] }) => {
    const waiting = new Map<number, (answer: { error?: string; value?: unknown }) => void>();
    let count = 0;
    self.onmessage = ({ data }) => waiting.get(data.number)?.(data);
    const ask = (request: Request): Promise<unknown> =>
      new Promise((resolve, reject) => {
        const number = ++count;
        waiting.set(number, ({ error, value }) => {
          waiting.delete(number);
          if (error === undefined) resolve(value);
          else reject(new Error(error));
        });
        self.postMessage({ number, request });
      });
    const loading = join(id, places, ask, "").load("worker.js") as Promise<{ serve(port: MessagePort): void }>;
    loading.then(({ serve }) => serve(jobs), reportError);
  };
}

let address: string | undefined;

export const threads: Threads = {
  count: navigator.hardwareConcurrency || 2,
  start(onDeath) {
    const { id, places, source, ask }: Kernel = RASTERBOOK_KERNEL;
    address ??= URL.createObjectURL(new Blob([`(${boot})(${source})`], { type: "text/javascript" }));
    const worker = new Worker(address);
    const { port1, port2 } = new MessageChannel();
    worker.onerror = (event) => onDeath(event.message ?? "its script did not load");
    worker.onmessage = ({ data: { number, request } }) =>
      ask(request).then(
        (value) => worker.postMessage({ number, value }),
        (error) => worker.postMessage({ number, error: error.message }),
      );
    worker.postMessage({ id, places }, [port2]);
    return { endpoint: port1, setBusy() {}, stop: () => worker.terminate() };
  },
};
