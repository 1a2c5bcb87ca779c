import type { Rect } from "../tiling.ts";

/** Places repeat after this many pixels, so labels are unique in a window no wider or higher. */
export const PLACE_PERIOD = 0xffff;

export const columnBits = (window: Rect, column: number): number =>
  ((PLACE_PERIOD + (window.x % PLACE_PERIOD) + column) % PLACE_PERIOD) + 1;
export const rowBits = (window: Rect, row: number): number =>
  ((PLACE_PERIOD + (window.y % PLACE_PERIOD) + row) % PLACE_PERIOD) << 16;

/** Each step can be undone, so places keep distinct labels whose low bits vary. */
export function mix(place: number): number {
  const once = Math.imul(place ^ (place >>> 16), 0x85ebca6b);
  const twice = Math.imul(once ^ (once >>> 13), 0xc2b2ae35);
  return twice ^ (twice >>> 16);
}

/** Never 0. */
export const placeLabel = (window: Rect, column: number, row: number): number =>
  mix(rowBits(window, row) | columnBits(window, column)) >>> 0;
