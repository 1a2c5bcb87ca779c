/* Exact percentiles and majorities, from tables of distinct values that can be merged. */
import { isFloat, type Samples, typeOf } from "./samples.ts";

export interface Frequencies {
  /** Distinct, and rising. */
  values: Samples;
  counts: Uint32Array;
  /** The sum of the weights of each value's pixels, if they have any. */
  weights?: Float64Array;
}

type Entries = Pick<Frequencies, "values"> & Partial<Frequencies>;

const WIDEST_RANGE = 2 ** 16;
let bins: [counts: Uint32Array, weights: Float64Array] | undefined;

function emptyFor({ values, weights }: Entries, length: number): Frequencies {
  const own = new (values.constructor as new (length: number) => Samples)(length);
  return { values: own, counts: new Uint32Array(length), weights: weights && new Float64Array(length) };
}

function byCounting(entries: Entries, min: number, max: number): Frequencies {
  const { values, counts, weights } = entries;
  bins ??= [new Uint32Array(WIDEST_RANGE), new Float64Array(WIDEST_RANGE)];
  const [binCounts, binWeights] = bins;
  let distinct = 0;
  for (let i = 0; i < values.length; i++) {
    const bin = values[i] - min;
    if (binCounts[bin] === 0) distinct++;
    binCounts[bin] += counts ? counts[i] : 1;
    if (weights) binWeights[bin] += weights[i];
  }
  const found = emptyFor(entries, distinct);
  for (let bin = 0, k = 0; bin <= max - min; bin++) {
    if (binCounts[bin] === 0) continue;
    found.values[k] = min + bin;
    if (found.weights) found.weights[k] = binWeights[bin];
    found.counts[k++] = binCounts[bin];
    binCounts[bin] = binWeights[bin] = 0;
  }
  return found;
}

/** The index of the first of some rising values that is not below `value`. */
export function rankIn(sorted: ArrayLike<number>, value: number): number {
  let low = 0;
  for (let high = sorted.length; low < high; ) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

function bySorting(entries: Entries): Frequencies {
  const { values, counts, weights } = entries;
  const sorted = values.slice().sort();
  let distinct = 0;
  for (let i = 0; i < sorted.length; i++) if (i === 0 || sorted[i] !== sorted[i - 1]) distinct++;
  const found = emptyFor(entries, distinct);
  for (let i = 0, k = -1; i < sorted.length; i++) {
    if (i === 0 || sorted[i] !== sorted[i - 1]) found.values[++k] = sorted[i];
    found.counts[k]++;
  }
  for (let i = 0; (counts || weights) && i < values.length; i++) {
    const more = counts ? counts[i] - 1 : 0;
    if (!more && !weights) continue;
    const k = rankIn(found.values, values[i]);
    found.counts[k] += more;
    if (found.weights && weights) found.weights[k] += weights[i];
  }
  return found;
}

/** The values must be finite, and may come in any order and repeat. */
export function frequenciesOf(entries: Entries): Frequencies {
  const { values } = entries;
  if (isFloat(typeOf(values))) return bySorting(entries);
  let min = values[0];
  let max = min;
  for (let i = 1; i < values.length; i++) {
    if (values[i] < min) min = values[i];
    if (values[i] > max) max = values[i];
  }
  return max - min < Math.min(WIDEST_RANGE, 32 * values.length) ? byCounting(entries, min, max) : bySorting(entries);
}

export function mergeFrequencies(all: Frequencies[]): Frequencies {
  if (all.length === 1) return all[0];
  const joined = emptyFor(
    all[0],
    all.reduce((length, { values }) => length + values.length, 0),
  );
  let at = 0;
  for (const { values, counts, weights } of all) {
    joined.values.set(values, at);
    joined.counts.set(counts, at);
    if (weights) joined.weights?.set(weights, at);
    at += values.length;
  }
  return frequenciesOf(joined);
}

export const sliceFrequencies = ({ values, counts, weights }: Frequencies, from: number, to: number): Frequencies => ({
  values: values.slice(from, to),
  counts: counts.slice(from, to),
  weights: weights?.slice(from, to),
});

/**
 * Finds quantiles and the majority in tables that come in rising order. It interpolates as NumPy does. With weights, the
 * k-th of n pixels stands at k·w + (n − 1)·(the weight before it), as in exactextract, where w is its value's mean weight.
 */
export class Ranking {
  /** The least of the values that weigh most. */
  majority = Number.NaN;
  readonly #found: number[];
  #most = 0;
  #count = 0;
  #weight = 0;
  #lastValue = Number.NaN;
  #lastPlace = 0;

  /** `pixels` and `weight` are the totals of all the tables to come. */
  constructor(
    readonly shares: number[],
    readonly pixels: number,
    readonly weight: number,
  ) {
    this.#found = shares.map(() => Number.NaN);
  }

  get quantiles(): number[] {
    return this.#found.map((value) => (Number.isNaN(value) ? this.#lastValue : value));
  }

  add({ values, counts, weights }: Frequencies): this {
    const steps = this.pixels - 1;
    const places = this.shares.map((share) => share * steps * (weights ? this.weight : 1));
    const nextPlace = (): number => Math.min(...places.filter((_, k) => Number.isNaN(this.#found[k])));
    for (let i = 0, next = nextPlace(); i < values.length; i++) {
      const weight = weights ? weights[i] : counts[i];
      const each = weight / counts[i];
      const first = weights ? this.#count * each + steps * this.#weight : this.#count;
      const last = first + (counts[i] - 1) * (weights ? each * this.pixels : 1);
      for (; next <= last; next = nextPlace()) {
        const share = next >= first ? 1 : (next - this.#lastPlace) / (first - this.#lastPlace);
        const k = places.findIndex((place, one) => place === next && Number.isNaN(this.#found[one]));
        this.#found[k] = share === 1 ? values[i] : this.#lastValue + share * (values[i] - this.#lastValue);
      }
      if (weight > this.#most) [this.#most, this.majority] = [weight, values[i]];
      this.#count += counts[i];
      this.#weight += weight;
      this.#lastValue = values[i];
      this.#lastPlace = last;
    }
    return this;
  }
}
