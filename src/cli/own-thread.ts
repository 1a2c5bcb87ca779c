/* The command's own thread as a worker. Its jobs still travel as messages, so that they share no array with the caller. */
import { MessageChannel } from "node:worker_threads";
import { expose } from "comlink";
import nodeEndpoint from "comlink/dist/esm/node-adapter.mjs";
import { workerApi } from "../../workers/serve.ts";
import type { Threads } from "../engine/pool/threads.ts";

export const ownThread: Threads = {
  count: 1,
  start() {
    const { port1, port2 } = new MessageChannel();
    expose(workerApi, nodeEndpoint(port2));
    port2.unref();
    return {
      endpoint: nodeEndpoint(port1),
      setBusy: (busy) => (busy ? port1.ref() : port1.unref()),
      stop: () => port1.close(),
    };
  },
};
