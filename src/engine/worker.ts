/* The worker's side of the pool. */

import { type Endpoint, expose, type Remote, releaseProxy, transfer, wrap } from "comlink";
import { type ErrorName, RasterbookError } from "../errors.ts";
import { buffersIn } from "../io/cache.ts";
import { type relayApi, relayThrough } from "../io/http/relay.ts";
import { type Settings, settings } from "../io/settings.ts";
import type { Raster } from "../raster/raster.ts";
import type { Bundle } from "./bundles.ts";
import { type JobInput, type JobName, jobs } from "./jobs.ts";
import { prepareCrss } from "./prepare.ts";
import { follow, type Recipe } from "./recipe.ts";
import type { DeskService } from "./remote-desk.ts";
import { failuresOf, type Report, reportOf } from "./report.ts";
import { Residents } from "./residents.ts";
import { addModule, runBundle } from "./run-bundle.ts";

export interface Order {
  id: number;
  name: JobName;
  input: unknown;
  settings: Settings;
  /** Those that this worker does not have yet. */
  modules: Bundle[];
}

/** An error's class does not survive the trip between threads, so ours travel as data. */
export type Outcome = { output: unknown; report?: Report } | { failure: { name: ErrorName; message: string } };

const running = new Map<number, AbortController>();

const residents = new Residents();

let loading = Promise.resolve();

/** A terrain that lacked a scene would put pixels in the wrong place. */
async function followWhole(recipe: Recipe): Promise<Raster> {
  const { signal } = new AbortController();
  const raster = await follow(recipe, signal);
  const [failure] = failuresOf(signal);
  if (failure) throw new RasterbookError("ReadError", `The terrain lacks the scene ${failure.id}. ${failure.text}`);
  return raster;
}

export const workerApi = {
  async run(order: Order, desk?: DeskService): Promise<Outcome> {
    const controller = new AbortController();
    running.set(order.id, controller);
    Object.assign(settings, order.settings);
    // This must come before any wait, so that it keeps the order of the pool's calls.
    if (order.name === "paint") {
      const paint = order.input as JobInput<"paint">;
      paint.recipe = residents.fillIn(paint.recipe);
    }
    try {
      for (const bundle of order.modules)
        loading = loading.then(async () => addModule(await runBundle(bundle), bundle));
      await loading;
      await prepareCrss(order.input, followWhole);
      const output = await jobs[order.name](order.input as never, controller.signal, desk);
      return transfer({ output, report: reportOf(controller.signal) }, [...buffersIn(output)]);
    } catch (error) {
      if (error instanceof RasterbookError) return { failure: { name: error.name, message: error.message } };
      throw error;
    } finally {
      running.delete(order.id);
      (desk as unknown as Remote<DeskService> | undefined)?.[releaseProxy]();
    }
  },

  cancel(id: number): void {
    running.get(id)?.abort();
  },
};

/** Calls go both ways on the one endpoint. */
export function serve(endpoint: Endpoint): void {
  expose(workerApi, endpoint);
  relayThrough(wrap<typeof relayApi>(endpoint));
}
