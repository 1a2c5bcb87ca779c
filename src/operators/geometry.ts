/* Operators that give a chain another grid of its own. */
import { RasterbookError } from "../errors.ts";
import { intersectMasks } from "../kernels/samples.ts";
import { type Grid, intersect, withRect } from "../raster/grid.ts";
import type { Raster } from "../raster/raster.ts";
import { coverage } from "../raster/warp.ts";
import { type Context, defineOperator, type Values } from "./operator.ts";
import { number, withDefault } from "./params.ts";

/** Only what lies on the operator's own grid stays valid. */
const clip = ([raster]: Raster[], { grid, own }: Context<unknown>): Values => ({
  ...raster,
  mask: intersectMasks(raster.mask, coverage(grid, own as Grid)),
});

const COUNT = { min: 0, integer: true };

export const extractROI = defineOperator({
  name: "extractROI",
  doc: "Keeps a rectangle of the image's own pixels.",
  params: [
    withDefault(number("startx", "The first column, from 0.", COUNT), 0),
    withDefault(number("starty", "The first row, from 0.", COUNT), 0),
    withDefault(number("sizex", "How many columns. 0 runs to the edge.", COUNT), 0),
    withDefault(number("sizey", "How many rows. 0 runs to the edge.", COUNT), 0),
  ],
  trait: "pixel",
  keepsBands: true,
  reads: () => [],
  describe: (input) => input,
  regrid(grid, { startx, starty, sizex, sizey }) {
    const wanted = { x: grid.x + startx, y: grid.y + starty, width: sizex || Infinity, height: sizey || Infinity };
    const rect = intersect(grid, wanted);
    if (rect) return withRect(grid, rect);
    throw new RasterbookError(
      "ArgumentError",
      `The region from column ${startx}, row ${starty} lies outside the image, which has ${grid.width} × ${grid.height} pixels.`,
    );
  },
  run: clip,
});
