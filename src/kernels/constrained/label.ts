/* The last step of constrained connectivity: give each part of a block the label of its segment. */
import { LabelTable } from "../label-table.ts";
import { CLOSED, OPEN, type Pieces } from "../objects/pieces.ts";
import type { Rect } from "../tiling.ts";
import type { Parts } from "./cut.ts";
import type { Verdict } from "./join.ts";

/** Places repeat after this many pixels, so labels are unique in a window no wider or higher. */
export const PLACE_PERIOD = 0xffff;

/** Labels each part by where its segment's first pixel lies in the world. `window` is in world pixels. */
export function labelByPlace(parts: Parts, verdict: Verdict, block: Rect, window: Rect): Uint32Array {
  const labels = new Uint32Array(parts.firsts.length);
  for (let part = 0; part < labels.length; part++) {
    const y = (parts.firsts[part] / block.width) | 0;
    labels[part] = placeLabel(window, block.x + parts.firsts[part] - y * block.width, block.y + y);
  }
  forEachJoined(parts, verdict, (part, anchor) => {
    const y = Math.floor(verdict.firsts[anchor] / window.width);
    labels[part] = placeLabel(window, verdict.firsts[anchor] - y * window.width, y);
  });
  return labels;
}

/** Never 0. Each step of the mixing can be undone, so places keep distinct labels whose low bits vary. */
export function placeLabel(window: Rect, column: number, row: number): number {
  const x = PLACE_PERIOD + (window.x % PLACE_PERIOD) + column;
  const y = PLACE_PERIOD + (window.y % PLACE_PERIOD) + row;
  let label = ((y % PLACE_PERIOD) << 16) | ((x % PLACE_PERIOD) + 1);
  label = Math.imul(label ^ (label >>> 16), 0x85ebca6b);
  label = Math.imul(label ^ (label >>> 13), 0xc2b2ae35);
  return (label ^ (label >>> 16)) >>> 0;
}

/** What a block holds of each segment. One that meets the rim is open, and is known by its first pixel in the window. */
export function gatherParts(
  parts: Parts,
  verdict: Verdict,
): { pieceOf: Uint16Array; pieces: Pick<Pieces, "firsts" | "states">; labels: Float64Array } {
  const { length } = parts.firsts;
  const table = new LabelTable(verdict.firsts.length);
  const segmentOf = new Int32Array(length).fill(-1);
  forEachJoined(parts, verdict, (part, anchor) => {
    segmentOf[part] = table.indexOf(verdict.firsts[anchor]);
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

function forEachJoined(parts: Parts, verdict: Verdict, visit: (part: number, anchor: number) => void): void {
  const { pending, anchors, weights } = parts;
  for (let i = 0; i < pending.length; i++) {
    if (weights[i] < verdict.limits[anchors[i]]) visit(pending[i], anchors[i]);
  }
}
