/* Takes a grid's pixels from an image, in two steps: find which window they need, and then read them from it. */
import { FIELDS, type Runs } from "./runs.ts";
import type { Mask, Pixels, Samples } from "./samples.ts";
import type { Rect } from "./tiling.ts";
import { type ArrayType, Workspace } from "./workspace.ts";

export const RESAMPLINGS = ["nearest", "bilinear", "cubic"] as const;
export type Resampling = (typeof RESAMPLINGS)[number];

/** How many pixels beyond the one under a position a method reads. */
const REACH: Record<Resampling, number> = { nearest: 0, bilinear: 1, cubic: 2 };

/** Where some output pixels lie in the source. Pixel (0, 0) spans 0 to 1 on both axes. */
export interface Picks {
  runs: Runs;
  /** What to multiply those by, for the level that is read. */
  scaleX: number;
  scaleY: number;
  /** The pixels of the runs that count. */
  mask: Uint8Array;
}

/** The addresses of the picks, and of their mask. */
function putPicks(workspace: Workspace, { runs, scaleX, scaleY, mask }: Picks): [number, number] {
  const maskAt = workspace.put(mask);
  return [workspace.kernels.newPicks(workspace.put(runs), runs.length / FIELDS, scaleX, scaleY, maskAt), maskAt];
}

/**
 * Picks the pixels that lie on a level of this size, and are not yet `filled`. Returns the window that they need, if
 * there are any.
 */
export function pick(picks: Picks, filled: Mask, width: number, height: number, method: Resampling): Rect | undefined {
  const workspace = Workspace.open();
  const [picksAt, maskAt] = putPicks(workspace, picks);
  workspace.kernels.pick(picksAt, filled ? workspace.put(filled) : 0, width, height);
  picks.mask.set(workspace.view(Uint8Array, maskAt, picks.mask.length));
  const [left, top, right, bottom] = workspace.view(Int32Array, picksAt, 4);
  if (right < 0) return undefined;
  const reach = REACH[method];
  return { x: left - reach, y: top - reach, width: right - left + 1 + 2 * reach, height: bottom - top + 1 + 2 * reach };
}

/**
 * Fills the picked pixels of `bands` from the window that `pick` gave, and clears the picks that are invalid.
 * As in GDAL, a pixel is valid if the source pixel under it is; bilinear leaves invalid neighbours out; and
 * cubic (a = −0.5) falls back on bilinear near them.
 */
export function resample(bands: Samples[], picks: Picks, window: Pixels, { x, y }: Rect, method: Resampling): void {
  const { width, height, mask } = window;
  function fill(output: Samples, values: Samples, nearest: boolean): void {
    const workspace = Workspace.open();
    const { kernels } = workspace;
    const [picksAt] = putPicks(workspace, picks);
    workspace.view(Int32Array, picksAt, 4).set([x, y, x + width - 1, y + height - 1]);
    const type = (nearest ? output.constructor : Float64Array) as ArrayType<Samples>;
    const [outputAt, valuesAt] = [workspace.put(output, type), workspace.put(values, type)];
    if (nearest) kernels.takeNearest(picksAt, type.BYTES_PER_ELEMENT, outputAt, valuesAt);
    else
      kernels.interpolate(
        picksAt,
        outputAt,
        valuesAt,
        workspace.putMask(mask, values.length),
        +!!mask,
        +(method === "cubic"),
      );
    output.set(workspace.view(type, outputAt, output.length));
  }
  if (mask) fill(picks.mask, mask, true);
  for (const [band, values] of window.bands.entries()) fill(bands[band], values, method === "nearest");
}
