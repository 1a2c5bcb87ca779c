/*
 * The first step of constrained connectivity: settle, inside one cache-sized block, all that cannot
 * depend on its outside. The result does not depend on where the block lies, so a pan can reuse it.
 */
import { isFloat, type Pixels, typeOf } from "../samples.ts";
import { EdgeList } from "./edges.ts";
import { CLOSED, Forest, type Rim } from "./forest.ts";
import { listSteps } from "./steps.ts";

export interface Constraints {
  alpha: number;
  omega: number;
  connectivity: 4 | 8;
}

/** A block cut into parts, numbered in order of first pixel. A segment is one part or several. */
export interface Parts {
  partOf: Uint16Array;
  firsts: Uint16Array;
  /** The undecided parts. Each joins its anchor's segment if its weight is below the anchor's limit. */
  pending: Uint16Array;
  anchors: Int32Array;
  weights: Float64Array;
}

/** What the outside needs to know of a block: a forest about as large as the block's rim. */
export interface RimGraph {
  whole: boolean;
  bands: number;
  /** Per node: its first pixel, and its minimum and maximum in each band. The rim's pixels come first. */
  firsts: Uint16Array;
  ranges: Float64Array;
  /** Pairs of nodes. An edge whose second end is FAILS bounds the limit of its first. */
  ends: Int32Array;
  weights: Float64Array;
}

export const FAILS = -1;
const MOST_PIXELS = 0x10000;

/** The node of a pixel on a block's rim. Nodes count in row order. */
export function rimNode(x: number, y: number, width: number, height: number): number {
  if (y === 0) return x;
  const sides = Math.min(width, 2);
  return width + (y - 1) * sides + (y === height - 1 ? x : Math.min(x, 1));
}

class RimRecorder implements Rim {
  readonly firsts: number[] = [];
  readonly ranges: number[] = [];
  readonly ends: number[] = [];
  readonly weights: number[] = [];

  constructor(readonly forest: Forest) {}

  addNode(root: number): number {
    const stride = 2 * this.forest.bands;
    for (let k = 0; k < stride; k++) this.ranges.push(this.forest.ranges[root * stride + k]);
    return this.firsts.push(root) - 1;
  }

  merge(anchor: number, other: number, weight: number): void {
    this.ends.push(anchor, other);
    this.weights.push(weight);
  }

  fail(anchor: number, weight: number): void {
    this.merge(anchor, FAILS, weight);
  }

  grow(anchor: number, root: number, weight: number): void {
    this.merge(anchor, this.addNode(root), weight);
  }
}

// Work space that one thread reuses from block to block.
let forest: Forest | undefined;
let edges: EdgeList | undefined;

export function scanBlock(block: Pixels, constraints: Constraints): { parts: Parts; graph: RimGraph } {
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
  for (let y = 0; y < height; y++) {
    const stepX = y === 0 || y === height - 1 ? 1 : Math.max(width - 1, 1);
    for (let x = 0; x < width; x += stepX) forest.open(y * width + x, rim.addNode(y * width + x));
  }
  const sorted = edges.sort(whole, alpha);
  forest.merge(sorted, omega, rim);

  const graph = {
    whole,
    bands: bands.length,
    firsts: new Uint16Array(rim.firsts),
    ranges: new Float64Array(rim.ranges),
    ends: new Int32Array(rim.ends),
    weights: new Float64Array(rim.weights),
  };
  return { parts: collectParts(forest, block, sorted.weights), graph };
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

function collectParts(forest: Forest, { width, height, mask }: Pixels, levels: Float64Array): Parts {
  const partOf = new Uint16Array(width * height);
  const count = forest.cut(partOf, mask);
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
  return { partOf, firsts: new Uint16Array(forest.firsts.subarray(0, count)), pending, anchors, weights };
}
