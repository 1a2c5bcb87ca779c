/*
 * The second step of constrained connectivity: run the same merging on the blocks' rim graphs and the
 * edges across their seams. Its size goes with the length of the seams, not with the window's area.
 */
import { type Tiling, windowIndex } from "../tiling.ts";
import { EdgeList } from "./edges.ts";
import { Forest, NEVER } from "./forest.ts";
import { type Constraints, FAILS, type RimGraph, rimNode } from "./scan.ts";
import { stepBetween } from "./steps.ts";

/** The fate of each node of one block's rim graph. */
export interface Verdict {
  /** The weight at which the node's component fails. */
  limits: Float64Array;
  /** The node's segment, numbered among those that touch a rim. */
  segments: Int32Array;
  /** The index in the window of that segment's first pixel. */
  firsts: Uint32Array;
}

export function joinBlocks(graphs: RimGraph[], tiling: Tiling, constraints: Constraints): Verdict[] {
  const offsets = [0];
  for (const graph of graphs) offsets.push(offsets[offsets.length - 1] + graph.firsts.length);
  const size = offsets[graphs.length];
  const forest = new Forest(size, graphs[0].bands);
  const seamLength = tiling.blocks.reduce((sum, block) => sum + block.width + block.height, 0);
  const inner = graphs.reduce((sum, graph) => sum + graph.weights.length, 0);
  const edges = new EdgeList(inner + seamLength * (constraints.connectivity === 8 ? 3 : 1));

  graphs.forEach(({ ranges, ends, weights }, i) => {
    const offset = offsets[i];
    forest.ranges.set(ranges, 2 * forest.bands * offset);
    for (let e = 0; e < weights.length; e++) {
      const other = ends[2 * e + 1];
      edges.add(offset + ends[2 * e], other === FAILS ? size : offset + other, weights[e]);
    }
  });
  for (const [near, far] of seams(tiling, offsets)) stitch(edges, forest, near, far, constraints);

  const sorted = edges.sort(graphs[0].whole, constraints.alpha);
  forest.reset(size);
  forest.merge(sorted, constraints.omega);
  const segmentOf = new Int32Array(size);
  const segmentFirsts = new Uint32Array(forest.cut(segmentOf, null)).fill(0xffffffff);
  graphs.forEach(({ firsts }, i) => {
    for (let node = 0; node < firsts.length; node++) {
      const segment = segmentOf[offsets[i] + node];
      const first = windowIndex(tiling.blocks[i], tiling.width, firsts[node]);
      if (first < segmentFirsts[segment]) segmentFirsts[segment] = first;
    }
  });

  return graphs.map((_, i) => {
    const segments = segmentOf.slice(offsets[i], offsets[i + 1]);
    const limits = new Float64Array(segments.length);
    const firsts = new Uint32Array(segments.length);
    for (let node = 0; node < segments.length; node++) {
      const level = forest.limits[segments[node]];
      limits[node] = level === NEVER ? Infinity : sorted.weights[level];
      firsts[node] = segmentFirsts[segments[node]];
    }
    return { limits, segments, firsts };
  });
}

/** For each seam across the whole window, the nodes along its two sides. */
function* seams(tiling: Tiling, offsets: number[]): Generator<[Int32Array, Int32Array]> {
  const { blocks, columns } = tiling;
  const row = (first: number, last: boolean): Int32Array => {
    const nodes = new Int32Array(tiling.width);
    for (let i = first; i < first + columns; i++) {
      const { x, width, height } = blocks[i];
      const start = offsets[i] + rimNode(0, last ? height - 1 : 0, width, height);
      for (let k = 0; k < width; k++) nodes[x + k] = start + k;
    }
    return nodes;
  };
  const column = (first: number, last: boolean): Int32Array => {
    const nodes = new Int32Array(tiling.height);
    for (let i = first; i < blocks.length; i += columns) {
      const { y, width, height } = blocks[i];
      for (let k = 0; k < height; k++) nodes[y + k] = offsets[i] + rimNode(last ? width - 1 : 0, k, width, height);
    }
    return nodes;
  };
  for (let i = columns; i < blocks.length; i += columns) yield [row(i - columns, true), row(i, false)];
  for (let i = 1; i < columns; i++) yield [column(i - 1, true), column(i, false)];
}

function stitch(edges: EdgeList, forest: Forest, near: Int32Array, far: Int32Array, rules: Constraints): void {
  const reach = rules.connectivity === 8 ? 1 : 0;
  for (let i = 0; i < near.length; i++) {
    for (let j = Math.max(i - reach, 0); j <= i + reach && j < far.length; j++) {
      const step = stepBetween(forest.ranges, 2 * forest.bands, near[i], far[j]);
      if (step <= rules.alpha) edges.add(near[i], far[j], step);
    }
  }
}
