/* The last step of constrained connectivity: give each part of a block the label of its segment. */

import { LabelTable } from "../label-table.ts";
import { CLOSED, OPEN, type Pieces } from "../objects/pieces.ts";
import { columnBits, mix, placeLabel, rowBits } from "../objects/places.ts";
import type { Rect } from "../tiling.ts";
import type { Parts } from "./cut.ts";
import type { RimReply } from "./join.ts";

/** Labels each part by where its segment's first pixel lies in the world. `window` is in world pixels. */
export function labelByPlace(parts: Parts, reply: RimReply, block: Rect, window: Rect): Uint32Array {
  const { firsts } = parts;
  const { width } = block;
  const labels = new Uint32Array(firsts.length);
  const columns = Int32Array.from({ length: width }, (_, x) => columnBits(window, block.x + x));
  for (let y = 0, part = 0; part < firsts.length; y++) {
    const row = rowBits(window, block.y + y);
    for (const start = y * width; part < firsts.length && firsts[part] < start + width; part++)
      labels[part] = mix(row | columns[firsts[part] - start]);
  }
  forEachJoined(parts, reply, (part, anchor) => {
    const y = Math.floor(reply.firsts[anchor] / window.width);
    labels[part] = placeLabel(window, reply.firsts[anchor] - y * window.width, y);
  });
  return labels;
}

/** What a block holds of each segment. One that meets the rim is open, and is known by its first pixel in the window. */
export function gatherParts(
  parts: Parts,
  reply: RimReply,
): { pieceOf: Uint16Array; pieces: Pick<Pieces, "firsts" | "states">; labels: Float64Array } {
  const { length } = parts.firsts;
  const table = new LabelTable(reply.firsts.length);
  const segmentOf = new Int32Array(length).fill(-1);
  forEachJoined(parts, reply, (part, anchor) => {
    segmentOf[part] = table.indexOf(reply.firsts[anchor]);
  });
  const [pieceOf, firsts, states] = [new Uint16Array(length), new Uint16Array(length), new Uint8Array(length)];
  const openPieces = new Int32Array(table.count).fill(-1);
  let count = 0;
  for (let part = 0; part < length; part++) {
    const segment = segmentOf[part];
    if (segment >= 0 && openPieces[segment] >= 0) {
      pieceOf[part] = openPieces[segment];
      continue;
    }
    if (segment >= 0) openPieces[segment] = count;
    firsts[count] = parts.firsts[part];
    states[count] = segment >= 0 ? OPEN : CLOSED;
    pieceOf[part] = count++;
  }
  const pieces = { firsts: firsts.slice(0, count), states: states.slice(0, count) };
  return { pieceOf, pieces, labels: table.values.slice(0, table.count) };
}

function forEachJoined(parts: Parts, reply: RimReply, visit: (part: number, anchor: number) => void): void {
  const { pending, anchors, weights } = parts;
  for (let i = 0; i < pending.length; i++) {
    if (weights[i] < reply.limits[anchors[i]]) visit(pending[i], anchors[i]);
  }
}
