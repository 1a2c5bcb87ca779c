/* The last step of constrained connectivity: give each part of a block the label of its segment. */
import { countsBefore, type Rect, type Tiling, windowIndex } from "../tiling.ts";
import type { Verdict } from "./join.ts";
import type { Parts } from "./scan.ts";

/** Places repeat after this many pixels, so labels are unique in a window no wider or higher. */
export const PLACE_PERIOD = 0xffff;

/** Labels each segment by where its first pixel lies in the world. `window` is in world pixels. */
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
  return lookUp(parts.partOf, labels);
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

/** The segments that start in a block. */
export interface Census {
  rowCounts: Uint32Array;
  /** For those that touch a rim, triples: the segment, its row, and its rank in that row. */
  shared: Int32Array;
  segments: Int32Array;
}

export interface Numbering {
  rowStarts: Uint32Array;
  /** The label of each node of the block's rim graph. */
  labels: Uint32Array;
}

export function countSegments(parts: Parts, verdict: Verdict, block: Rect, windowWidth: number): Census {
  const anchorOf = anchorsOfJoined(parts, verdict);
  const rowCounts = new Uint32Array(block.height);
  const shared: number[] = [];
  for (let part = 0; part < anchorOf.length; part++) {
    const y = (parts.firsts[part] / block.width) | 0;
    const anchor = anchorOf[part];
    if (anchor >= 0) {
      if (verdict.firsts[anchor] !== windowIndex(block, windowWidth, parts.firsts[part])) continue;
      shared.push(verdict.segments[anchor], y, rowCounts[y]);
    }
    rowCounts[y]++;
  }
  return { rowCounts, shared: new Int32Array(shared), segments: verdict.segments.slice() };
}

export function numberSegments(censuses: Census[], tiling: Tiling): Numbering[] {
  const rowStarts = countsBefore(
    censuses.map((census) => census.rowCounts),
    tiling,
  );
  const labels = new Uint32Array(censuses.reduce((sum, census) => sum + census.segments.length, 0));
  censuses.forEach(({ shared }, i) => {
    for (let k = 0; k < shared.length; k += 3) labels[shared[k]] = rowStarts[i][shared[k + 1]] + shared[k + 2] + 1;
  });
  return censuses.map(({ segments }, i) => ({ rowStarts: rowStarts[i], labels: lookUp(segments, labels) }));
}

/** Labels segments from 1 in order of first pixel. */
export function labelInOrder(
  parts: Parts,
  verdict: Verdict,
  numbering: Numbering,
  block: Rect,
  windowWidth: number,
): Uint32Array {
  const anchorOf = anchorsOfJoined(parts, verdict);
  const last = numbering.rowStarts.slice();
  const labels = new Uint32Array(anchorOf.length);
  for (let part = 0; part < labels.length; part++) {
    const anchor = anchorOf[part];
    const starts = anchor < 0 || verdict.firsts[anchor] === windowIndex(block, windowWidth, parts.firsts[part]);
    labels[part] = starts ? ++last[(parts.firsts[part] / block.width) | 0] : numbering.labels[anchor];
  }
  return lookUp(parts.partOf, labels);
}

function forEachJoined(parts: Parts, verdict: Verdict, visit: (part: number, anchor: number) => void): void {
  const { pending, anchors, weights } = parts;
  for (let i = 0; i < pending.length; i++) {
    if (weights[i] < verdict.limits[anchors[i]]) visit(pending[i], anchors[i]);
  }
}

/** Per part, the rim node whose segment it joins, or -1 if it is a segment by itself. */
function anchorsOfJoined(parts: Parts, verdict: Verdict): Int32Array {
  const anchorOf = new Int32Array(parts.firsts.length).fill(-1);
  forEachJoined(parts, verdict, (part, anchor) => {
    anchorOf[part] = anchor;
  });
  return anchorOf;
}

function lookUp(indices: Uint16Array | Int32Array, table: Uint32Array): Uint32Array {
  const values = new Uint32Array(indices.length);
  if (table.length > 0) for (let i = 0; i < values.length; i++) values[i] = table[indices[i]];
  return values;
}
