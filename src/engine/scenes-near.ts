import { type Bounds, grow, overlaps } from "../raster/bounds.ts";
import { type Grid, mapBounds } from "../raster/grid.ts";
import { boundsOf } from "../raster/projection.ts";
import type { SceneAssets } from "./mosaic.ts";
import type { Reading } from "./source.ts";

/** A catalogue's boxes are approximate, and interpolation reaches past them. */
const SLACK = 0.02;

const withSlack = (box: Bounds): Bounds => grow(box, SLACK * (box[2] - box[0]), SLACK * (box[3] - box[1]));

/** The scenes that may show on a grid. */
export async function scenesNear({ mosaic, search }: Reading, grid: Grid): Promise<SceneAssets[]> {
  if (mosaic.lone && grid.zoom === undefined) return mosaic.scenes;
  const box = grid.zoom === undefined ? boundsOf(grid) : mapBounds(grid);
  if (!box) return [];
  return search?.scenesOver(withSlack(box)) ?? mosaic.scenes.filter(({ bounds }) => overlaps(box, withSlack(bounds)));
}

/** The same for a part of a map's view. Only the view's first scene is sure to be read all over it, and is told so. */
export async function scenesInView(reading: Reading, grid: Grid, view: Grid): Promise<SceneAssets[]> {
  const scenes = await scenesNear(reading, grid);
  const [first] = reading.search ? [] : await scenesNear(reading, view);
  if (!first || first !== scenes[0] || first.screen) return scenes;
  const { x, y, width, height } = view;
  return scenes.with(0, {
    ...first,
    assets: first.assets.map((asset) => ({ ...asset, view: { x, y, width, height } })),
  });
}
