/* Numbers the distinct values of a window from 1, in order of first pixel, one block at a time. */
import { LabelTable } from "./label-table.ts";
import type { Pixels } from "./samples.ts";
import type { Tiling } from "./tiling.ts";

/** A block's distinct values in order of first pixel, and how many first appear in each row. */
export interface Distinct {
  values: Float64Array;
  rowCounts: Uint32Array;
}

export function listDistinct({ width, height, bands, mask }: Pixels): { indices: Uint16Array; distinct: Distinct } {
  const [values] = bands;
  const table = new LabelTable(values.length);
  const indices = new Uint16Array(values.length);
  const rowCounts = new Uint32Array(height);
  let [last, index] = [Number.NaN, 0];
  for (let y = 0, p = 0; y < height; y++) {
    const before = table.count;
    for (const end = p + width; p < end; p++) {
      if (mask && mask[p] === 0) continue;
      if (values[p] !== last) {
        last = values[p];
        index = table.indexOf(last);
      }
      indices[p] = index;
    }
    rowCounts[y] = table.count - before;
  }
  return { indices, distinct: { values: table.values.slice(0, table.count), rowCounts } };
}

/** The number of each of each block's distinct values. */
export function numberDistinct(blocks: Distinct[], { columns }: Tiling): Uint32Array[] {
  const table = new LabelTable(blocks.reduce((sum, block) => sum + block.values.length, 0));
  const numbers = blocks.map((block) => new Uint32Array(block.values.length));
  const next = new Uint32Array(blocks.length);
  for (let first = 0; first < blocks.length; first += columns) {
    for (let y = 0; y < blocks[first].rowCounts.length; y++) {
      for (let i = first; i < first + columns; i++) {
        const { values, rowCounts } = blocks[i];
        for (let k = next[i]; k < next[i] + rowCounts[y]; k++) numbers[i][k] = table.indexOf(values[k]) + 1;
        next[i] += rowCounts[y];
      }
    }
  }
  return numbers;
}
