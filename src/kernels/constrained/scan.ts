/*
 * The first step of constrained connectivity: settle, inside one cache-sized block, all that cannot
 * depend on its outside. The result does not depend on where the block lies, so a pan can reuse it.
 */
import { isFloat, type Pixels, typeOf } from "../samples.ts";
import { EdgeList } from "./edges.ts";
import { CLOSED, Forest } from "./forest.ts";
import { forEachOnRim, type RimGraph, RimRecorder } from "./rim.ts";
import { listSteps } from "./steps.ts";

export interface Constraints {
  alpha: number;
  omega: number;
  connectivity: 4 | 8;
}

/** A block cut into parts, numbered in order of first pixel. A segment is one part or several. */
export interface Parts {
  firsts: Uint16Array;
  /** The undecided parts. Each joins its anchor's segment if its weight is below the anchor's limit. */
  pending: Uint16Array;
  anchors: Int32Array;
  weights: Float64Array;
}

const MOST_PIXELS = 0x10000;

// Work space that one thread reuses from block to block.
let forest: Forest | undefined;
let edges: EdgeList | undefined;

export function scanBlock(
  block: Pixels,
  constraints: Constraints,
): { parts: Parts; partOf: Uint16Array; graph: RimGraph } {
  const { width, height, bands } = block;
  const size = width * height;
  if (size > MOST_PIXELS) throw new RangeError(`A block holds at most ${MOST_PIXELS} pixels, not ${size}.`);
  if (forest?.bands !== bands.length) forest = new Forest(MOST_PIXELS, bands.length);
  edges ??= new EdgeList(4 * MOST_PIXELS);

  const { alpha, omega, connectivity } = constraints;
  const whole = bands.every((band) => !isFloat(typeOf(band)));
  loadValues(forest.ranges, block);
  listSteps(edges, forest.ranges, 2 * bands.length, width, height, alpha, connectivity === 8);

  forest.reset(size);
  const rim = new RimRecorder(forest);
  forEachOnRim(width, height, (x, y) => rim.open(y * width + x));
  const sorted = edges.sort(whole, alpha);
  forest.merge(sorted, omega, rim);
  const partOf = new Uint16Array(size);
  return {
    parts: collectParts(forest, forest.cut(partOf, block.mask), sorted.weights),
    partOf,
    graph: rim.finish(whole),
  };
}

/** Invalid pixels become NaN, which no comparison lets through. */
function loadValues(ranges: Float64Array, { bands, mask }: Pixels): void {
  const stride = 2 * bands.length;
  // The loop meets one array type only, whatever the bands' own, and so stays fast.
  const values = valueSpace.subarray(0, bands[0].length);
  for (let band = 0; band < bands.length; band++) {
    values.set(bands[band]);
    if (mask) for (let p = 0; p < mask.length; p++) if (mask[p] === 0) values[p] = Number.NaN;
    for (let p = 0, i = 2 * band; p < values.length; p++, i += stride) ranges[i] = ranges[i + 1] = values[p];
  }
}
const valueSpace = new Float64Array(MOST_PIXELS);

function collectParts(forest: Forest, count: number, levels: Float64Array): Parts {
  let undecided = 0;
  for (let part = 0; part < count; part++) undecided += +(forest.anchors[part] !== CLOSED);
  const pending = new Uint16Array(undecided);
  const anchors = new Int32Array(undecided);
  const weights = new Float64Array(undecided);
  for (let part = 0, i = 0; i < undecided; part++) {
    if (forest.anchors[part] === CLOSED) continue;
    const level = forest.limits[part];
    pending[i] = part;
    anchors[i] = forest.anchors[part];
    weights[i++] = level < 0 ? -1 : levels[level];
  }
  return { firsts: new Uint16Array(forest.firsts.subarray(0, count)), pending, anchors, weights };
}
