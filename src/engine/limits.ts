import { RasterbookError } from "../errors.ts";
import { PLACE_PERIOD } from "../kernels/constrained/label.ts";
import type { Grid } from "../raster/grid.ts";

const MOST_PIXELS = 2 ** 28;
const LONGEST_SIDE = PLACE_PERIOD;

export function checkSize(
  { width, height }: Grid,
  what = "An export",
  advice = "Take a lower zoom or a smaller area.",
): void {
  if (width * height <= MOST_PIXELS && Math.max(width, height) <= LONGEST_SIDE) return;
  const [w, h, side, most] = [width, height, LONGEST_SIDE, MOST_PIXELS].map((count) => count.toLocaleString("en"));
  throw new RasterbookError(
    "LimitError",
    `${what} of ${w} × ${h} pixels is past the limit of ${side} a side and ${most} in all. ${advice}`,
  );
}
