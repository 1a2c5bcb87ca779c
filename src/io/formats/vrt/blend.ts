/* The resamplings of GDAL's RasterIO that take several pixels for one. Invalid pixels have no weight. */
import { allocate, isFloat, rangeOf, type Samples } from "../../../kernels/samples.ts";
import type { Rect } from "../../../kernels/tiling.ts";
import { cellsOver } from "../../../raster/grid.ts";
import { MEAN, unsupported } from "./parse.ts";
import { type Axis, fitting } from "./sample.ts";
import type { Plane } from "./sources.ts";

/** The weights of some pixels that follow one another. */
interface Taps {
  first: number;
  weights: number[];
}

const sinc = (x: number): number => (x === 0 ? 1 : Math.sin(Math.PI * x) / (Math.PI * x));

/** Each has a radius, and a weight by distance. */
const KERNELS = new Map<string, [number, (x: number) => number]>([
  ["bilinear", [1, (x) => 1 - x]],
  ["cubic", [2, (x) => (x <= 1 ? x * x * (1.5 * x - 2.5) + 1 : x * x * (2.5 - 0.5 * x) - 4 * x + 2)]],
  ["cubicspline", [2, (x) => (2 - x) ** 3 - 4 * Math.max(0, 1 - x) ** 3]],
  ["lanczos", [3, (x) => sinc(x) * sinc(x / 3)]],
]);
/** So many pixels a side are read at once, unless one result needs more. */
const READ_AT_ONCE = 1024;

function tapsOf({ start, step, count }: Axis, size: number, resampling: string): Taps[] {
  const [radius, weigh] = KERNELS.get(resampling) ?? [];
  const stretch = Math.max(1, step);
  return Array.from({ length: count }, (_, i) => {
    const [from, centre, to] = [0, 0.5, 1].map((part) => start + (i + part) * step);
    const [low, high] = radius
      ? [Math.floor(centre - radius * stretch + 0.5), Math.floor(centre + radius * stretch + 0.5)]
      : resampling === MEAN
        ? step > 1
          ? [Math.round(from), Math.round(to)]
          : [Math.floor(from), 0]
        : [Math.floor(from + 1e-8), Math.ceil(to - 1e-8)];
    const first = Math.max(0, Math.min(size - 1, low));
    const length = Math.max(1, Math.min(size, high) - first);
    const weights = Array.from({ length }, (_, k) => {
      if (length === 1 || resampling === MEAN) return 1;
      const distance = Math.abs(first + k + 0.5 - centre) / stretch;
      if (radius && weigh) return distance < radius ? weigh(distance) : 0;
      return Math.min(to, first + k + 1) - Math.max(from, first + k);
    });
    return { first, weights };
  });
}

/** What was read. A result is undefined where too little is valid. */
interface Held extends Rect {
  values: Samples;
  mask?: Samples;
}
type Blend = (held: Held, across: Taps[], down: Taps[]) => (column: number, row: number) => number | undefined;

/** Rows first, then columns. A kernel that has negative weights needs half of its pixels valid in one stretch. */
const convolving =
  (isStrict: boolean): Blend =>
  ({ x, y, width, height, values, mask }, across, down) => {
    function sum(from: Samples, valid: Samples | undefined, at: number, stride: number, weights: number[]) {
      let [total, weight, stretch, longest] = [0, 0, 0, 0];
      for (let k = 0, p = at; k < weights.length; k++, p += stride) {
        const share = valid ? valid[p] : 1;
        stretch = share ? stretch + 1 : 0;
        if (!share) continue;
        longest = Math.max(longest, stretch);
        total += weights[k] * share * from[p];
        weight += weights[k] * share;
      }
      return weight > 0 && !(isStrict && longest < weights.length >> 1) ? total / weight : undefined;
    }
    const rows = new Float64Array(height * across.length);
    const valid = new Uint8Array(rows.length);
    for (let j = 0, p = 0; j < height; j++) {
      for (const { first, weights } of across) {
        const value = sum(values, mask, j * width + first - x, 1, weights);
        valid[p] = +(value !== undefined);
        rows[p++] = value ?? 0;
      }
    }
    return (i, j) => sum(rows, valid, (down[j].first - y) * across.length + i, across.length, down[j].weights);
  };

function eachValid(held: Held, across: Taps, down: Taps, visit: (value: number, weight: number) => void): void {
  for (let j = 0; j < down.weights.length; j++) {
    const at = (down.first - held.y + j) * held.width + across.first - held.x;
    for (let i = 0; i < across.weights.length; i++)
      if (held.mask?.[at + i] !== 0) visit(held.values[at + i], across.weights[i] * down.weights[j]);
  }
}

const averaging: Blend = (held, across, down) => (i, j) => {
  let [total, sum] = [0, 0];
  eachValid(held, across[i], down[j], (value, weight) => {
    total += value * weight;
    sum += weight;
  });
  return sum > 0 ? total / sum : undefined;
};

/** Of equally common values, the first to become so. */
const voting: Blend = (held, across, down) => (i, j) => {
  const counts = new Map<number, number>();
  let [commonest, most] = [undefined as number | undefined, 0];
  eachValid(held, across[i], down[j], (value) => {
    const count = (counts.get(value) ?? 0) + 1;
    counts.set(value, count);
    if (count > most) [commonest, most] = [value, count];
  });
  return commonest;
};

const BLENDS = new Map<string, Blend>([
  ["bilinear", convolving(false)],
  ["cubicspline", convolving(false)],
  ["cubic", convolving(true)],
  ["lanczos", convolving(true)],
  ["average", averaging],
  [MEAN, averaging],
  ["mode", voting],
]);

/** The result has the plane's type. It is `nodata` where too little is valid, and steps aside from that elsewhere. */
export async function blend(plane: Plane, x: Axis, y: Axis, resampling: string, nodata?: number): Promise<Samples> {
  const combine = BLENDS.get(resampling);
  if (!combine) throw unsupported(`the resampling ${resampling}`);
  const { type } = plane;
  const [columns, rows] = [tapsOf(x, plane.width, resampling), tapsOf(y, plane.height, resampling)];
  const result = allocate(type, x.count * y.count);
  const toType = fitting(type);
  const isWide = /int32|64/.test(type);
  const [cellWidth, cellHeight] = [x, y].map(({ step, count }) => Math.min(count, Math.ceil(READ_AT_ONCE / step)));
  for (const cell of cellsOver({ x: 0, y: 0, width: x.count, height: y.count }, cellWidth, cellHeight)) {
    const [across, down] = [columns.slice(cell.x, cell.x + cellWidth), rows.slice(cell.y, cell.y + cellHeight)];
    const [width, height] = [across, down].map(
      (all) => Math.max(...all.map(({ first, weights }) => first + weights.length)) - all[0].first,
    );
    const rect = { x: across[0].first, y: down[0].first, width, height };
    const [values, mask] = await Promise.all([plane.read(rect), plane.readMask?.(rect)]);
    const valueAt = combine({ ...rect, values, mask }, across, down);
    for (let j = 0; j < down.length; j++) {
      for (let i = 0, p = (cell.y + j) * x.count + cell.x; i < across.length; i++, p++) {
        const value = valueAt(i, j);
        result[p] = toType(value === undefined ? (nodata ?? 0) : isWide ? value : Math.fround(value));
        const isTaken = resampling === "average" && !/^uint(8|16)/.test(type) ? value === nodata : result[p] === nodata;
        if (isTaken && value !== undefined && !isFloat(type)) result[p] += nodata === rangeOf(type)[1] ? -1 : 1;
      }
    }
  }
  return result;
}
