/*
 * Finds the labels that are in more than one of many lists, without holding the lists. Each label counts in two bits
 * of a table, at its remainder. Labels that share a place pass for repeated, which costs a little and changes nothing.
 */
import type { Exchange } from "../exchange.ts";
import { keyOf, LabelTable } from "../label-table.ts";
import { rowsOf } from "../tiling.ts";

/** The number of a label that is in one list only. */
export const ALONE = -2;

export class Repeats {
  /** At most this many distinct labels are repeated. */
  most = 0;
  readonly #counts: Uint8Array;
  #table?: LabelTable;

  /** The table is no larger than the lists, and takes a quarter of the exchange's room at most. */
  constructor({ room, sizes }: Exchange) {
    const lists = sizes.reduce((sum, size) => sum + size, 0);
    const bytes = Math.max(1, Math.min(room / 4, lists, 2 ** 28));
    this.#counts = new Uint8Array(2 ** Math.floor(Math.log2(bytes)));
  }

  /** No label may be in a list twice. */
  add(labels: Float64Array): void {
    const counts = this.#counts;
    for (let i = 0; i < labels.length; i++) {
      const key = keyOf(labels[i]);
      const at = (key >>> 2) & (counts.length - 1);
      const shift = 2 * (key & 3);
      const count = (counts[at] >> shift) & 3;
      if (count < 2) counts[at] += 1 << shift;
      if (count > 0) this.most += 3 - count;
    }
  }

  /** Once every list has been added: numbers the repeated labels from 0, as they are first asked for. */
  numbersOf(labels: Float64Array): Int32Array {
    this.#table ??= new LabelTable(this.most);
    const counts = this.#counts;
    const numbers = new Int32Array(labels.length);
    for (let i = 0; i < labels.length; i++) {
      const key = keyOf(labels[i]);
      const repeated = (counts[(key >>> 2) & (counts.length - 1)] >> (2 * (key & 3))) & 2;
      numbers[i] = repeated ? this.#table.indexOf(labels[i]) : ALONE;
    }
    return numbers;
  }

  /** How many have been numbered. */
  get count(): number {
    return this.#table?.count ?? 0;
  }
}

/** The labels that several blocks' summaries list. */
export async function findRepeats(exchange: Exchange<{ labels: Float64Array }>): Promise<Repeats> {
  const repeats = new Repeats(exchange);
  for (const row of rowsOf(exchange.tiling))
    for (const { labels } of await exchange.summaries(row)) repeats.add(labels);
  return repeats;
}
