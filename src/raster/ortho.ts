/* The north-up grid for an orthoimage. What is not given is estimated as Orfeo ToolBox estimates it. */

import type { Crs } from "../crs/crs.ts";
import { parseCrs } from "../crs/epsg.ts";
import { RasterbookError } from "../errors.ts";
import type { Grid } from "./grid.ts";
import { locator, pixelMapping } from "./mapping.ts";
import { unitsOf } from "./regrid.ts";

export interface OrthoLayout {
  /** The outer corners. */
  ulx?: number;
  uly?: number;
  lrx?: number;
  lry?: number;
  /** The second is below 0 for an image with north on top. */
  spacingx?: number;
  spacingy?: number;
  sizex?: number;
  sizey?: number;
  /** False lets an estimated pixel be oblong. */
  isotropic?: boolean;
}

const centreOf = ({ x, y, width, height }: Grid): [number, number] => [x + width / 2, y + height / 2];

/** The UTM zone of an image's centre, and whether that is in the north. */
export function utmZoneOf(image: Grid): [zone: number, north: boolean] {
  const [longitude, latitude] = locator(image)(...centreOf(image));
  return [1 + (Math.floor((longitude + 540) / 6) % 60), latitude >= 0];
}

export const utmCode = (zone: number, north: boolean): number => (north ? 32600 : 32700) + zone;

export async function orthoGrid(image: Grid, name: string | undefined, given: OrthoLayout): Promise<Grid> {
  if (image.fault) throw new RasterbookError("ArgumentError", `The image cannot be orthorectified: ${image.fault}.`);
  if (!image.crs)
    throw new RasterbookError(
      "ArgumentError",
      "The image has no sensor model or other position, so it cannot be orthorectified. Put its .geom, .RPB or _RPC.TXT beside it, or name that with ?&geom=.",
    );
  const text = name ?? String(utmCode(...utmZoneOf(image)));
  const crs = await parseCrs(text, pixelMapping(image, unitsOf(await parseCrs(text)))(...centreOf(image)));
  // An image of the whole world has no outline in most CRSs, and needs none if the grid is given.
  let estimated: ReturnType<typeof estimate> | undefined;
  function natural(): ReturnType<typeof estimate> {
    estimated ??= estimate(image, crs);
    return estimated;
  }
  const { ulx = natural().left, uly = natural().top, isotropic = true } = given;
  const usual = (): number => (isotropic ? Math.min(natural().across, natural().down) : natural().across);
  const across = given.spacingx ?? (given.spacingy && isotropic ? Math.abs(given.spacingy) : usual());
  const down = given.spacingy ?? (isotropic ? -Math.abs(across) : -natural().down);
  const lrx = given.lrx ?? (given.sizex === undefined ? natural().right : ulx + given.sizex * across);
  const lry = given.lry ?? (given.sizey === undefined ? natural().bottom : uly + given.sizey * down);
  const count = (length: number): number => Math.ceil(length - 1e-6);
  const { sizex: width = count((lrx - ulx) / across), sizey: height = count((lry - uly) / down) } = given;
  if (!(width > 0 && height > 0 && Number.isFinite(ulx + uly + across + down + width + height) && across * down !== 0))
    throw new RasterbookError(
      "ArgumentError",
      `A grid from ${ulx}, ${uly} to ${lrx}, ${lry} in steps of ${across}, ${down} has no pixel. With north on top, the second step is below 0.`,
    );
  return { crs, transform: [ulx, across, 0, uly, 0, down], x: 0, y: 0, width, height };
}

/** The box round the image's outline, and the spacings that keep as many pixels along its sides as the image has there. */
function estimate(image: Grid, crs: Crs): Record<"left" | "top" | "right" | "bottom" | "across" | "down", number> {
  const STEPS = 64;
  const [x, y] = pixelMapping(image, unitsOf(crs))(...centreOf(image));
  const units = { ...unitsOf(crs), x, y };
  const [toMap, toImage] = [pixelMapping(image, units), pixelMapping(units, image)];
  const outline = Array.from({ length: STEPS + 1 }, (_, i) => i / STEPS)
    .flatMap((t) => [
      [t, 0],
      [t, 1],
      [0, t],
      [1, t],
    ])
    .map(([u, v]) => toMap(image.x + u * image.width, image.y + v * image.height));
  const [xs, ys] = [0, 1].map((axis) => outline.map((point) => point[axis]));
  const [left, right, bottom, top] = [Math.min(...xs), Math.max(...xs), Math.min(...ys), Math.max(...ys)];
  if (!Number.isFinite(left + right + bottom + top))
    throw new RasterbookError("ArgumentError", `The image lies outside the CRS ${crs.epsg ?? crs.proj}.`);
  const [corner, east, south] = [toImage(left, top), toImage(right, top), toImage(left, bottom)];
  const pixelsTo = ([column, row]: number[]): number => Math.hypot(column - corner[0], row - corner[1]);
  return { left, top, right, bottom, across: (right - left) / pixelsTo(east), down: (top - bottom) / pixelsTo(south) };
}
