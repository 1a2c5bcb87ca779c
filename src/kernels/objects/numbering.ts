/* Labels objects from 1 in order of first pixel, or by their places, when only their open pieces are known to all. */

import type { Exchange } from "../exchange.ts";
import { type Rect, rowsOf } from "../tiling.ts";
import { Workspace } from "../workspace.ts";
import { CLOSED, OPEN, type Pieces } from "./pieces.ts";
import { withinPeriod } from "./places.ts";
import { ALONE, findRepeats } from "./repeats.ts";

export type Starts = Pick<Pieces, "firsts" | "states">;

export interface StartCounts {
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

export function countStarts({ firsts, states }: Starts, { width, height }: Rect): StartCounts {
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

/** Numbers one row of blocks after another. With `world`, labels come from places in it. */
export class Numberer {
  readonly #labelOf: Uint32Array;
  #total = 0;

  /** `count` bounds the objects' numbers. */
  constructor(
    count: number,
    readonly world?: Rect,
  ) {
    this.#labelOf = new Uint32Array(count);
  }

  /** For each open piece `objects` has its object's number, or ALONE, or -1 to drop it. */
  addRow(counts: StartCounts[], objects: Int32Array[], blocks: Rect[]): Numbering[] {
    const replies = counts.map(({ rowCounts, firsts }) => ({
      rowStarts: new Uint32Array(rowCounts.length),
      labels: new Uint32Array(firsts.length),
    }));
    const [labelOf, next] = [this.#labelOf, new Uint32Array(blocks.length)];
    for (let y = 0; y < blocks[0].height; y++) {
      for (let i = 0; i < blocks.length; i++) {
        const { rowCounts, firsts, ranks } = counts[i];
        const { rowStarts, labels } = replies[i];
        rowStarts[y] = this.#total;
        for (let k = next[i]; k < firsts.length && firsts[k] < (y + 1) * blocks[i].width; k = ++next[i]) {
          const object = objects[i][k];
          if (object === -1) continue;
          if (object !== ALONE) labels[k] = labelOf[object];
          labels[k] ||= this.world ? labelAt(this.world, blocks[i], firsts[k]) : ++this.#total + ranks[k];
          if (object !== ALONE) labelOf[object] = labels[k];
        }
        this.#total += rowCounts[y];
      }
    }
    return replies;
  }
}

/** `labels` has a value for each open piece. Pieces of equal value are one object. */
export async function numberByValue(
  exchange: Exchange<{ starts: StartCounts; labels: Float64Array }, Numbering>,
): Promise<void> {
  const repeats = await findRepeats(exchange);
  const numberer = new Numberer(repeats.most);
  for (const row of rowsOf(exchange.tiling)) {
    const summaries = await exchange.summaries(row);
    const counts = summaries.map(({ starts }) => starts);
    const objects = summaries.map(({ labels }) => repeats.numbersOf(labels));
    const blocks = row.map((i) => exchange.tiling.blocks[i]);
    await exchange.answer(row, numberer.addRow(counts, objects, blocks));
  }
}

const labelAt = (world: Rect, block: Rect, pixel: number): number =>
  Workspace.kernels.placeLabel(
    withinPeriod(world.x) + block.x + (pixel % block.width),
    withinPeriod(world.y) + block.y + ((pixel / block.width) | 0),
  ) >>> 0;

/** The label of each piece, or 0. */
export function labelPieces({ firsts, states }: Starts, numbering: Numbering, block: Rect, world?: Rect): Uint32Array {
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
