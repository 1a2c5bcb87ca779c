/* The grid that a source has of its own. */
import { type Bounds, clip, overlaps } from "../raster/bounds.ts";
import { boxGrid, enclose, type Grid, intersect, withHalo, withRect } from "../raster/grid.ts";
import { boundsOf, rectRound } from "../raster/projection.ts";
import { inTurns } from "../turns.ts";
import type { SceneAssets } from "./mosaic.ts";
import { requirePosition, type Stage, sourceOf } from "./plan.ts";
import { pool } from "./workers.ts";

/** A file's grid. For a mosaic, the lattice of the first scene's finest band, over all the scenes. */
export const ownGrid = (stage: Stage): Promise<Grid> => gridOfScenes(sourceOf(stage).mosaic.scenes);

/** The part over a box, going by the scenes that touch it. If none does, one pixel elsewhere. */
export async function ownGridOver(stage: Stage, box: Bounds): Promise<Grid> {
  const grid = await gridOfScenes(scenesOver(stage, box));
  // Only the part of the box near the scenes is sure to lie within their projection.
  const near = clip(box, boundsOf(grid) ?? box);
  const part = near && intersect(grid, withHalo(withRect(grid, rectRound(boxGrid(near), grid)), 1));
  return withRect(grid, part ?? { ...grid, width: 1, height: 1 });
}

export async function ownGridAt(stage: Stage, longitude: number, latitude: number): Promise<Grid> {
  return gridOfScenes(scenesOver(stage, [longitude, latitude, longitude, latitude]));
}

/** The first scene stands in if there is none. */
function scenesOver(stage: Stage, box: Bounds): SceneAssets[] {
  requirePosition(stage);
  const { scenes } = sourceOf(stage).mosaic;
  const over = scenes.filter(({ bounds }) => bounds && overlaps(bounds, box));
  return over.length > 0 ? over : scenes.slice(0, 1);
}

async function gridOfScenes(scenes: SceneAssets[]): Promise<Grid> {
  // The first scene's comes from its file, which knows more of its CRS than a catalogue does.
  const [first, ...others] = await inTurns(scenes, pool.capacity, (scene, i) => finestGrid(scene, i > 0));
  return others.reduce((all, grid) => withRect(all, enclose(all, rectRound(grid, first))), first);
}

async function finestGrid({ assets }: SceneAssets, trustCatalog: boolean): Promise<Grid> {
  const grids = await Promise.all(
    assets.map(async ({ grid, file }) => (trustCatalog && grid) || (await pool.run("describe", file)).grid),
  );
  const pixelArea = ({ transform: t }: Grid): number => Math.abs(t[1] * t[5] - t[2] * t[4]);
  return grids.reduce((finest, grid) => (pixelArea(grid) < pixelArea(finest) ? grid : finest));
}
