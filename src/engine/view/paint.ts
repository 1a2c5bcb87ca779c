/* Paints a view's blocks, several in each job: a message costs about as much as a block does. */
import { Spares } from "../../kernels/spares.ts";
import type { Rect } from "../../kernels/tiling.ts";
import type { Recipe } from "../../messages/recipe.ts";
import type { Grid } from "../../raster/grid.ts";
import { Evaluation } from "../evaluate/evaluation.ts";
import { pool } from "../pool/current.ts";
import type { Picture } from "./picture.ts";

/** A block of a picture, placed from its corner. */
export interface Painted extends Rect {
  rgba: Uint8ClampedArray<ArrayBuffer>;
}

interface Share {
  worker?: number;
  blocks: { recipe: Recipe; block: Rect }[];
}

/** A job that has started cannot be cancelled. */
const MOST_IN_JOB = 10;

/** The memory of pictures that have been shown, which goes back to the workers for the next. */
export const shown = new Spares(2 ** 24);

/** A block goes to the worker that holds its scan, if one does. */
function inShares(blocks: Share["blocks"]): Share[] {
  const most = Math.min(MOST_IN_JOB, Math.ceil(blocks.length / (2 * pool.size)));
  const shares: Share[] = [];
  for (const block of blocks) {
    const worker = pool.holderOf(block.recipe);
    const open = shares.findLast((share) => share.worker === worker && share.blocks.length < most);
    if (open) open.blocks.push(block);
    else shares.push({ worker, blocks: [block] });
  }
  return shares;
}

/** Paints a view, or a tile of it. */
export async function paintView(
  { stage, look }: Picture,
  grid: Grid,
  { view, signal }: { view: Grid; signal: AbortSignal },
): Promise<Painted[]> {
  const evaluation = new Evaluation(grid, { signal, view, reuse: true });
  const shares = inShares(await evaluation.each(stage, async (recipe, _, block) => ({ recipe, block })));
  const painted = shares.map(async ({ worker, blocks }) => {
    const spares = blocks.flatMap(({ block }) => shown.take(4 * block.width * block.height) ?? []);
    const jobs = blocks.map(({ recipe }) => ({ recipe, look }));
    const colours = await pool.runAll("paint", jobs, { signal, worker, spares });
    return blocks.map(({ block }, i) => ({ ...block, rgba: colours[i] as Painted["rgba"] }));
  });
  return (await Promise.all(painted)).flat();
}
