import { type Grid, withRect } from "../raster/grid.ts";
import { pixelMapping } from "../raster/projection.ts";
import { inTurns } from "../turns.ts";
import type { SceneAssets } from "./mosaic.ts";
import { type Stage, sourceOf } from "./plan.ts";
import { pool } from "./workers.ts";

/** A file's grid. For a mosaic, the lattice of the first scene's finest band, over all the scenes. */
export async function ownGrid(stage: Stage): Promise<Grid> {
  // The first scene's comes from its file, which knows more of its CRS than a catalogue does.
  const grids = await inTurns(sourceOf(stage).mosaic.scenes, pool.capacity, (scene, i) => finestGrid(scene, i > 0));
  const [first, ...others] = grids;
  let [left, top, right, bottom] = [0, 0, first.width, first.height];
  for (const grid of others) {
    const map = pixelMapping(grid, first);
    for (const [column, row] of outline(grid).map((point) => map(...point))) {
      if (!Number.isFinite(column + row)) continue;
      [left, top] = [Math.min(left, Math.floor(column + 1e-3)), Math.min(top, Math.floor(row + 1e-3))];
      [right, bottom] = [Math.max(right, Math.ceil(column - 1e-3)), Math.max(bottom, Math.ceil(row - 1e-3))];
    }
  }
  return withRect(first, { x: left, y: top, width: right - left, height: bottom - top });
}

async function finestGrid({ assets }: SceneAssets, trustCatalog: boolean): Promise<Grid> {
  const grids = await Promise.all(
    assets.map(async ({ grid, file }) => (trustCatalog && grid) || (await pool.run("describe", file)).grid),
  );
  const pixelArea = ({ transform: t }: Grid): number => Math.abs(t[1] * t[5] - t[2] * t[4]);
  return grids.reduce((finest, grid) => (pixelArea(grid) < pixelArea(finest) ? grid : finest));
}

function outline({ width, height }: Grid): [number, number][] {
  const STEPS = 8;
  return Array.from({ length: STEPS + 1 }, (_, i) => i / STEPS).flatMap((t): [number, number][] => [
    [t * width, 0],
    [t * width, height],
    [0, t * height],
    [width, t * height],
  ]);
}
