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

/** Cuts a window at every multiple of a block's sides, where its corner counts as lying at `x`, `y`. */
export function tile({ x, y, width, height }: Rect, across: number, down: number = across): Tiling {
  const columns = spans(x, width, across);
  const blocks = spans(y, height, down).flatMap((row) =>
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
  const y = (pixel / block.width) >>> 0;
  return (block.y + y) * windowWidth + block.x + pixel - y * block.width;
}

const range = (from: number, to: number): number[] => Array.from({ length: to - from }, (_, i) => from + i);

/** The indices of the blocks, row by row. */
export const rowsOf = ({ blocks, columns }: Tiling): number[][] =>
  range(0, blocks.length / columns).map((row) => range(row * columns, (row + 1) * columns));

/** The indices of the blocks that a rectangle touches, or of the nearest if it touches none. */
export function blocksOver({ blocks, columns }: Tiling, { x, y, width, height }: Rect): number[] {
  const [first, second, lower] = [blocks[0], blocks[Math.min(1, columns - 1)], blocks[columns] ?? blocks[0]];
  const place = (at: number, lead: number, step: number, count: number): number =>
    Math.max(0, Math.min(count - 1, at < lead ? 0 : 1 + Math.floor((at - lead) / step)));
  const [left, right] = [x, x + width - 1].map((at) => place(at, first.width, second.width, columns));
  const [top, bottom] = [y, y + height - 1].map((at) => place(at, first.height, lower.height, blocks.length / columns));
  return range(top, bottom + 1).flatMap((row) => range(row * columns + left, row * columns + right + 1));
}

/** Gathers the blocks in squares of `side` × `side`. `outer` has the groups as its blocks, and each `inner` a group as its window. */
export function groupsOf(
  tiling: Tiling,
  side: number,
): { outer: Tiling; groups: { indices: number[]; inner: Tiling }[] } {
  const { blocks, columns } = tiling;
  const cells = tile({ x: 0, y: 0, width: columns, height: blocks.length / columns }, side);
  const groups = cells.blocks.map(({ x, y, width, height }) => {
    const indices = range(y, y + height).flatMap((row) => range(row * columns + x, row * columns + x + width));
    const corner = blocks[indices[0]];
    const own = indices.map((i) => ({ ...blocks[i], x: blocks[i].x - corner.x, y: blocks[i].y - corner.y }));
    const last = own[own.length - 1];
    return {
      indices,
      inner: { width: last.x + last.width, height: last.y + last.height, columns: width, blocks: own },
    };
  });
  const rects = groups.map(({ indices: [i], inner: { width, height } }) => ({ ...blocks[i], width, height }));
  return { outer: { ...tiling, columns: cells.columns, blocks: rects }, groups };
}
