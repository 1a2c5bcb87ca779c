/*
 * The second step of constrained connectivity: run the same merging on the blocks' rim graphs and the
 * edges across their seams. Its size goes with the length of the seams, not with the window's area.
 *
 * Where even that is too much for memory, each group of blocks is first joined by itself. It leaves a rim
 * graph just as a block does, so the groups can be joined, or grouped again, in the same way.
 */
import type { Desk } from "../desk.ts";
import { singletons } from "../objects/sets.ts";
import { groupsOf, type Rect, type Tiling, windowIndex } from "../tiling.ts";
import { EdgeList, type SortedEdges } from "./edges.ts";
import { CLOSED, Forest, NEVER } from "./forest.ts";
import { FAILS, forEachOnRim, type RimGraph, RimRecorder, rimNode } from "./rim.ts";
import type { Constraints } from "./scan.ts";
import { stepBetween } from "./steps.ts";

/** The fate of each node of one block's rim graph. */
export interface Verdict {
  /** The weight at which the node's component fails. */
  limits: Float64Array;
  /** The index in the window of the first pixel of the node's segment. */
  firsts: Uint32Array;
}

/** The nodes of a group's graphs, cut into parts. A part with an anchor joins it, if its limit is below the anchor's. */
interface Cut extends Verdict {
  partsOf: Int32Array[];
  anchors: Int32Array;
}

const GROUP_SIDE = 4;
/** What a join needs for each pixel on a block's rim, roughly. */
const BYTES_PER_RIM_PIXEL = 500;

export async function joinBlocks(desk: Desk<RimGraph, Verdict>, constraints: Constraints): Promise<void> {
  const { tiling } = desk;
  const rims = tiling.blocks.reduce((sum, { width, height }) => sum + 2 * (width + height), 0);
  if (tiling.blocks.length <= GROUP_SIDE ** 2 || rims * BYTES_PER_RIM_PIXEL <= desk.room) {
    const all = [...tiling.blocks.keys()];
    return desk.answer(all, verdictsOf(joinGroup(await desk.summaries(all), tiling, constraints, false).cut));
  }
  const { outer, groups } = groupsOf(tiling, GROUP_SIDE);
  const key = (what: string, group: number): string => `${what} ${group} of ${groups.length}`;
  for (const [g, { indices, inner }] of groups.entries()) {
    const { cut, graph } = joinGroup(await desk.summaries(indices), inner, constraints, true);
    await Promise.all([desk.put(key("cut", g), cut), desk.put(key("graph", g), graph)]);
  }
  const above: Desk<RimGraph, Verdict> = {
    ...desk,
    tiling: outer,
    summaries: (indices) => Promise.all(indices.map((g) => desk.take<RimGraph>(key("graph", g)))),
    async answer(indices, verdicts) {
      for (const [k, g] of indices.entries()) {
        const cut = settle(await desk.take<Cut>(key("cut", g)), verdicts[k], outer.blocks[g], tiling.width);
        await desk.answer(groups[g].indices, verdictsOf(cut));
      }
    },
  };
  await joinBlocks(above, constraints);
}

/** An `open` group has more beyond its rim. Pixels are counted within the group. */
function joinGroup(
  graphs: RimGraph[],
  tiling: Tiling,
  constraints: Constraints,
  open: boolean,
): { cut: Cut; graph?: RimGraph } {
  const offsets = [0];
  for (const graph of graphs) offsets.push(offsets[offsets.length - 1] + graph.firsts.length);
  const size = offsets[graphs.length];
  const pixels = new Uint32Array(size);
  graphs.forEach(({ firsts }, i) => {
    for (let k = 0; k < firsts.length; k++)
      pixels[offsets[i] + k] = windowIndex(tiling.blocks[i], tiling.width, firsts[k]);
  });
  // A rim only hears of first pixels if the forest's nodes are in their order.
  const numbers = open ? ranksOf(pixels) : singletons(size);
  const nodes = graphs.map((_, i) => numbers.subarray(offsets[i], offsets[i + 1]));
  const forest = new Forest(size, graphs[0].bands);
  const edges = gather(forest, graphs, nodes, tiling, constraints);
  forest.reset(size);
  const rim = open ? openRim(forest, nodes, tiling) : undefined;
  forest.merge(edges, constraints.omega, rim);

  const partOf = new Int32Array(size);
  const count = forest.cut(partOf, null);
  const firsts = new Uint32Array(count).fill(0xffffffff);
  for (let i = 0; i < size; i++) firsts[partOf[numbers[i]]] = Math.min(firsts[partOf[numbers[i]]], pixels[i]);
  const limits = new Float64Array(count);
  for (let part = 0; part < count; part++) {
    const level = forest.limits[part];
    limits[part] = level === NEVER ? Infinity : level < 0 ? -1 : edges.weights[level];
  }
  const partsOf = nodes.map((own) => own.map((node) => partOf[node]));
  return {
    cut: { partsOf, firsts, limits, anchors: forest.anchors.slice(0, count) },
    graph: rim?.finish(graphs[0].whole, pixels.sort()),
  };
}

