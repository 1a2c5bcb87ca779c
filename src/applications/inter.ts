import type { AppOptions } from "./run.ts";

/** Runs an application of the command line, with its keys less their dashes. The applications load on first use. */
export const app = async (
  name: string,
  params?: Record<string, unknown>,
  options?: AppOptions,
): Promise<Record<string, unknown>> => (await import("./run.ts")).app(name, params, options);
