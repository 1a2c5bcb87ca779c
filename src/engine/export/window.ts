/* The pixels that a file holds, and where it says that they lie. */

import { isImageCrs } from "../../crs/crs.ts";
import { epsgCrs } from "../../crs/epsg.ts";
import { RasterbookError } from "../../errors.ts";
import { cutGrid, type Grid } from "../../raster/grid.ts";
import { gridInCrs, inImageCoordinates } from "../../raster/regrid.ts";
import { checkSize } from "../evaluate/limits.ts";
import { ownGrid } from "../plan/own-grid.ts";
import { type Stage, sourceOf } from "../plan/plan.ts";
import type { Order } from "./target.ts";

export async function frameFor(
  stage: Stage,
  asked: Grid | undefined,
  { options: { crs, resolution }, keys: { box, epsg }, onOwnGrid }: Pick<Order, "options" | "keys" | "onOwnGrid">,
  isVector: boolean,
): Promise<{ window: Grid; grid: Grid }> {
  const { unplaced, layout } = sourceOf(stage);
  if (crs && unplaced)
    throw new RasterbookError(
      "ArgumentError",
      `${layout.name} has no position on Earth, so it cannot be put in a CRS.`,
    );
  const given = asked ?? (await ownGrid(stage));
  // Polygons are traced where they are, and only their points move.
  const whole = crs && !isVector ? await gridInCrs(given, crs, resolution) : given;
  const window = box && !onOwnGrid ? cutGrid(whole, box) : whole;
  checkSize(window, { streamed: onOwnGrid });
  const grid = asked?.zoom !== undefined && unplaced ? inImageCoordinates(window, unplaced) : window;
  if (epsg && isImageCrs(grid.crs))
    throw new RasterbookError(
      "ArgumentError",
      `The key epsg only renames a CRS, and ${layout.name} has none. Orthorectify it.`,
    );
  return { window, grid: epsg ? { ...grid, crs: await epsgCrs(epsg), keys: undefined } : grid };
}
