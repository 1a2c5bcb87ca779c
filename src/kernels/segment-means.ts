/* The mean of an image over each segment, from sums that are taken block by block. */
import { LabelTable } from "./label-table.ts";
import { listDistinct } from "./relabel.ts";
import { intersectMasks, type Pixels } from "./samples.ts";

/** Per label of a block: its count of valid pixels, then its sum in each band. */
export interface Sums {
  labels: Float64Array;
  sums: Float64Array;
  bands: number;
}

export function sumSegments(labels: Pixels, image: Pixels): { indices: Uint16Array; sums: Sums } {
  const { indices, distinct } = listDistinct(labels);
  const mask = intersectMasks(labels.mask, image.mask);
  const stride = image.bands.length + 1;
  const sums = new Float64Array(distinct.values.length * stride);
  for (let p = 0; p < indices.length; p++) if (!mask || mask[p]) sums[indices[p] * stride]++;
  image.bands.forEach((values, band) => {
    for (let p = 0; p < indices.length; p++) if (!mask || mask[p]) sums[indices[p] * stride + band + 1] += values[p];
  });
  return { indices, sums: { labels: distinct.values, sums, bands: image.bands.length } };
}

/** Per block and band, the mean for each of the block's labels. NaN for a segment with no valid pixel. */
export function meansOfSegments(blocks: Sums[]): Float64Array[][] {
  const table = new LabelTable(blocks.reduce((count, block) => count + block.labels.length, 0));
  const places = blocks.map(({ labels }) => Int32Array.from(labels, (label) => table.indexOf(label)));
  const stride = blocks[0].bands + 1;
  const totals = new Float64Array(table.count * stride);
  blocks.forEach(({ sums }, i) => {
    for (let k = 0; k < sums.length; k++) totals[places[i][(k / stride) | 0] * stride + (k % stride)] += sums[k];
  });
  return places.map((own) =>
    Array.from({ length: stride - 1 }, (_, band) =>
      Float64Array.from(own, (at) => totals[at * stride + band + 1] / totals[at * stride]),
    ),
  );
}
