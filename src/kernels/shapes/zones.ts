/* What one block holds of each zone. */
import { type Frequencies, frequenciesOf, Ranking } from "../frequencies.ts";
import { maskOf } from "../masks.ts";
import type { Pixels, Samples } from "../samples.ts";
import type { Moments } from "../statistics.ts";
import type { Rect } from "../tiling.ts";
import { burn } from "./burn.ts";
import { cover } from "./coverage.ts";
import { boxOfPoints } from "./parts.ts";
import type { Shapes } from "./shapes.ts";

export interface Measures {
  /** Whether a pixel weighs the share of it that is covered. Otherwise it counts if its centre is inside. */
  coverage: boolean;
  /** Set if the quantiles at these shares, and the majority, are wanted. */
  shares?: number[];
  /** Set if the area of each value is wanted. */
  areas?: boolean;
  /** Set if those areas are to be counted in pixels. */
  inPixels?: boolean;
}

/** Of one band in a zone, or in a piece of it. The `count` is the sum of the pixels' weights. */
export interface Summary extends Moments {
  pixels: number;
  frequencies?: Frequencies;
  quantiles?: number[];
  majority?: number;
}

/** A zone's pixels in a block, with their weights if they have any. */
export interface Members {
  indices: Int32Array;
  weights?: Float64Array;
}

/** Gives the members of each feature in turn. They hold until the next call. */
export function memberFinder(shapes: Shapes, block: Rect, coverage: boolean): (feature: number) => Members {
  const size = block.width * block.height;
  const [indices, marks] = [new Int32Array(size), new Int32Array(coverage ? 0 : size)];
  const shares = new Float64Array(coverage ? size : 0);
  let turn = 0;
  let count = 0;
  function mark(from: number, to: number): void {
    let found = count;
    for (let p = from, own = turn; p < to; p++) {
      if (marks[p] === own) continue;
      marks[p] = own;
      indices[found++] = p;
    }
    count = found;
  }
  return (feature) => {
    [turn, count] = [turn + 1, 0];
    if (!coverage) {
      burn(shapes, feature, block, mark);
      return { indices: indices.subarray(0, count) };
    }
    const { objects, polygons, rings, points } = shapes;
    const box = boxOfPoints(points, rings[polygons[objects[feature]]], rings[polygons[objects[feature + 1]]]);
    const [x, y] = [Math.max(block.x, Math.floor(box[0])), Math.max(block.y, Math.floor(box[1]))];
    const width = Math.max(0, Math.min(block.x + block.width, Math.floor(box[2]) + 1) - x);
    const height = Math.max(0, Math.min(block.y + block.height, Math.floor(box[3]) + 1) - y);
    cover(shapes, feature, { x, y, width, height }, shares.fill(0, 0, width * height));
    for (let row = 0, p = 0; row < height; row++) {
      for (let column = 0; column < width; column++, p++) {
        if (shares[p] === 0) continue;
        shares[count] = shares[p];
        indices[count++] = (y - block.y + row) * block.width + x - block.x + column;
      }
    }
    return { indices: indices.subarray(0, count), weights: shares.subarray(0, count) };
  };
}

function summaryOf(values: Samples, weights: Float64Array | undefined): Summary {
  let count = 0;
  let sum = 0;
  let scatter = 0;
  let min = Infinity;
  let max = -Infinity;
  for (let i = 0; i < values.length; i++) {
    const weight = weights ? weights[i] : 1;
    count += weight;
    sum += weight * values[i];
    if (values[i] < min) min = values[i];
    if (values[i] > max) max = values[i];
  }
  for (let i = 0, mean = sum / count; i < values.length; i++)
    scatter += (weights ? weights[i] : 1) * (values[i] - mean) * (values[i] - mean);
  return { pixels: values.length, count, sum, scatter, min, max };
}

/** Puts the quantiles and the majority in a summary of a whole zone. */
export const ranked = (summary: Summary, { quantiles, majority }: Ranking): Summary =>
  Object.assign(summary, { quantiles, majority, frequencies: undefined });

/**
 * Gives the summary of each band over some members. Invalid and infinite values do not count. `areas` has that of each
 * pixel, by which weights are then multiplied.
 */
export function summariser(
  image: Pixels,
  { shares, inPixels }: Measures,
  areas?: Float64Array,
): (members: Members, isWhole: boolean) => Summary[] {
  const gathered = image.bands.map((band) => band.slice());
  const gatheredWeights = new Float64Array(image.width * image.height);
  return ({ indices, weights }, isWhole) =>
    image.bands.map((band, b) => {
      const mask = maskOf(image, b);
      const into = gathered[b];
      const weighs = Boolean(weights ?? areas);
      let count = 0;
      for (let i = 0; i < indices.length; i++) {
        const p = indices[i];
        if ((mask && mask[p] === 0) || !Number.isFinite(band[p])) continue;
        if (weighs) gatheredWeights[count] = (weights ? weights[i] : 1) * (areas && !inPixels ? areas[p] : 1);
        into[count++] = band[p];
      }
      const own = { values: into.subarray(0, count), weights: weighs ? gatheredWeights.subarray(0, count) : undefined };
      const summary = summaryOf(own.values, own.weights);
      if (count === 0 || !(shares ?? areas)) return summary;
      const frequencies = frequenciesOf(own);
      return shares && isWhole
        ? ranked(summary, new Ranking(shares, count, summary.count).add(frequencies))
        : Object.assign(summary, { frequencies });
    });
}
