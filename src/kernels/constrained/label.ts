/* The last step of constrained connectivity: give each pixel of a block the label of its segment. */

import type { Numbering, StartCounts } from "../objects/numbering.ts";
import { withinPeriod } from "../objects/places.ts";
import type { Mask } from "../samples.ts";
import type { Rect } from "../tiling.ts";
import { Workspace } from "../workspace.ts";
import type { Parts, RimReply } from "./cut.ts";

function putPending(workspace: Workspace, { pending, anchors, weights }: Parts, { limits, firsts }: RimReply): number {
  const parts = [pending.length, workspace.put(pending), workspace.put(anchors), workspace.putSamples(weights)];
  return workspace.putFields([...parts, limits.length, workspace.put(limits), workspace.put(firsts)]);
}

/** Labels each segment by where its first pixel lies in the world. `window` is in world pixels. */
export function labelByPlace(
  { parts, sources }: { parts: Parts; sources: Uint16Array },
  reply: RimReply,
  { x, y, width, height }: Rect,
  window: Rect,
): Uint32Array {
  const [left, top] = [withinPeriod(window.x), withinPeriod(window.y)];
  const workspace = Workspace.open();
  const block = [workspace.put(sources), x, y, width, height];
  const labels = workspace.kernels.labelByPlace(...block, left, top, window.width, putPending(workspace, parts, reply));
  return workspace.take(Uint32Array, labels, sources.length);
}

/** The parts whose segments meet the rim: their first pixels, and which of the block's open pieces each belongs to. */
export interface OpenParts {
  firsts: Uint16Array;
  pieces: Uint16Array;
}

/** What a block holds of a segment that meets the rim is an open piece, whose label is its first pixel in the window. */
export function gatherParts(
  parts: Parts,
  reply: RimReply,
  { width }: Rect,
): { open: OpenParts; starts: StartCounts; labels: Float64Array } {
  const workspace = Workspace.open();
  const [pending, rowCounts] = [putPending(workspace, parts, reply), workspace.put(parts.rowCounts)];
  const result = workspace.kernels.gatherParts(pending, workspace.put(parts.ranks), rowCounts, width);
  const [joined, pieces, joinedCount, firsts, ranks, labels, pieceCount] = workspace.view(Uint32Array, result, 7);
  const take = (address: number, length: number): Uint16Array => workspace.take(Uint16Array, address, length);
  return {
    open: { firsts: take(joined, joinedCount), pieces: take(pieces, joinedCount) },
    starts: {
      rowCounts: take(rowCounts, parts.rowCounts.length),
      firsts: take(firsts, pieceCount),
      ranks: take(ranks, pieceCount),
    },
    labels: workspace.take(Float64Array, labels, pieceCount),
  };
}

/** Labels the segments from 1, in order of first pixel. */
export function labelInOrder(
  { sources, mask }: { sources: Uint16Array; mask: Mask },
  { firsts, pieces }: OpenParts,
  numbering: Numbering,
  { width, height }: Rect,
): Uint32Array {
  const size = width * height;
  const workspace = Workspace.open();
  const joined = workspace.allocate(Int32Array, firsts.length + 1).fill(size, firsts.length);
  joined.set(firsts);
  const joinedAt = joined.byteOffset;
  const open = [joinedAt, workspace.put(pieces), workspace.put(numbering.labels)];
  const block = [workspace.put(sources), workspace.putMask(mask, size), width, height];
  const labels = workspace.kernels.labelInOrder(...block, workspace.put(numbering.rowStarts), ...open);
  return workspace.take(Uint32Array, labels, size);
}
