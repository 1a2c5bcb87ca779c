/* The last step of constrained connectivity: give each pixel of a block the label of its segment. */

import { LabelTable } from "../label-table.ts";
import type { Numbering, StartCounts } from "../objects/numbering.ts";
import { withinPeriod } from "../objects/places.ts";
import type { Mask } from "../samples.ts";
import type { Rect } from "../tiling.ts";
import { Workspace } from "../workspace.ts";
import type { Parts, RimReply } from "./cut.ts";

/** Which of the undecided parts join their anchors. */
function joinedOf({ anchors, weights }: Parts, { limits }: RimReply): Uint16Array {
  const joined = new Uint16Array(anchors.length);
  let count = 0;
  for (let i = 0; i < anchors.length; i++) {
    joined[count] = i;
    count += +(weights[i] < limits[anchors[i]]);
  }
  return joined.subarray(0, count);
}

/** Labels each segment by where its first pixel lies in the world. `window` is in world pixels. */
export function labelByPlace(
  { parts, sources }: { parts: Parts; sources: Uint16Array },
  reply: RimReply,
  { x, y, width, height }: Rect,
  window: Rect,
): Uint32Array {
  const [left, top] = [withinPeriod(window.x), withinPeriod(window.y)];
  const joined = joinedOf(parts, reply);
  const workspace = Workspace.open();
  const rim = [parts.pending, parts.anchors, reply.firsts, joined].map((list) => workspace.put(list));
  const block = [workspace.put(sources), x, y, width, height];
  const labels = workspace.kernels.labelByPlace(...block, left, top, window.width, ...rim, joined.length);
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
  const joined = joinedOf(parts, reply);
  const table = new LabelTable(reply.firsts.length);
  const rowCounts = parts.rowCounts.slice();
  const [pieces, firsts, ranks] = [joined, reply.firsts, reply.firsts].map(({ length }) => new Uint16Array(length));
  for (let k = 0; k < joined.length; k++) {
    const i = joined[k];
    const y = (parts.pending[i] / width) | 0;
    const piece = table.count;
    joined[k] = parts.pending[i];
    pieces[k] = table.indexOf(reply.firsts[parts.anchors[i]]);
    if (pieces[k] === piece) {
      firsts[piece] = joined[k];
      ranks[piece] = parts.ranks[i] - (parts.rowCounts[y] - rowCounts[y]);
    }
    rowCounts[y]--;
  }
  return {
    open: { firsts: joined, pieces },
    starts: { rowCounts, firsts: firsts.slice(0, table.count), ranks: ranks.slice(0, table.count) },
    labels: table.values.slice(0, table.count),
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
  const given = workspace.allocate(Uint32Array, pieces.length);
  for (let k = 0; k < pieces.length; k++) given[k] = numbering.labels[pieces[k]];
  const givenAt = given.byteOffset;
  const block = [workspace.put(sources), workspace.putMask(mask, size), width, height];
  const labels = workspace.kernels.labelInOrder(...block, workspace.put(numbering.rowStarts), joinedAt, givenAt);
  return workspace.take(Uint32Array, labels, size);
}