/** The place of each of some distinct values in their rising order. */
function ranksOf(values: Uint32Array): Int32Array {
  const sorted = values.slice().sort();
  const ranks = new Int32Array(values.length);
  for (let i = 0; i < values.length; i++) {
    let low = 0;
    for (let high = sorted.length - 1; low < high; ) {
      const middle = (low + high) >> 1;
      if (sorted[middle] < values[i]) low = middle + 1;
      else high = middle;
    }
    ranks[i] = low;
  }
  return ranks;
}

/** Fills in the forest's ranges, and returns the edges within the graphs and between them. */
function gather(
  forest: Forest,
  graphs: RimGraph[],
  nodes: Int32Array[],
  tiling: Tiling,
  constraints: Constraints,
): SortedEdges {
  const seamLength = tiling.blocks.reduce((sum, block) => sum + block.width + block.height, 0);
  const inner = graphs.reduce((sum, graph) => sum + graph.weights.length, 0);
  const edges = new EdgeList(inner + seamLength * (constraints.connectivity === 8 ? 3 : 1));
  const stride = 2 * forest.bands;
  graphs.forEach(({ ranges, ends, weights }, i) => {
    const own = nodes[i];
    for (let node = 0; node < own.length; node++)
      for (let k = 0; k < stride; k++) forest.ranges[own[node] * stride + k] = ranges[node * stride + k];
    for (let e = 0; e < weights.length; e++) {
      const other = ends[2 * e + 1];
      edges.add(own[ends[2 * e]], other === FAILS ? forest.capacity : own[other], weights[e]);
    }
  });
  const { blocks, columns } = tiling;
  for (let i = columns; i < blocks.length; i += columns)
    stitch(edges, forest, rowOf(nodes, tiling, i - columns, true), rowOf(nodes, tiling, i, false), constraints);
  for (let i = 1; i < columns; i++)
    stitch(edges, forest, columnOf(nodes, tiling, i - 1, true), columnOf(nodes, tiling, i, false), constraints);
  return edges.sort(graphs[0].whole, constraints.alpha);
}

/** The nodes along the top, or the bottom, of the row of blocks that starts at `first`. */
function rowOf(nodes: Int32Array[], tiling: Tiling, first: number, last: boolean): Int32Array {
  const line = new Int32Array(tiling.width);
  for (let i = first; i < first + tiling.columns; i++) {
    const { x, width, height } = tiling.blocks[i];
    const start = rimNode(0, last ? height - 1 : 0, width, height);
    line.set(nodes[i].subarray(start, start + width), x);
  }
  return line;
}

function columnOf(nodes: Int32Array[], tiling: Tiling, first: number, last: boolean): Int32Array {
  const line = new Int32Array(tiling.height);
  for (let i = first; i < nodes.length; i += tiling.columns) {
    const { y, width, height } = tiling.blocks[i];
    for (let k = 0; k < height; k++) line[y + k] = nodes[i][rimNode(last ? width - 1 : 0, k, width, height)];
  }
  return line;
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

function openRim(forest: Forest, nodes: Int32Array[], tiling: Tiling): RimRecorder {
  const { columns, width, height } = tiling;
  const [top, bottom] = [rowOf(nodes, tiling, 0, false), rowOf(nodes, tiling, nodes.length - columns, true)];
  const [left, right] = [columnOf(nodes, tiling, 0, false), columnOf(nodes, tiling, columns - 1, true)];
  const rim = new RimRecorder(forest);
  forEachOnRim(width, height, (x, y) =>
    rim.open(y === 0 ? top[x] : y === height - 1 ? bottom[x] : (x === 0 ? left : right)[y]),
  );
  return rim;
}

/** Decides the parts that hang from a group's rim, and counts pixels within the window. */
function settle(cut: Cut, verdict: Verdict, group: Rect, windowWidth: number): Cut {
  const { anchors, limits, firsts } = cut;
  for (let part = 0; part < anchors.length; part++) {
    const anchor = anchors[part];
    const joins = anchor !== CLOSED && limits[part] < verdict.limits[anchor];
    firsts[part] = joins ? verdict.firsts[anchor] : windowIndex(group, windowWidth, firsts[part]);
    if (joins) limits[part] = verdict.limits[anchor];
  }
  return cut;
}

function verdictsOf({ partsOf, limits, firsts }: Cut): Verdict[] {
  return partsOf.map((parts) => {
    const verdict = { limits: new Float64Array(parts.length), firsts: new Uint32Array(parts.length) };
    for (let node = 0; node < parts.length; node++) {
      verdict.limits[node] = limits[parts[node]];
      verdict.firsts[node] = firsts[parts[node]];
    }
    return verdict;
  });
}
