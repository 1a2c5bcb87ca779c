/*
 * A piece is what one block holds of an object. It is closed if it is the whole object, and open if the object may go
 * on in other blocks. Closed pieces are settled in their block, so what the blocks share goes with the length of
 * their seams, and not with their area.
 */
import { LabelTable } from "../label-table.ts";
import {
  ARRAY_OF,
  allocate,
  bytesOf,
  intersectMasks,
  type Mask,
  type Pixels,
  type PixelType,
  type Samples,
} from "../samples.ts";
import type { Rect } from "../tiling.ts";
import { type ArrayType, Workspace } from "../workspace.ts";
import type { Run, Tally } from "./tally.ts";

const DROPPED = 0;
export const CLOSED = 1;
export const OPEN = 2;

/** In order of first pixel. */
export interface Pieces {
  /** Per valid pixel, its piece. */
  indices: Uint16Array;
  mask: Mask;
  firsts: Uint16Array;
  states: Uint8Array;
}

// Work space that one thread reuses from block to block.
let spareTable: LabelTable | undefined;
const spareFirsts = new Uint16Array(2 ** 16);

/** The pieces of equal values. Unless each label is known to be `connected`, it may come up again anywhere. */
export function listPieces(
  { width, height, bands, mask }: Pixels,
  connected: boolean,
): Pieces & { labels: Float64Array } {
  const [values] = bands;
  spareTable ??= new LabelTable(spareFirsts.length);
  const [table, firsts] = [spareTable.clear(), spareFirsts];
  const indices = new Uint16Array(values.length);
  for (let p = 0; p < values.length; p += width) indexRow(values, mask, p, p + width, table, indices, firsts);
  const states = new Uint8Array(table.count).fill(connected ? CLOSED : OPEN);
  for (let y = 0; connected && y < height; y++) {
    const step = y === 0 || y === height - 1 ? 1 : Math.max(width - 1, 1);
    for (let p = y * width; p < (y + 1) * width; p += step) if (!mask || mask[p]) states[indices[p]] = OPEN;
  }
  return { indices, mask, firsts: firsts.slice(0, table.count), states, labels: table.values.slice(0, table.count) };
}

function indexRow(
  values: Samples,
  mask: Mask,
  start: number,
  end: number,
  table: LabelTable,
  indices: Uint16Array,
  firsts: Uint16Array,
): void {
  for (let p = start, index = -1; p < end; p++) {
    if (mask !== null && mask[p] === 0) continue;
    if (index < 0 || values[p] !== table.values[index]) {
      const { count } = table;
      index = table.indexOf(values[p]);
      if (index === count) firsts[index] = p;
    }
    indices[p] = index;
  }
}

/** The numbers of the open pieces. */
export function openOf(states: Uint8Array): number[] {
  const open = [];
  for (let piece = states.indexOf(OPEN); piece >= 0; piece = states.indexOf(OPEN, piece + 1)) open.push(piece);
  return open;
}

/** Of `width` values per piece, those of the open pieces. */
export function ofOpen({ states }: Pieces, values: ArrayLike<number>, width = 1): Float64Array {
  const open = openOf(states);
  const picked = new Float64Array(open.length * width);
  for (let at = 0; at < picked.length; at++) picked[at] = values[open[(at / width) | 0] * width + (at % width)];
  return picked;
}

export function dropSmall({ states }: Pieces, sizes: Uint32Array, minsize: number): void {
  for (let piece = 0; piece < states.length; piece++)
    if (sizes[piece] < minsize && states[piece] === CLOSED) states[piece] = DROPPED;
}

/** Gives each pixel the value of its piece. */
export function spread({ indices }: Pick<Pieces, "indices">, table: Samples, type: PixelType): Samples {
  if (table.length === 0) return allocate(type, indices.length);
  const workspace = Workspace.open();
  const array = ARRAY_OF[type] as ArrayType<Samples>;
  const values = workspace.allocate(array, indices.length).byteOffset;
  workspace.kernels.takeListed(
    bytesOf(type),
    values,
    indices.length,
    workspace.put(table, array),
    workspace.put(indices),
  );
  return workspace.take(array, values, indices.length);
}

/** The valid pixels of the pieces whose value is not 0. */
export function maskOfKept(pieces: Pieces, kept: Samples): Uint8Array {
  const flags = new Uint8Array(kept.length);
  for (let piece = 0; piece < flags.length; piece++) flags[piece] = +(kept[piece] !== 0);
  return intersectMasks(spread(pieces, flags, "uint8") as Uint8Array, pieces.mask) as Uint8Array;
}

/** A row for each piece. Outlines need `around`: the labels with a halo of one pixel. */
export function tallyPieces(tally: Tally, pieces: Pieces, block: Rect, around?: Pixels, image?: Pixels): Float64Array {
  const { indices, mask } = pieces;
  const rows = tally.rows(pieces.firsts.length);
  const run: Run = { x: 0, y: 0, length: 0, continued: false, covered: 0, image, start: 0 };
  const stride = block.width + 2;
  const same = (q: number, other: number): boolean =>
    around?.bands[0][q] === around?.bands[0][other] && around?.mask?.[other] !== 0;
  for (let y = 0, p = 0; y < block.height; y++) {
    for (const end = p + block.width; p < end; ) {
      const start = p++;
      if (mask && mask[start] === 0) continue;
      while (p < end && indices[p] === indices[start] && (!mask || mask[p])) p++;
      run.x = block.x + start - y * block.width;
      run.y = block.y + y;
      run.length = p - start;
      run.start = start;
      if (around) {
        const q = start + 2 * y + stride + 1;
        run.continued = run.x > 0 && same(q, q - 1);
        run.covered = 0;
        for (let n = q; run.y > 0 && n < q + run.length; n++) run.covered += +same(n, n - stride);
      }
      tally.add(rows, indices[start] * tally.width, run);
    }
  }
  return rows;
}
