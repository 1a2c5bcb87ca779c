/* The workers' jobs that write a vector file. One worker keeps the state of a file from start to end. */
import type { Raster } from "../../src/raster/raster.ts";
import { releaseSpent } from "../compute/follow.ts";
import type { PolygonFile, PolygonPlan } from "./polygon-file.ts";

const files = new Map<number, PolygonFile>();
const fileOf = (id: number): PolygonFile => files.get(id) as PolygonFile;

export const polygonJobs = {
  async startPolygons({ id, plan }: { id: number; plan: PolygonPlan }, signal: AbortSignal) {
    const file = await (await import("./polygon-file.ts")).startPolygonFile(plan);
    if (signal.aborted) file.encoder.close?.();
    else files.set(id, file);
  },

  async tracePolygons({ id, inputs }: { id: number; inputs: Raster[][] }) {
    const parts = fileOf(id).addStrip(inputs);
    releaseSpent(inputs.flat(), []);
    return parts;
  },

  async finishPolygons(id: number) {
    const file = fileOf(id);
    return { last: file.end(), ...(await file.encoder.finish()), count: file.count };
  },

  async dropPolygons(id: number) {
    files.get(id)?.encoder.close?.();
    files.delete(id);
  },
};
