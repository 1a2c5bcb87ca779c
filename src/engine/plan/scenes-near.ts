import { type Bounds, grow, overlaps } from "../../crs/bounds.ts";
import type { SceneAssets } from "../../messages/mosaic.ts";
import { addRemarks } from "../../messages/report.ts";
import { type Grid, mapBounds } from "../../raster/grid.ts";
import { boundsOf } from "../../raster/mapping.ts";
import { noteUse } from "../sources/scene-files.ts";
import type { Reading } from "../sources/source.ts";

/** A catalogue's boxes are approximate, and interpolation reaches past them. */
const SLACK = 0.02;

const withSlack = (box: Bounds): Bounds => grow(box, SLACK * (box[2] - box[0]), SLACK * (box[3] - box[1]));

/** The scenes that may show on a grid. The work that has the `signal` hears what is to be said of those there. */
export async function scenesNear(reading: Reading, grid: Grid, signal?: AbortSignal): Promise<SceneAssets[]> {
  const { mosaic, search, remarks = [] } = reading;
  if (mosaic.lone && grid.zoom === undefined) return mosaic.scenes;
  const box = grid.zoom === undefined ? boundsOf(grid) : mapBounds(grid);
  if (!box) return [];
  const found = await search?.scenesOver(withSlack(box));
  const scenes = found?.scenes ?? mosaic.scenes.filter(({ bounds, reach = bounds }) => overlaps(box, withSlack(reach)));
  if (!signal) return scenes;
  addRemarks(
    signal,
    [...remarks, ...(found?.remarks ?? [])].filter(({ bounds }) => !bounds || overlaps(box, bounds)),
  );
  noteUse(signal, scenes);
  return scenes;
}

/** The same for a part of a map's view. Only the view's first scene is sure to be read all over it, and is told so. */
export async function scenesInView(
  reading: Reading,
  grid: Grid,
  view: Grid,
  signal: AbortSignal,
): Promise<SceneAssets[]> {
  const scenes = await scenesNear(reading, grid, signal);
  const [first] = reading.search ? [] : await scenesNear(reading, view);
  if (!first || first !== scenes[0] || first.screen) return scenes;
  const { x, y, width, height } = view;
  return scenes.with(0, {
    ...first,
    assets: first.assets.map((asset) => ({ ...asset, view: { x, y, width, height } })),
  });
}
