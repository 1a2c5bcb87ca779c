/* Overviews are mostly averages, and an average of classes is a class that does not exist. Files seldom say how theirs were made. */
import type { Samples } from "../kernels/samples.ts";
import { fewValues } from "../kernels/statistics.ts";
import type { Rect } from "../kernels/tiling.ts";
import { intersect, TILE_SIZE } from "../raster/grid.ts";
import type { Level } from "./image/blocks.ts";

const LARGEST_SAMPLE = 1024;
const PROBES = 3;
const MOST_SHRUNK = 32;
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

/** Whether each of an overview's pixels has a value that the image has under it, or next to that. Nothing if it has many. */
async function isPicked(
  image: Level,
  overview: Level,
  rect: Rect,
  band: number,
  nodata?: number,
): Promise<boolean | undefined> {
  const [across, down] = [image.width / overview.width, image.height / overview.height];
  const under = ({ x, y, width, height }: Rect): Rect => {
    const [left, top] = [Math.floor(x * across) - 1, Math.floor(y * down) - 1];
    const [right, bottom] = [Math.ceil((x + width) * across) + 1, Math.ceil((y + height) * down) + 1];
    return intersect({ x: left, y: top, width: right - left, height: bottom - top }, { ...image, x: 0, y: 0 }) as Rect;
  };
  const window = under(rect);
  const values = await image.read(window, band);
  if (!fewValues(values)) return undefined;
  return (await overview.read(rect, band)).every((value, q) => {
    const { x, y, width, height } = under({
      x: rect.x + (q % rect.width),
      y: rect.y + Math.floor(q / rect.width),
      width: 1,
      height: 1,
    });
    for (let row = y; row < y + height; row++) {
      const start = (row - window.y) * window.width + x - window.x;
      if (values.subarray(start, start + width).includes(value)) return true;
    }
    return value === nodata;
  });
}

/**
 * Whether a band has few values, which its overviews blend. It looks under the rarest values of the coarsest
 * overview, as those are the likeliest blends, and reads no more unless that overview looks like one of classes.
 */
export async function blendsClasses(levels: Level[], band: number, nodata: number | undefined): Promise<boolean> {
  const [image, coarsest] = [levels[0], levels[levels.length - 1]];
  // The first may have no pixel that straddles two classes, if the classes were made on a coarser grid.
  const tried = levels.slice(1).filter(({ width }, i) => i === 0 || MOST_SHRUNK * width >= image.width);
  const sampled = windowOn(coarsest, [0.5, 0.5], LARGEST_SAMPLE);
  const sample = await coarsest.read(sampled, band);
  const counts = [...countValues(sample)].filter(([value]) => value !== nodata && !Number.isNaN(value));
  const total = counts.reduce((sum, [, count]) => sum + count, 0);
  if (!counts.some(([, count]) => count >= COMMON * total)) return false;
  for (const [rare] of counts.sort((a, b) => a[1] - b[1]).slice(0, PROBES)) {
    const at = sample.indexOf(rare);
    const place = [
      (sampled.x + (at % sampled.width) + 0.5) / coarsest.width,
      (sampled.y + Math.floor(at / sampled.width) + 0.5) / coarsest.height,
    ];
    for (const level of tried) {
      const window = windowOn(level, place, Math.ceil((TILE_SIZE * level.width) / image.width));
      const picked = await isPicked(image, level, window, band, nodata);
      if (!picked) return picked === false;
    }
  }
  return false;
}
