/* What Orfeo ToolBox's streaming keys ask for. */
import { TILE_SIZE } from "../../raster/grid.ts";
import type { Size } from "../../raster/warp.ts";

/** Below this, a block would be mostly rim. */
const SMALLEST_SIDE = 16;

/** Orfeo ToolBox's way to ask for the size of the pieces. */
export interface Streaming {
  type?: "auto" | "tiled" | "stripped" | "none";
  sizemode?: "auto" | "height" | "nbsplits";
  sizevalue?: number;
}

/** The memory and the blocks that are asked for, where they are not the usual ones. */
export function settleStreaming(
  { type = "auto", sizemode = "auto", sizevalue = 0 }: Streaming,
  { width, height }: Size,
  warn: (message: string) => void,
): { ram?: number; block?: Size } {
  if (type === "none" && sizevalue > 0) warn("streaming:sizevalue has no effect with streaming:type=none.");
  if (type === "none" || (sizemode !== "auto" && sizevalue === 0)) return { ram: Infinity };
  const inStrips = type === "stripped";
  // A strip of blocks is as wide as any, so unless a height is given it differs from tiles in nothing.
  if (sizemode === "auto") return { ram: sizevalue || undefined };
  const split = inStrips ? height / sizevalue : Math.sqrt((width * height) / sizevalue);
  const wanted = sizemode === "height" ? sizevalue : Math.ceil(split);
  const side = Math.max(SMALLEST_SIDE, Math.min(TILE_SIZE, wanted));
  if (side !== wanted)
    warn(`Blocks are ${SMALLEST_SIDE} to ${TILE_SIZE} pixels high, so streaming:sizevalue=${sizevalue} gives ${side}.`);
  return { block: { width: inStrips ? TILE_SIZE : side, height: side } };
}
