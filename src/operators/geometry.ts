/* Operators that give a chain another grid of its own, or another place on the ground. */

import type { Layout } from "../definition/layout.ts";
import { type Context, defineOperator, type Values } from "../definition/operator.ts";
import { chain, crsName, number, optional, orChain, text, withDefault } from "../definition/params.ts";
import { restrict } from "../kernels/masks.ts";
import { cutGrid, type Grid } from "../raster/grid.ts";
import type { Raster } from "../raster/raster.ts";
import { coverage } from "../raster/warp.ts";

/** The pixels are read straight onto the new grid, so all that is left to do is to leave out what lies beyond it. */
const regridding = {
  trait: "pixel",
  keepsBands: true,
  reads: () => [],
  describe: (input: Layout) => input,
  run: ([raster]: Raster[], { grid, own }: Context<unknown>): Values => ({
    ...raster,
    ...restrict(raster, coverage(grid, own as Grid)),
  }),
} as const;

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
  ...regridding,
  regrid: (grid, { startx, starty, sizex, sizey }) =>
    cutGrid(grid, { x: startx, y: starty, width: sizex, height: sizey }),
});

export const elevation = defineOperator({
  name: "elevation",
  doc: "Says what ground lies under a raw image, which places it exactly. Other images ignore it.",
  params: [
    optional(orChain(text("dem", "Heights in metres: a file, or a folder of .hgt or GeoTIFF tiles."))),
    optional(text("geoid", "A .grd, .gtx or GeoTIFF of the geoid, which the DEM's heights are above.")),
    optional(
      number("height", "Above the ellipsoid, wherever neither gives one. By default, the model's middle height.", {
        min: -12_000,
        max: 12_000,
      }),
    ),
  ],
  trait: "pixel",
  describe: (input) => input,
});

const SIZE = { min: 1, max: 2 ** 20, integer: true };

export const orthoRectify = defineOperator({
  name: "orthoRectify",
  doc: "Puts the image on a north-up grid of a map projection.",
  params: [
    optional(crsName("crs", "An EPSG code or WKT. By default, the UTM zone of the image's centre.")),
    optional(number("spacingx", "The width of a pixel. By default, about the image's own.")),
    optional(number("spacingy", "The step from row to row, below 0 with north on top. By default, pixels are square.")),
    optional(number("ulx", "The x of the outer upper left corner. By default the grid covers the image.")),
    optional(number("uly", "Its y.")),
    optional(number("sizex", "How many columns.", SIZE)),
    optional(number("sizey", "How many rows.", SIZE)),
  ],
  ...regridding,
  resampling: "cubic",
  regrid: async (grid, { crs, ...layout }) =>
    (await import("../raster/ortho.ts")).orthoGrid(grid, crs?.toString(), layout),
});

export const superimpose = defineOperator({
  name: "superimpose",
  doc: "Puts the image on the grid of another.",
  params: [chain("reference", "The chain whose grid it takes.")],
  ...regridding,
  resampling: "cubic",
  regrid: (_, __, [reference]) => reference,
});
