import { maskOf, validityOf } from "./masks.ts";
import { allocate, type Pixels, type PixelType } from "./samples.ts";

export const COMPOSITES = ["median", "mean", "min", "max", "count"] as const;
export type Composite = (typeof COMPOSITES)[number];

export type Reduction = Composite | "trend" | `p${number}`;

/** The share that a name such as "p90" or "median" stands for. */
export function shareOf(name: string): number | undefined {
  const percent = name === "median" ? 50 : Number(/^p(\d+(?:\.\d+)?)$/.exec(name)?.[1]);
  return percent <= 100 ? percent / 100 : undefined;
}

/** It takes the first `count` values, each with its day, and may reorder them. */
type Reducer = (values: Float64Array, count: number, days: Float64Array) => number;

const DAYS_IN_YEAR = 365.25;
/** So few values are sorted faster by insertion than by a call. */
const FEW = 24;

function sort(values: Float64Array, count: number): Float64Array {
  if (count > FEW) return values.subarray(0, count).sort();
  for (let i = 1; i < count; i++) {
    const value = values[i];
    let at = i;
    for (; at > 0 && values[at - 1] > value; at--) values[at] = values[at - 1];
    values[at] = value;
  }
  return values;
}

function mean(values: Float64Array, count: number): number {
  let sum = 0;
  for (let i = 0; i < count; i++) sum += values[i];
  return sum / count;
}

/** By least squares. */
const trend: Reducer = (values, count, days) => {
  const [level, middle] = [mean(values, count), mean(days, count)];
  let [both, spread] = [0, 0];
  for (let i = 0; i < count; i++) {
    both += (days[i] - middle) * (values[i] - level);
    spread += (days[i] - middle) ** 2;
  }
  return (DAYS_IN_YEAR * both) / spread;
};

function reducerFor(method: Reduction): Reducer {
  if (method === "count") return (_, count) => count;
  if (method === "trend") return trend;
  // In order, the sum does not depend on that of the scenes.
  if (method === "mean") return (values, count) => mean(sort(values, count), count);
  const share = method === "min" ? 0 : method === "max" ? 1 : (shareOf(method) as number);
  return (values, count) => {
    const sorted = sort(values, count);
    const below = Math.floor(share * (count - 1));
    const past = share * (count - 1) - below;
    return past === 0 ? sorted[below] : sorted[below] * (1 - past) + sorted[below + 1] * past;
  };
}

/** Reduces, at each pixel of each band, the layers that are valid there. A pixel with none is invalid, and a trend needs two. */
export function composite(
  layers: Pixels[],
  method: Reduction,
  types: PixelType[],
  size: number,
  days: number[] = [],
): Omit<Pixels, "width" | "height"> {
  const bands = types.map((type) => allocate(type, size));
  const [found, dates] = [new Float64Array(layers.length), new Float64Array(layers.length)];
  const reduce = reducerFor(method);
  const masks = bands.map((output, band) => {
    const mask = new Uint8Array(size);
    const planes = layers.map((layer, i) => ({
      values: layer.bands[band],
      valid: maskOf(layer, band),
      day: days[i] ?? 0,
    }));
    for (let p = 0; p < size; p++) {
      let count = 0;
      for (const { values, valid, day } of planes) {
        if (valid?.[p] === 0) continue;
        dates[count] = day;
        found[count++] = values[p];
      }
      const value = count > 0 ? reduce(found, count, dates) : Number.NaN;
      if (Number.isNaN(value)) continue;
      output[p] = value;
      mask[p] = 1;
    }
    return mask;
  });
  return { bands, ...validityOf(masks) };
}
