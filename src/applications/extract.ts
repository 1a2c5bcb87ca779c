import { type Vector, vectorChain } from "../builders/vector-source.ts";
import { WGS84 } from "../crs/crs.ts";
import { choice, number, optional, type Param, type ParamValues, withDefault } from "../definition/params.ts";
import { plan, sourceOf } from "../engine/plan/plan.ts";
import { quote, RasterbookError } from "../errors.ts";
import type { Rect } from "../kernels/tiling.ts";
import { extractROI } from "../operators/geometry.ts";
import { type Grid, intersect } from "../raster/grid.ts";
import { pixelMapping, rectRound } from "../raster/mapping.ts";
import { unitsOf } from "../raster/regrid.ts";
import { defineApplication } from "./definition/application.ts";
import { features, image, output, ram } from "./definition/params.ts";
import { ELEVATION, onGround } from "./elevation.ts";
import { gridOf } from "./pairing.ts";

const UNITS = ["pxl", "phy", "lonlat"] as const;
const coordinate = <const Name extends string>(name: Name, doc: string): Param<Name, number | undefined, true> =>
  optional(number(name, doc));

const channels: Param<"cl", number[], false> = {
  name: "cl",
  doc: "The bands to keep, such as Channel3 Channel1. By default, all.",
  domain: { kind: "texts" },
  optional: false,
  parse: (value, refuse) =>
    [value]
      .flat()
      .map((word) =>
        Number(/^(?:Channel)?([1-9]\d*)$/i.exec(String(word))?.[1] ?? refuse("a list such as Channel1 Channel2")),
      ),
};

const REGION = [
  withDefault(choice("mode", "How the region is given.", ["standard", "fit", "extent", "radius"]), "standard"),
  ...extractROI.params,
  optional(image("mode.fit.im", "The image whose area is kept.")),
  optional(features("mode.fit.vect", "Or the features whose extent is.")),
  coordinate("mode.extent.ulx", "The x of the first pixel. By default, the image's own."),
  coordinate("mode.extent.uly", "Its y."),
  coordinate("mode.extent.lrx", "The x of the last pixel, which is kept too."),
  coordinate("mode.extent.lry", "Its y."),
  withDefault(choice("mode.extent.unit", "Pixels, the image's CRS, or degrees.", UNITS), "pxl"),
  coordinate("mode.radius.cx", "The x of the square's centre. By default, the image's own."),
  coordinate("mode.radius.cy", "Its y."),
  withDefault(choice("mode.radius.unitc", "Of the centre.", UNITS), "pxl"),
  withDefault(number("mode.radius.r", "How far the square reaches from its central pixel.", { min: 0 }), 0),
  withDefault(choice("mode.radius.unitr", "Of the radius.", ["pxl", "phy"]), "pxl"),
] as const;

type Point = (number | undefined)[];

/** The column and row of the pixel that holds a point. `otherwise` is the pixel for a point that is not given. */
function pixelAt(grid: Grid, unit: (typeof UNITS)[number], point: Point, otherwise: number[]): number[] {
  if (unit === "lonlat" && !grid.crs)
    throw new RasterbookError("ArgumentError", "The image has no position on Earth, so lonlat cannot be used.");
  const pixels: Grid = { ...grid, crs: null, transform: [grid.x, 1, 0, grid.y, 0, 1] };
  const [from, to] = unit === "pxl" ? [pixels, unitsOf(null)] : [unitsOf(unit === "phy" ? grid.crs : WGS84), grid];
  const usual = pixelMapping(to, from)(grid.x + otherwise[0] + 0.5, grid.y + otherwise[1] + 0.5);
  const [column, row] = pixelMapping(from, to)(point[0] ?? usual[0], point[1] ?? usual[1]);
  return [Math.floor(column) - grid.x, Math.floor(row) - grid.y];
}

async function rectOfFeatures(vector: Vector, grid: Grid): Promise<Rect> {
  const extent = await sourceOf(await plan(vectorChain("ExtractROI", vector))).shapes?.extentOn(grid);
  if (extent?.width) return { x: extent.x, y: extent.y, width: extent.width, height: extent.height };
  throw new RasterbookError("ArgumentError", "The features lie outside the image. Is their CRS right?");
}

async function regionOf(grid: Grid, keys: ParamValues<typeof REGION>): Promise<Rect> {
  const { width, height, transform: t } = grid;
  if (keys.mode === "fit") {
    const [other, vector] = [keys["mode.fit.im"], keys["mode.fit.vect"]];
    if (!other === !vector)
      throw new RasterbookError(
        "ArgumentError",
        "With mode fit, mode.fit.im must name an image, or else mode.fit.vect some features.",
      );
    const rect = other ? rectRound(await gridOf(other), grid) : await rectOfFeatures(vector as Vector, grid);
    return { ...rect, x: rect.x - grid.x, y: rect.y - grid.y };
  }
  if (keys.mode === "extent") {
    const unit = keys["mode.extent.unit"];
    const first = pixelAt(grid, unit, [keys["mode.extent.ulx"], keys["mode.extent.uly"]], [0, 0]);
    const last = pixelAt(grid, unit, [keys["mode.extent.lrx"], keys["mode.extent.lry"]], [width - 1, height - 1]);
    const [x, y] = [0, 1].map((axis) => Math.min(first[axis], last[axis]));
    return { x, y, width: Math.abs(last[0] - first[0]) + 1, height: Math.abs(last[1] - first[1]) + 1 };
  }
  const centre = [keys["mode.radius.cx"], keys["mode.radius.cy"]];
  const [x, y] = pixelAt(grid, keys["mode.radius.unitc"], centre, [(width - 1) >> 1, (height - 1) >> 1]);
  const sides = keys["mode.radius.unitr"] === "phy" ? [Math.hypot(t[1], t[4]), Math.hypot(t[2], t[5])] : [1, 1];
  const [across, down] = sides.map((side) => Math.floor(keys["mode.radius.r"] / side));
  return { x: x - across, y: y - down, width: 2 * across + 1, height: 2 * down + 1 };
}

export const ExtractROI = defineApplication({
  name: "ExtractROI",
  doc: "Keeps a rectangle of an image, and some of its bands.",
  params: [
    image("in", "The image."),
    output("out", "The part.", "float32"),
    ...REGION,
    optional(channels),
    ...ELEVATION,
    ram,
  ],
  example: "-in scene.tif -startx 40 -starty 250 -sizex 150 -sizey 150 -cl Channel1 -out part.tif",
  async run(keys, { write }) {
    const scene = onGround(keys.in, keys);
    if (keys.cl) scene.bands(keys.cl);
    if (keys.mode === "standard")
      return { out: await write(scene.extractROI(keys.startx, keys.starty, keys.sizex, keys.sizey), keys.out) };
    const grid = await gridOf(scene);
    const wanted = await regionOf(grid, keys);
    const rect = intersect(wanted, { ...grid, x: 0, y: 0 });
    if (!rect)
      throw new RasterbookError(
        "ArgumentError",
        `The region ${quote(wanted)} lies outside the image, which has ${grid.width} × ${grid.height} pixels.`,
      );
    return { out: await write(scene.extractROI(rect.x, rect.y, rect.width, rect.height), keys.out) };
  },
});
