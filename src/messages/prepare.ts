/* A CRS may need something loaded before a thread can use it. That is done as each message arrives. */

import type { Crs } from "../crs/crs.ts";
import { loadProjection, setProjection } from "../crs/projection.ts";
import { type HeightSource, type Heights, sensorProjection } from "../crs/sensor.ts";
import { heightsIn } from "../raster/heights.ts";
import type { Raster } from "../raster/raster.ts";
import { Cache, untilCleared } from "../runtime/cache.ts";
import type { Recipe } from "./recipe.ts";

const fields = untilCleared(new Cache<Raster>(160 * 2 ** 20));

function crssIn(value: unknown, found = new Set<Crs>()): Set<Crs> {
  if (typeof value !== "object" || value === null || ArrayBuffer.isView(value)) return found;
  if (typeof (value as Crs).proj === "string") return found.add(value as Crs);
  for (const item of Object.values(value)) if (typeof item === "object") crssIn(item, found);
  return found;
}

/** `follow` is how this thread gets a recipe's pixels. */
export async function prepareCrss(message: unknown, follow: (recipe: Recipe) => Promise<Raster>): Promise<void> {
  async function load(source: HeightSource | undefined): Promise<Heights | undefined> {
    if (!source) return undefined;
    await prepareCrss(source.recipe, follow);
    return heightsIn(await fields.load(source.key, () => follow(source.recipe as Recipe)));
  }
  for (const crs of crssIn(message)) {
    const { sensor } = crs;
    if (sensor) setProjection(crs, sensorProjection(sensor, await load(sensor.dem), await load(sensor.geoid)));
    else await loadProjection(crs);
  }
}
