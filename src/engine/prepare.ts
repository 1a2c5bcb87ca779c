/* A CRS may need something loaded before a thread can use it. That is done as each message arrives. */
import type { Crs } from "../raster/crs.ts";
import { loadProjection } from "../raster/projection.ts";

function crssIn(value: unknown, found = new Map<string, Crs>()): Map<string, Crs> {
  if (typeof value !== "object" || value === null || ArrayBuffer.isView(value)) return found;
  if (typeof (value as Crs).proj === "string") return found.set((value as Crs).proj, value as Crs);
  for (const item of Object.values(value)) if (typeof item === "object") crssIn(item, found);
  return found;
}

export async function prepareCrss(message: unknown): Promise<void> {
  for (const crs of crssIn(message).values()) await loadProjection(crs);
}
