/* Lloyd's k-means, from the best of several k-means++ starts (Arthur and Vassilvitskii, 2007), on a sample of an image. */
import { onlyFinite } from "../masks.ts";
import type { Mask, Pixels } from "../samples.ts";
import { type Rect, windowIndex } from "../tiling.ts";
import { markOf } from "../ward/marks.ts";
import { seededRandom } from "./random.ts";

const STARTS = 4;

export interface Sample {
  /** In the window, which gives them an order that no tiling changes. */
  indices: Uint32Array;
  /** A row for each pixel. */
  values: Float64Array;
}

export interface Clusters {
  /** A row for each cluster. */
  centres: Float64Array;
  /** What each band's squared distance counts for. */
  weights: Float64Array;
}

/** Each valid pixel is taken by a hash of its place in the window, with a chance of `share`. */
export function sampleBlock(pixels: Pixels, block: Rect, windowWidth: number, share: number): Sample {
  const { mask, bands } = onlyFinite(pixels, pixels.bands);
  const [indices, values] = [[] as number[], [] as number[]];
  for (let p = 0; p < bands[0].length; p++) {
    const index = windowIndex(block, windowWidth, p);
    if (mask?.[p] === 0 || markOf(index + 1) >= share * 2 ** 32) continue;
    indices.push(index);
    for (const band of bands) values.push(band[p]);
  }
  return { indices: new Uint32Array(indices), values: new Float64Array(values) };
}

let leastDistance = 0;

/** It leaves the squared distance in `leastDistance`. */
function nearestTo(values: Float64Array, at: number, { centres, weights }: Clusters): number {
  let [best, least] = [0, Infinity];
  for (let k = 0, c = 0; c < centres.length; k++) {
    let distance = 0;
    for (let band = 0; band < weights.length; band++, c++)
      distance += weights[band] * (values[at + band] - centres[c]) ** 2;
    if (distance < least) [best, least] = [k, distance];
  }
  leastDistance = least;
  return best;
}

function spreadCentres(values: Float64Array, weights: Float64Array, count: number, random: () => number): Float64Array {
  const bands = weights.length;
  const centres = new Float64Array(count * bands);
  const distances = new Float64Array(values.length / bands).fill(1);
  for (let k = 0; k < count; k++) {
    let left = random() * distances.reduce((sum, one) => sum + one, 0);
    const chosen = Math.max(
      0,
      distances.findIndex((one) => {
        left -= one;
        return left < 0;
      }),
    );
    const centre = values.subarray(chosen * bands, (chosen + 1) * bands);
    centres.set(centre, k * bands);
    for (let i = 0; i < distances.length; i++) {
      nearestTo(values, i * bands, { centres: centre, weights });
      distances[i] = k === 0 ? leastDistance : Math.min(distances[i], leastDistance);
    }
  }
  return centres;
}

/** Moves the centres until no pixel changes its cluster, and returns the sum of squared distances. */
function settle(values: Float64Array, clusters: Clusters, iterations: number): number {
  const { centres, weights } = clusters;
  const bands = weights.length;
  const members = new Int32Array(values.length / bands).fill(-1);
  for (let round = 0; ; round++) {
    const [sums, sizes] = [new Float64Array(centres.length), new Float64Array(centres.length / bands)];
    let [moved, inertia] = [0, 0];
    for (let i = 0; i < members.length; i++) {
      const k = nearestTo(values, i * bands, clusters);
      moved += +(k !== members[i]);
      inertia += leastDistance;
      members[i] = k;
      sizes[k]++;
      for (let band = 0; band < bands; band++) sums[k * bands + band] += values[i * bands + band];
    }
    if (moved === 0 || round === iterations) return inertia;
    for (let c = 0; c < centres.length; c++)
      if (sizes[Math.floor(c / bands)] > 0) centres[c] = sums[c] / sizes[Math.floor(c / bands)];
  }
}

export interface Clustering {
  count: number;
  seed: number;
  iterations: number;
  normalize: boolean;
  centroids?: number[];
}

/** Unless `centroids` start them, the clusters are in order of brightness. Nothing if there is no pixel. */
export function findClusters(
  samples: Sample[],
  bands: number,
  { count, seed, iterations, normalize, centroids }: Clustering,
): Clusters | undefined {
  const rows = samples.flatMap(({ indices, values }) =>
    Array.from(indices, (index, i) => ({ index, row: values.subarray(i * bands, (i + 1) * bands) })),
  );
  if (rows.length === 0) return undefined;
  const values = new Float64Array(rows.length * bands);
  for (const [i, { row }] of rows.sort((a, b) => a.index - b.index).entries()) values.set(row, i * bands);
  const meanOf = (of: (row: Float64Array) => number): number =>
    rows.reduce((sum, { row }) => sum + of(row), 0) / rows.length;
  const weights = Float64Array.from({ length: bands }, (_, band) => {
    const mean = meanOf((row) => row[band]);
    return normalize ? 1 / (meanOf((row) => (row[band] - mean) ** 2) || 1) : 1;
  });
  const tries = Array.from({ length: centroids ? 1 : STARTS }, (_, start) => {
    const centres = centroids
      ? Float64Array.from(centroids)
      : spreadCentres(values, weights, count, seededRandom(seed, start));
    return { centres, inertia: settle(values, { centres, weights }, iterations) };
  });
  const { centres } = tries.reduce((best, one) => (one.inertia < best.inertia ? one : best));
  if (centroids) return { centres, weights };
  const brightness = (centre: number[]): number => centre.reduce((sum, value) => sum + value, 0);
  const each = Array.from({ length: count }, (_, k) => [...centres.subarray(k * bands, (k + 1) * bands)]);
  return { centres: Float64Array.from(each.sort((a, b) => brightness(a) - brightness(b)).flat()), weights };
}

export function assignClusters(pixels: Pixels, clusters: Clusters): { bands: Uint8Array[]; mask: Mask } {
  const { mask, bands } = onlyFinite(pixels, pixels.bands);
  const [classes, row] = [new Uint8Array(bands[0].length), new Float64Array(bands.length)];
  for (let p = 0; p < classes.length; p++) {
    for (let band = 0; band < row.length; band++) row[band] = bands[band][p];
    classes[p] = nearestTo(row, 0, clusters);
  }
  return { bands: [classes], mask };
}
