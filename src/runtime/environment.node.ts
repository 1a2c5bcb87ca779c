import { totalmem } from "node:os";
import type { Environment } from "./environment.ts";

export const environment: Environment = {
  variables: process.env,
  offline: /^(1|true|yes|on)$/i.test(process.env.RASTERBOOK_OFFLINE ?? ""),
  memory: () => totalmem() / 2 ** 20,
};
