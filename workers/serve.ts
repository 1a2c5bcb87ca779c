/* What each kind of worker starts with. */
import { type Endpoint, expose, wrap } from "comlink";
import { type relayApi, relayThrough } from "../src/io/bytes/relay.ts";
import { workerApiWith } from "./jobs/run.ts";

export const workerApi = workerApiWith(() => import("../src/module.ts"));

/** Calls go both ways on the one endpoint. */
export function serve(endpoint: Endpoint): void {
  expose(workerApi, endpoint);
  relayThrough(wrap<typeof relayApi>(endpoint));
}
