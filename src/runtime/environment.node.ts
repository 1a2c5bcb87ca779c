import { totalmem } from "node:os";
import { setFlagsFromString } from "node:v8";
import type { Environment } from "./environment.ts";

// Node 24's middle compiler, Maglev, now and then gives the objects that a long loop's function returns one shared place
// for a number, so that one band gets another's minimum. Node 20 and 22 run without it. The flag holds for all threads.
if (/^1[2-4]\./.test(process.versions.v8)) setFlagsFromString("--no-maglev");

export const environment: Environment = {
  variables: process.env,
  offline: /^(1|true|yes|on)$/i.test(process.env.RASTERBOOK_OFFLINE ?? ""),
  memory: () => totalmem() / 2 ** 20,
};
