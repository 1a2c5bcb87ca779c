/*
 * Separable filters. Along each axis, a run of valid pixels is continued by its end pixels. On a whole image that
 * repeats the border, as Orfeo ToolBox does, and it keeps nodata out of every sum.
 */
import { allocate, type Mask, type PixelType, type Samples } from "./samples.ts";
import { Workspace } from "./workspace.ts";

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
  const workspace = Workspace.open();
  const image = [workspace.put(values, Float64Array), workspace.putMask(mask, values.length), +!!mask, width, height];
  const filters = [across, down].flatMap((weights) => [workspace.put(weights, Float64Array), weights.length]);
  return workspace.take(Float64Array, workspace.kernels.convolve(...image, ...filters), values.length);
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
