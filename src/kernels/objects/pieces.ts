/*
 * A piece is what one block holds of an object. It is closed if it is the whole object, and open if the object may go
 * on in other blocks. Closed pieces are settled in their block, so what the blocks share goes with the length of
 * their seams, and not with their area.
 */
import { ARRAY_OF, allocate, bytesOf, type Mask, type Pixels, type PixelType, type Samples } from "../samples.ts";
import type { Rect } from "../tiling.ts";
import { type ArrayType, Workspace } from "../workspace.ts";
import { pickRows, type Tally } from "./tally.ts";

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

/** The pieces of equal values. Unless each label is known to be `connected`, it may come up again anywhere. */
export function listPieces(
  { width, height, bands, mask }: Pixels,
  connected: boolean,
): Pieces & { labels: Float64Array } {
  const size = width * height;
  const workspace = Workspace.open();
  const [indicesAt, firsts] = [size, size + 1].map((length) => workspace.allocate(Uint16Array, length).byteOffset);
  const labels = workspace.allocate(Float64Array, size).byteOffset;
  const given = [workspace.putSamples(bands[0]), workspace.putMask(mask, size)];
  const count = workspace.kernels.listPieces(indicesAt, firsts, labels, ...given, size);
  const indices = workspace.take(Uint16Array, indicesAt, size);
  const states = new Uint8Array(count).fill(connected ? CLOSED : OPEN);
  for (let y = 0; connected && y < height; y++) {
    const step = y === 0 || y === height - 1 ? 1 : Math.max(width - 1, 1);
    for (let p = y * width; p < (y + 1) * width; p += step) if (!mask || mask[p]) states[indices[p]] = OPEN;
  }
  return {
    indices,
    mask,
    firsts: workspace.take(Uint16Array, firsts, count),
    states,
    labels: workspace.take(Float64Array, labels, count),
  };
}

/** The numbers of the open pieces. */
export function openOf(states: Uint8Array): number[] {
  const open = [];
  for (let piece = states.indexOf(OPEN); piece >= 0; piece = states.indexOf(OPEN, piece + 1)) open.push(piece);
  return open;
}

/** Of `width` values per piece, those of the open pieces. */
export const ofOpen = ({ states }: Pieces, values: ArrayLike<number>, width = 1): Float64Array =>
  pickRows(values, openOf(states), width);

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
export function maskOfKept({ indices, mask }: Pieces, kept: Samples): Uint8Array {
  const workspace = Workspace.open();
  const result = workspace.putMask(mask, indices.length);
  if (kept.length > 0)
    workspace.kernels.keepPieces(
      result,
      workspace.put(indices),
      indices.length,
      workspace.putSamples(kept),
      kept.length,
    );
  return workspace.take(Uint8Array, result, indices.length);
}

/** A row for each piece. Outlines need `around`: the labels with a halo of one pixel. */
export function tallyPieces(tally: Tally, pieces: Pieces, block: Rect, around?: Pixels, image?: Pixels): Float64Array {
  const { x, y, width, height } = block;
  const { length } = pieces.firsts;
  const workspace = Workspace.open();
  const rows = workspace.allocate(Float64Array, length * tally.width).byteOffset;
  workspace.kernels.tallyPieces(
    ...[tally.put(workspace, block, image), rows, length],
    ...[workspace.put(pieces.indices), workspace.putMask(pieces.mask, width * height), x, y, width, height],
    ...(around
      ? [workspace.putSamples(around.bands[0]), workspace.putMask(around.mask, around.bands[0].length)]
      : [0, 0]),
  );
  return workspace.take(Float64Array, rows, length * tally.width);
}
