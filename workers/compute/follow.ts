/* Computes the block that a recipe describes. */

import type { AnyParams, NeighbourhoodKernel } from "../../src/definition/operator.ts";
import { release } from "../../src/kernels/spares.ts";
import type { Recipe } from "../../src/messages/recipe.ts";
import { assemble, type Raster } from "../../src/raster/raster.ts";
import { globalKernel, operatorNamed, origins } from "../../src/registry/registry.ts";
import { buffersIn } from "../../src/runtime/cache.ts";
import { inTurns } from "../../src/runtime/concurrency.ts";
import { readMosaic } from "./mosaic.ts";

export async function follow(recipe: Recipe, signal: AbortSignal): Promise<Raster> {
  if (recipe.kind === "ready") return recipe.raster;
  if (recipe.kind === "mosaic") return readMosaic(recipe.mosaic, recipe.grid, signal);
  if (recipe.kind === "shapes")
    return {
      grid: recipe.grid,
      ...(await import("../../src/kernels/shapes/draw.ts")).burnValues(recipe.burning, recipe.grid),
    };
  if (recipe.kind === "pieces")
    return assemble(recipe.grid, await inTurns(recipe.inputs, 2, (piece) => follow(piece, signal)));
  await operatorNamed(recipe.op).load?.();
  const inputs = await followAll(recipe.inputs, signal);
  const values =
    recipe.kind === "finish"
      ? globalKernel(recipe.op).finish(recipe.answered, recipe.context, inputs)
      : (operatorNamed(recipe.op) as NeighbourhoodKernel<AnyParams>).run(inputs, recipe.context);
  if (!origins.has(recipe.op)) releaseSpent(inputs, [recipe], values);
  return { ...values, grid: recipe.context.grid };
}

/** Frees what was computed for some recipes, unless it lives on in the `result`. What they brought may be shared. */
export function releaseSpent(spent: Raster[], recipes: Recipe[], result?: object): void {
  const living = buffersIn(result);
  recipes.forEach(function addBrought(part: Recipe): void {
    if (part.kind === "ready") buffersIn(part.raster, living);
    if (part.kind === "finish") buffersIn(part.answered, living);
    if ("inputs" in part) part.inputs.forEach(addBrought);
  });
  for (const buffer of buffersIn(spent)) if (!living.has(buffer)) release(buffer);
}

/** A composite has one for each date. */
const INPUTS_AT_ONCE = 8;

export async function followAll(recipes: Recipe[], signal: AbortSignal): Promise<Raster[]> {
  const rasters = await inTurns(recipes, INPUTS_AT_ONCE, (recipe) => follow(recipe, signal));
  signal.throwIfAborted();
  return rasters;
}
