/* Overviews are mostly averages, and an average of classes is a class that does not exist. Files seldom say how theirs were made. */
import type { Samples } from "../kernels/samples.ts";
import { fewValues } from "../kernels/statistics.ts";
import type { Rect } from "../kernels/tiling.ts";
import { intersect, TILE_SIZE } from "../raster/grid.ts";
import type { Level } from "./image/blocks.ts";

const LARGEST_SAMPLE = 1024;
const PROBES = 3;
/** In an overview of classes, some value has at least this share of the pixels. One of measurements mostly has none. */
const COMMON = 0.02;

/** The part of a level round a place, which is given in shares of its width and height. */
function windowOn({ width, height }: Level, [u, v]: number[], side: number): Rect {
  const [x, y] = [u * width, v * height].map((at) => Math.floor(at - side / 2));
  return intersect({ x, y, width: side, height: side }, { x: 0, y: 0, width, height }) as Rect;
}

function countValues(values: Samples): Map<number, number> {
  const counts = new Map<number, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return counts;
}

/**
 * Whether a band has few values where its first overview has others. It looks under the rarest values of the coarsest
 * overview, as those are the likeliest blends, and reads no more unless that overview looks like one of classes.
 */
export async function blendsClasses(levels: Level[], band: number, nodata: number | undefined): Promise<boolean> {
  const [image, finest, coarsest] = [levels[0], levels[1], levels[levels.length - 1]];
  const sampled = windowOn(coarsest, [0.5, 0.5], LARGEST_SAMPLE);
  const sample = await coarsest.read(sampled, band);
  const counts = [...countValues(sample)].filter(([value]) => value !== nodata).sort((a, b) => a[1] - b[1]);
  const total = counts.reduce((sum, [, count]) => sum + count, 0);
  if (!counts.some(([, count]) => count >= COMMON * total)) return false;
  // Half of the image's window, so that no pixel of the overview comes from beyond it.
  const side = Math.ceil(((TILE_SIZE / 2) * finest.width) / image.width);
  for (const [rare] of counts.slice(0, PROBES)) {
    const at = sample.indexOf(rare);
    const place = [
      (sampled.x + (at % sampled.width) + 0.5) / coarsest.width,
      (sampled.y + Math.floor(at / sampled.width) + 0.5) / coarsest.height,
    ];
    const classes = fewValues(await image.read(windowOn(image, place, TILE_SIZE), band));
    if (!classes) return false;
    const shrunk = await finest.read(windowOn(finest, place, side), band);
    if (shrunk.some((value) => value !== nodata && !classes.has(value))) return true;
  }
  return false;
}
