/* The recipes of the stages that need no pass over a window. */

import type { SceneAssets } from "../../messages/mosaic.ts";
import type { Recipe } from "../../messages/recipe.ts";
import { type Grid, withHalo } from "../../raster/grid.ts";
import { inTurns } from "../../runtime/concurrency.ts";
import { pool } from "../pool/current.ts";
import { ownGrid } from "./own-grid.ts";
import { contextOf, type SourceStage, type Stage, type StepStage, sourceOf } from "./plan.ts";

/** Of a step that is not global. `inputOn` gives the recipe of each of its inputs. */
export async function stepRecipe(
  stage: StepStage,
  grid: Grid,
  inputOn: (input: Stage, reach: Grid) => Promise<Recipe>,
): Promise<Recipe> {
  const { operator, step, inputs } = stage;
  const reach = operator.trait === "neighbourhood" ? withHalo(grid, operator.halo(step.params)) : grid;
  const bounded = operator.regrid || (operator.fills?.(inputs[0].layout, step.params) && !sourceOf(stage).search);
  if (operator.overTime) return recipeOverTime(stage, grid, inputOn);
  const [own, ...recipes] = await Promise.all([
    bounded ? ownGrid(stage) : undefined,
    ...inputs.map((input) => inputOn(input, reach)),
  ]);
  return { kind: "local", op: step.op, context: { ...contextOf(stage, grid), own }, inputs: recipes };
}

async function recipeOverTime(
  stage: StepStage,
  grid: Grid,
  inputOn: (input: Stage, reach: Grid) => Promise<Recipe>,
): Promise<Recipe> {
  const { daysOn, onDay } = await import("./dates.ts");
  const days = await daysOn(stage.inputs[0], grid);
  const inputs = await inTurns(days, pool.capacity, (day) => inputOn(onDay(stage.inputs[0], day), grid));
  return { kind: "local", op: stage.step.op, context: { ...contextOf(stage, grid), days }, inputs };
}

/** Of a stage that draws on no global one. It is all one job. */
export async function localRecipe(
  stage: Stage,
  grid: Grid,
  scenesOn: (source: SourceStage, grid: Grid) => Promise<SceneAssets[]>,
): Promise<Recipe> {
  if (stage.kind === "step") return stepRecipe(stage, grid, (input, reach) => localRecipe(input, reach, scenesOn));
  if (stage.shapes) return stage.shapes.recipeOn(grid);
  return { kind: "mosaic", mosaic: { ...stage.mosaic, scenes: await scenesOn(stage, grid) }, grid };
}
