/*
 * Separable filters. Along each axis, a run of valid pixels is continued by its end pixels. On a whole image that
 * repeats the border, as Orfeo ToolBox does, and it keeps nodata out of every sum.
 */
import { allocate, type Mask, type PixelType, type Samples } from "./samples.ts";

export interface Plane {
  width: number;
  height: number;
  mask: Mask;
}

/** Weights from left to right, of odd length. */
export type Weights = ArrayLike<number>;

/** Filters along the rows, and then along the columns. Near the plane's edge the result depends on where that is. */
export function convolve(values: Samples, plane: Plane, across: Weights, down: Weights): Float64Array {
  const { width, height, mask } = plane;
  const [first, second] = [Float64Array.from(across), Float64Array.from(down)];
  const result = new Float64Array(values);
  const line = new Float64Array(Math.max(width + first.length, height + second.length));
  for (let y = 0; y < height; y++) filterLine(result, mask, y * width, 1, width, first, line);
  if (mask) {
    for (let x = 0; x < width; x++) filterLine(result, mask, x, width, height, second, line);
    return result;
  }
  // The same sums in the same order, a row at a time.
  const sums = new Float64Array(result.length);
  for (let y = 0; y < height; y++) {
    for (let k = 0; k < second.length; k++) {
      const row = Math.max(0, Math.min(height - 1, y + k - (second.length >> 1)));
      addRow(sums, y * width, result, row * width, width, second[k]);
    }
  }
  return sums;
}

function addRow(
  sums: Float64Array,
  to: number,
  values: Float64Array,
  from: number,
  count: number,
  weight: number,
): void {
  for (let x = 0; x < count; x++) sums[to + x] += weight * values[from + x];
}

/** In place. `line` is work space. */
function filterLine(
  values: Float64Array,
  mask: Mask,
  origin: number,
  step: number,
  count: number,
  weights: Float64Array,
  line: Float64Array,
): void {
  const radius = weights.length >> 1;
  for (let start = 0, end = 0; start < count; start = ++end) {
    if (mask === null) end = count;
    else while (end < count && mask[origin + end * step] !== 0) end++;
    const first = origin + start * step;
    const length = end - start;
    if (length === 0) continue;
    for (let i = 0; i < length; i++) line[radius + i] = values[first + i * step];
    line.fill(line[radius], 0, radius).fill(line[radius + length - 1], radius + length, length + 2 * radius);
    for (let i = 0; i < length; i++) {
      let sum = 0;
      for (let k = 0; k < weights.length; k++) sum += weights[k] * line[i + k];
      values[first + i * step] = sum;
    }
  }
}

/** What lies `margin` pixels or more from the plane's edge. */
export function inner(values: Samples, { width, height }: Plane, margin: number, type: PixelType): Samples {
  const across = width - 2 * margin;
  const result = allocate(type, across * (height - 2 * margin));
  for (let y = margin, from = margin * width + margin; y < height - margin; y++, from += width)
    result.set(values.subarray(from, from + across), (y - margin) * across);
  return result;
}

export const boxWeights = (radius: number): number[] => Array(2 * radius + 1).fill(1 / (2 * radius + 1));

const sumOf = (values: number[]): number => values.reduce((sum, value) => sum + value, 0);

/**
 * Lindeberg's discrete Gaussian, e⁻ᵗ·Iₖ(t) for the variance t. It grows until it lacks no more than `maxError` of its
 * sum or reaches `maxRadius`, and is then scaled to 1. The Bessel functions come from their recurrence, run downward.
 */
export function discreteGaussian(variance: number, maxError: number, maxRadius: number): number[] {
  const far = maxRadius + Math.ceil(10 * Math.sqrt(variance)) + 20;
  const ratios = Array<number>(far + 2).fill(0);
  for (let k = far; k > 0; k--) ratios[k] = variance / (2 * k + variance * ratios[k + 1]);
  const terms = [1];
  for (let k = 1; k <= far; k++) terms.push(terms[k - 1] * ratios[k]);
  const whole = 2 * sumOf(terms) - 1;
  let [radius, sum] = [1, 1 + 2 * terms[1]];
  while (sum < (1 - maxError) * whole && radius < maxRadius) sum += 2 * terms[++radius];
  return Array.from({ length: 2 * radius + 1 }, (_, i) => terms[Math.abs(i - radius)] / sum);
}

export const gaussianRadius = (sigma: number): number => Math.max(1, Math.round(4 * sigma));

/** A Gaussian sampled out to four sigmas, or its first or second derivative. */
export function sampledGaussian(sigma: number, order: 0 | 1 | 2 = 0): number[] {
  const radius = gaussianRadius(sigma);
  const places = Array.from({ length: 2 * radius + 1 }, (_, i) => i - radius);
  const bell = places.map((x) => Math.exp(-0.5 * (x / sigma) ** 2));
  const weights = bell.map((value) => value / sumOf(bell));
  // With the samples' own spread in place of sigma², a constant has no second derivative.
  const spread = sumOf(weights.map((weight, i) => weight * places[i] ** 2));
  return weights.map(
    (weight, i) => weight * [1, places[i] / sigma ** 2, (places[i] ** 2 - spread) / sigma ** 4][order],
  );
}
