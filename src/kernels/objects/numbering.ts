/* Labels objects from 1 in order of first pixel, or by their places, when only their open pieces are known to all. */
import { placeLabel } from "../constrained/label.ts";
import type { Rect, Tiling } from "../tiling.ts";
import { CLOSED, OPEN, type Pieces } from "./pieces.ts";

export interface Census {
  /** How many closed pieces start in each row. */
  rowCounts: Uint16Array;
  /** Per open piece: its first pixel, and how many closed pieces start before it in that row. */
  firsts: Uint16Array;
  ranks: Uint16Array;
}

export interface Numbering {
  /** How many objects start before each row of the block. */
  rowStarts: Uint32Array;
  /** Per open piece. 0 if it is dropped. */
  labels: Uint32Array;
}

export function takeCensus({ firsts, states }: Pieces, { width, height }: Rect): Census {
  const rowCounts = new Uint16Array(height);
  const open: number[] = [];
  const ranks: number[] = [];
  for (let piece = 0; piece < states.length; piece++) {
    const y = (firsts[piece] / width) | 0;
    if (states[piece] === CLOSED) rowCounts[y]++;
    if (states[piece] !== OPEN) continue;
    open.push(firsts[piece]);
    ranks.push(rowCounts[y]);
  }
  return { rowCounts, firsts: new Uint16Array(open), ranks: new Uint16Array(ranks) };
}

/** `objects` has a number under `count` for each open piece, or -1 to drop it. With `world`, labels come from places in it. */
export function numberObjects(
  censuses: Census[],
  objects: Int32Array[],
  count: number,
  { blocks, columns }: Tiling,
  world?: Rect,
): Numbering[] {
  const labelOf = new Uint32Array(count);
  const replies = censuses.map(({ rowCounts, firsts }) => ({
    rowStarts: new Uint32Array(rowCounts.length),
    labels: new Uint32Array(firsts.length),
  }));
  const next = new Uint32Array(blocks.length);
  let total = 0;
  for (let first = 0; first < blocks.length; first += columns) {
    for (let y = 0; y < blocks[first].height; y++) {
      for (let i = first; i < first + columns; i++) {
        const [{ rowCounts, firsts, ranks }, block] = [censuses[i], blocks[i]];
        replies[i].rowStarts[y] = total;
        for (let k = next[i]; k < firsts.length && firsts[k] < (y + 1) * block.width; k = ++next[i]) {
          const object = objects[i][k];
          if (object < 0) continue;
          labelOf[object] ||= world ? labelAt(world, block, firsts[k]) : ++total + ranks[k];
          replies[i].labels[k] = labelOf[object];
        }
        total += rowCounts[y];
      }
    }
  }
  return replies;
}

const labelAt = (world: Rect, block: Rect, pixel: number): number =>
  placeLabel(world, block.x + (pixel % block.width), block.y + ((pixel / block.width) | 0));

/** The label of each piece, or 0. */
export function labelPieces({ firsts, states }: Pieces, numbering: Numbering, block: Rect, world?: Rect): Uint32Array {
  const last = numbering.rowStarts.slice();
  const labels = new Uint32Array(states.length);
  for (let piece = 0, k = 0; piece < states.length; piece++) {
    const y = (firsts[piece] / block.width) | 0;
    if (states[piece] === CLOSED) labels[piece] = world ? labelAt(world, block, firsts[piece]) : ++last[y];
    if (states[piece] !== OPEN) continue;
    labels[piece] = numbering.labels[k++];
    // An object that started earlier has a lower label.
    last[y] = Math.max(last[y], labels[piece]);
  }
  return labels;
}
