/* Orfeo ToolBox pairs the pixels of several images by their columns and rows. A chain pairs them by their places. */
import { ImageProcess } from "../builders/process.ts";
import { isImageCrs } from "../crs/crs.ts";
import { isRegridded, ownGrid } from "../engine/plan/own-grid.ts";
import { plan, sourceOf } from "../engine/plan/plan.ts";
import { RasterbookError } from "../errors.ts";
import type { Grid } from "../raster/grid.ts";
import { pixelMapping } from "../raster/mapping.ts";
import { latticeOffset } from "../raster/warp.ts";
import type { Run } from "./definition/application.ts";

export const gridOf = async (image: ImageProcess): Promise<Grid> => ownGrid(await plan(image.toLayer().chain));

/** Whether two grids of one size have the same corners, to a hundredth of a pixel. */
function coincide(one: Grid, other: Grid): boolean {
  const map = pixelMapping(one, other);
  return [
    [0, 0],
    [one.width, 0],
    [0, one.height],
  ].every(([column, row]) => {
    const [x, y] = map(one.x + column, one.y + row);
    return Math.hypot(x - other.x - column, y - other.y - row) < 0.01;
  });
}

/** The images, each laid pixel for pixel on the first that has a position. */
export async function paired(images: ImageProcess[], run: Pick<Run, "warn">): Promise<ImageProcess[]> {
  const chains = images.map((image) => image.toLayer().chain);
  const stages = await Promise.all(chains.map((chain) => plan(chain)));
  const grids = await Promise.all(stages.map((stage) => ownGrid(stage)));
  const first = Math.max(
    0,
    grids.findIndex(({ crs }) => crs),
  );
  const [grid, names] = [grids[first], stages.map((stage) => sourceOf(stage).layout.name)];
  return chains.map((chain, i) => {
    const own = grids[i];
    if (own.width !== grid.width || own.height !== grid.height) {
      throw new RasterbookError(
        "ArgumentError",
        `${names[i]} has ${own.width} × ${own.height} pixels, but ${names[first]} has ${grid.width} × ${grid.height}. Superimpose puts one on the other's grid.`,
      );
    }
    const [x, y] = latticeOffset(own, grid) ?? [Number.NaN, Number.NaN];
    if (!own.crs === !grid.crs && own.x + x === grid.x && own.y + y === grid.y) return images[i];
    if (chain.source.type !== "file" || isRegridded(stages[i]))
      throw new RasterbookError(
        "ArgumentError",
        `${names[i]} and ${names[first]} lie on different grids. Superimpose puts one on the other's.`,
      );
    if (own.crs && !(isImageCrs(own.crs) && isImageCrs(grid.crs)) && !coincide(own, grid))
      run.warn(`${names[i]} and ${names[first]} lie in different places. Their pixels are paired by column and row.`);
    return new ImageProcess({ ...chain, source: { ...chain.source, laidOn: grid } });
  });
}
