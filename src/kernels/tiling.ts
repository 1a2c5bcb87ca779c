export interface Rect {
  x: number;
  y: number;
  width: number;
  height: number;
}

/** A window cut into rows and columns of blocks. Blocks are in row order, placed from the window's corner. */
export interface Tiling {
  width: number;
  height: number;
  columns: number;
  blocks: Rect[];
}

/** Cuts a window at every multiple of `size`, where its corner counts as lying at `x`, `y`. */
export function tile({ x, y, width, height }: Rect, size: number): Tiling {
  const columns = spans(x, width, size);
  const blocks = spans(y, height, size).flatMap((row) =>
    columns.map((column) => ({ x: column.at, y: row.at, width: column.length, height: row.length })),
  );
  return { width, height, columns: columns.length, blocks };
}

function spans(start: number, length: number, size: number): { at: number; length: number }[] {
  const result = [];
  for (let at = 0; at < length; ) {
    const next = Math.min((Math.floor((start + at) / size) + 1) * size - start, length);
    result.push({ at, length: next - at });
    at = next;
  }
  return result;
}

/** The index in the window, in row order, of a block's pixel. */
export function windowIndex(block: Rect, windowWidth: number, pixel: number): number {
  const y = (pixel / block.width) | 0;
  return (block.y + y) * windowWidth + block.x + pixel - y * block.width;
}

/**
 * Turns counts of things that start in each row of each block into the number of things before that
 * row of that block, in the row order of the whole window.
 */
export function countsBefore(rowCounts: Uint32Array[], { columns, blocks }: Tiling): Uint32Array[] {
  const before = blocks.map((block) => new Uint32Array(block.height));
  let total = 0;
  for (let first = 0; first < blocks.length; first += columns) {
    for (let y = 0; y < blocks[first].height; y++) {
      for (let i = first; i < first + columns; i++) {
        before[i][y] = total;
        total += rowCounts[i][y];
      }
    }
  }
  return before;
}
