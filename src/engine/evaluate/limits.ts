import { RasterbookError } from "../../errors.ts";
import { PLACE_PERIOD } from "../../kernels/objects/places.ts";
import type { Grid } from "../../raster/grid.ts";

/** On the map's grid, labels come from places, and a zoom that is too high is usually a slip. */
const USUAL = { pixels: 2 ** 28, side: PLACE_PERIOD };
/** On the source's own grid. A label, and the index of a pixel, have 32 bits. */
const STREAMED = { pixels: 2 ** 32 - 1, side: 2 ** 20 };

export function checkSize(
  { width, height }: Grid,
  { streamed = false, what = "An export", advice = "Take a lower zoom or a smaller area." } = {},
): void {
  const limit = streamed ? STREAMED : USUAL;
  if (width * height <= limit.pixels && Math.max(width, height) <= limit.side) return;
  const [w, h, side, most] = [width, height, limit.side, limit.pixels].map((count) => count.toLocaleString("en"));
  throw new RasterbookError(
    "LimitError",
    `${what} of ${w} × ${h} pixels is past the limit of ${side} a side and ${most} in all. ${advice}`,
  );
}
