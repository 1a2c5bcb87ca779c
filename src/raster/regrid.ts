/* The grid of a file, where it is not simply the one that was asked for. */

import { parseCrs } from "../crs/epsg.ts";
import { RasterbookError } from "../errors.ts";
import { applyAffine, type Grid, withRect } from "./grid.ts";
import { pixelMapping, rectRound } from "./mapping.ts";

/** The lattice whose columns and rows are a CRS's own coordinates. */
export const unitsOf = (crs: Grid["crs"]): Grid => ({
  crs,
  transform: [0, 1, 0, 0, 0, 1],
  x: 0,
  y: 0,
  width: 0,
  height: 0,
});

/** A north-up grid in another CRS that covers `over`. By default its pixels are as large as those at the centre of `over`. */
export async function gridInCrs(over: Grid, name: string | number, resolution?: number): Promise<Grid> {
  const [column, row] = [over.x + over.width / 2, over.y + over.height / 2];
  const crs = await parseCrs(String(name), pixelMapping(over, unitsOf(await parseCrs(String(name))))(column, row));
  const [x, y] = pixelMapping(over, unitsOf(crs))(column, row);
  // Round the centre, so that a longitude near 180° does not wrap between neighbours.
  const map = pixelMapping(over, { ...unitsOf(crs), x, y });
  const [right, below] = [map(column + 1, row), map(column, row + 1)];
  const size =
    resolution ??
    Number(Math.sqrt(Math.abs((right[0] - x) * (below[1] - y) - (right[1] - y) * (below[0] - x))).toPrecision(3));
  if (!(size > 0 && Number.isFinite(x + y + size)))
    throw new RasterbookError("ArgumentError", `The area lies outside the CRS ${name}.`);
  const lattice: Grid = {
    crs,
    transform: [0, size, 0, 0, 0, -size],
    x: Math.round(x / size),
    y: Math.round(-y / size),
    width: 0,
    height: 0,
  };
  return withRect(lattice, rectRound(over, lattice));
}

/** A window of the map, in the coordinates of the image with no position that it shows. */
export function inImageCoordinates(window: Grid, image: Grid): Grid {
  const map = pixelMapping(window, image);
  const at = (column: number, row: number): [number, number] =>
    applyAffine(image.transform, ...map(window.x + column, window.y + row));
  const [[x, y], right, below] = [at(0, 0), at(1, 0), at(0, 1)];
  const transform = [x, right[0] - x, below[0] - x, y, right[1] - y, below[1] - y].map((value) =>
    Number(value.toFixed(7)),
  );
  return { ...image, transform: transform as Grid["transform"], width: window.width, height: window.height };
}
