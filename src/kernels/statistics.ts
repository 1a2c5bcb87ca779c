/* Statistics that are taken block by block and then merged. They leave out invalid and infinite values. */
import type { Range } from "./paint.ts";
import type { Mask, Samples } from "./samples.ts";

export interface Moments {
  count: number;
  sum: number;
  /** The sum of squared differences from the mean. */
  scatter: number;
  min: number;
  max: number;
}

const NONE: Moments = { count: 0, sum: 0, scatter: 0, min: Infinity, max: -Infinity };

export function validValues(values: Samples, mask: Mask, stride = 1): Float64Array {
  const valid = new Float64Array(Math.ceil(values.length / stride));
  let count = 0;
  for (let p = 0; p < values.length; p += stride)
    if (mask?.[p] !== 0 && Number.isFinite(values[p])) valid[count++] = values[p];
  return valid.slice(0, count);
}

export function momentsOf(values: Float64Array): Moments {
  let { sum, scatter, min, max } = NONE;
  for (let i = 0; i < values.length; i++) {
    sum += values[i];
    if (values[i] < min) min = values[i];
    if (values[i] > max) max = values[i];
  }
  for (let i = 0, mean = sum / values.length; i < values.length; i++) scatter += (values[i] - mean) ** 2;
  return { count: values.length, sum, scatter, min, max };
}

/** Chan, Golub and LeVeque's update, which keeps its precision when the mean is large. */
export const mergeMoments = (all: Moments[]): Moments =>
  all.reduce((a, b) => {
    if (a.count === 0 || b.count === 0) return a.count === 0 ? b : a;
    const count = a.count + b.count;
    const gap = b.sum / b.count - a.sum / a.count;
    const scatter = a.scatter + b.scatter + (gap * gap * a.count * b.count) / count;
    return { count, sum: a.sum + b.sum, scatter, min: Math.min(a.min, b.min), max: Math.max(a.max, b.max) };
  }, NONE);

export const binEdges = ([min, max]: Range, bins: number): number[] =>
  Array.from({ length: bins + 1 }, (_, i) => (i === bins ? max : min + (i * (max - min)) / bins));

/** A bin holds its lower edge, and the last one its upper edge too. Values outside are not counted. */
export function countInBins(values: Float64Array, range: Range, bins: number): Float64Array {
  const edges = binEdges(range, bins);
  const [min, max] = range;
  const counts = new Float64Array(bins);
  for (const value of values) {
    if (value < min || value > max) continue;
    const guess = Math.min(bins - 1, Math.floor(((value - min) / (max - min)) * bins));
    // Rounding may have put a value that lies on an edge one bin off.
    counts[value < edges[guess] ? guess - 1 : guess + 1 < bins && value >= edges[guess + 1] ? guess + 1 : guess]++;
  }
  return counts;
}

/** The range that leaves out `share` of sorted values at each end. It is never empty. */
export function trimmedRange(sorted: Float64Array, share: number): Range {
  if (sorted.length === 0) return [0, 1];
  const skip = Math.floor(share * (sorted.length - 1));
  const candidates = [skip, 0].map((i): Range => [sorted[i], sorted[sorted.length - 1 - i]]);
  const reach = Math.abs(sorted[0]) || 1;
  return candidates.find(([min, max]) => min < max) ?? [sorted[0] - reach, sorted[0] + reach];
}

/** A tile that holds no more values than this may well hold classes. */
const MOST_CLASSES = 64;

/** The distinct values, if they are few enough to be classes. */
export function fewValues(values: Samples): Set<number> | undefined {
  const found = new Set<number>();
  for (let p = 0; p < values.length; p++)
    if (values[p] !== values[p - 1] && found.add(values[p]).size > MOST_CLASSES) return undefined;
  return found;
}
