/* Checks on what the builders' own calls are given. */

import type { ExportOptions } from "../engine/export.ts";
import { quote, RasterbookError } from "../errors.ts";
import { number, parseParam } from "../operators/params.ts";
import { type Bounds, type Extent, fromExtent } from "../raster/bounds.ts";
import { type Grid, MAX_ZOOM, mapGridOver } from "../raster/grid.ts";

export function refuse(call: string, what: string, expected: string, given: unknown): never {
  throw new RasterbookError("ArgumentError", `${call}: ${what} must be ${expected}, not ${quote(given)}.`);
}

export const checkText = (call: string, what: string, given: unknown): string =>
  typeof given === "string" && given.trim() !== "" ? given : refuse(call, what, "some text", given);

export function checkKeys(call: string, given: unknown, known: string[]): void {
  if (typeof given !== "object" || given === null) refuse(call, "the options", "an object", given);
  const stray = Object.keys(given).find((key) => !known.includes(key));
  if (stray)
    throw new RasterbookError("ArgumentError", `${call} has no option ${quote(stray)}. It takes ${known.join(", ")}.`);
}

export function checkExportOptions(call: string, options: ExportOptions): ExportOptions {
  checkKeys(call, options, ["values", "download", "onProgress", "signal"]);
  return options;
}

export function checkBounds(call: string, box: unknown[]): Bounds {
  const [west, south, east, north] = ["lonmin", "latmin", "lonmax", "latmax"].map((name, i) =>
    parseParam(call, number(name, "", i % 2 ? { min: -90, max: 90 } : {}), box[i]),
  );
  if (south > north) refuse(call, "latmin", `at most latmax (${north})`, south);
  if (west > east)
    refuse(call, "lonmin", `at most lonmax (${east}); across the antimeridian, let lonmax pass 180`, west);
  return [west, south, east, north];
}

export function checkExtent(call: string, extent: Extent): Bounds {
  const pairs = Array.isArray(extent) && extent.length === 2 && extent.every((corner) => Array.isArray(corner));
  return pairs
    ? checkBounds(call, fromExtent(extent))
    : refuse(call, "the extent", "[[latmin, lonmin], [latmax, lonmax]]", extent);
}

const ZOOM = number("zoom", "", { min: 0, max: MAX_ZOOM + 3, integer: true });

export const exportGrid = (call: string, box: unknown[], zoom: unknown): Grid =>
  mapGridOver(checkBounds(call, box), parseParam(call, ZOOM, zoom));
