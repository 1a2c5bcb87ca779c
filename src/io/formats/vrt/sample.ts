/* Takes a source's pixels at another size or offset, as GDAL's RasterIO does. */
import { isFloat, type PixelType, rangeOf, type Samples } from "../../../kernels/samples.ts";
import type { Rect } from "../../../kernels/tiling.ts";
import { inTurns } from "../../../runtime/concurrency.ts";
import type { Plane } from "./sources.ts";

/** Along one side: `count` pixels, each `step` of the source's long, the first starting at its `start`. */
export interface Axis {
  start: number;
  step: number;
  count: number;
}

/** No read is wider or higher than this, however far apart the pixels lie. */
const LONGEST_READ = 512;

/** The first and the last index of each stretch of places that are read together. */
function stretchesOf(places: number[]): [number, number][] {
  const stretches: [number, number][] = [];
  for (const [i, place] of places.entries()) {
    const open = stretches.at(-1);
    if (open && place - places[open[0]] < LONGEST_READ) open[1] = i;
    else stretches.push([i, i]);
  }
  return stretches;
}

/** The values at some columns and rows, which do not fall. */
async function pick(read: Plane["read"], columns: number[], rows: number[]): Promise<Float64Array> {
  const values = new Float64Array(columns.length * rows.length);
  const parts = stretchesOf(rows).flatMap((down) => stretchesOf(columns).map((across) => [...across, ...down]));
  await inTurns(parts, 8, async ([left, right, top, bottom]) => {
    const [x, y] = [columns[left], rows[top]];
    const rect: Rect = { x, y, width: columns[right] - x + 1, height: rows[bottom] - y + 1 };
    const held = await read(rect);
    for (let j = top; j <= bottom; j++) {
      const [from, to] = [(rows[j] - y) * rect.width - x, j * columns.length];
      for (let i = left; i <= right; i++) values[to + i] = held[from + columns[i]];
    }
  });
  return values;
}

/** Readies a value to be stored. A whole type clamps, rounds halves away from 0, and takes NaN as 0. */
export function fitting(type: PixelType, most = Infinity): (value: number) => number {
  if (isFloat(type)) return (value) => value;
  const [min, max] = [rangeOf(type)[0], Math.min(most, rangeOf(type)[1])];
  return (value) => (value <= min ? min : value >= max ? max : value < 0 ? value - 0.5 : value + 0.5);
}

export const isCopy = ({ start, step }: Axis): boolean =>
  Math.abs(step - 1) < 1e-9 && Math.abs(start - Math.round(start)) < 1e-3;

/** The pixel under each centre. */
export function nearest({ width, height, read }: Plane, across: Axis, down: Axis): Promise<Samples> {
  if (isCopy(across) && isCopy(down))
    return read({ x: Math.round(across.start), y: Math.round(down.start), width: across.count, height: down.count });
  const places = ({ start, step, count }: Axis, size: number): number[] =>
    Array.from({ length: count }, (_, i) =>
      Math.max(0, Math.min(size - 1, Math.floor(start + (i + 0.5) * step + 1e-10))),
    );
  return pick(read, places(across, width), places(down, height));
}
