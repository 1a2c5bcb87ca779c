/* Makes one graph of the rim graphs of some blocks, and of the edges across their seams. */
import type { Tiling } from "../tiling.ts";
import type { Graph, RimGraph } from "./hierarchy.ts";
import { forEachOnRim, rimNode } from "./rim.ts";

/** `nodes` has each graph's own nodes' numbers in the result. Steps past `reach` are left out. */
export function stitch(
  graphs: RimGraph[],
  nodes: Int32Array[],
  tiling: Tiling,
  reach: number,
  diagonals: boolean,
): Graph {
  const { blocks, columns } = tiling;
  const { bands } = graphs[0];
  const stride = 2 * bands;
  const seams = blocks.reduce((sum, block) => sum + block.width + block.height, 0) * (diagonals ? 3 : 1);
  const most = graphs.reduce((sum, graph) => sum + graph.weights.length, seams);
  const ranges = new Float64Array(nodes.reduce((sum, own) => sum + own.length * stride, 0));
  const whole = { bands, ranges, ends: new Int32Array(2 * most), weights: new Float64Array(most) };

  let count = 0;
  for (const [i, graph] of graphs.entries()) count = addGraph(whole, count, graph, nodes[i]);
  const addSeam = (near: Int32Array, far: Int32Array): void => {
    for (const shift of diagonals ? [-1, 0, 1] : [0]) count = addSteps(whole, count, near, far, shift, reach);
  };
  for (let i = columns; i < blocks.length; i += columns)
    addSeam(rowOf(nodes, tiling, i - columns, true), rowOf(nodes, tiling, i, false));
  for (let i = 1; i < columns; i++) addSeam(columnOf(nodes, tiling, i - 1, true), columnOf(nodes, tiling, i, false));
  return { ...whole, ends: whole.ends.subarray(0, 2 * count), weights: whole.weights.subarray(0, count) };
}

function addGraph(whole: Graph, count: number, { bands, ranges, ends, weights }: Graph, nodes: Int32Array): number {
  const stride = 2 * bands;
  for (let node = 0; node < nodes.length; node++)
    for (let k = 0; k < stride; k++) whole.ranges[nodes[node] * stride + k] = ranges[node * stride + k];
  for (let i = 0; i < ends.length; i++) whole.ends[2 * count + i] = nodes[ends[i]];
  whole.weights.set(weights, count);
  return count + weights.length;
}

/** Joins each of a line of pixels to the one across the seam, or to a neighbour of that. */
function addSteps(
  whole: Graph,
  count: number,
  near: Int32Array,
  far: Int32Array,
  shift: number,
  reach: number,
): number {
  const { ranges, ends, weights } = whole;
  const stride = 2 * whole.bands;
  for (let i = Math.max(0, -shift); i < near.length - Math.max(0, shift); i++) {
    const a = near[i] * stride;
    const b = far[i + shift] * stride;
    let step = 0;
    for (let k = 0; k < stride; k += 2) step = Math.max(step, Math.abs(ranges[a + k] - ranges[b + k]));
    if (!(step <= reach) || ranges[a] > ranges[a + 1] || ranges[b] > ranges[b + 1]) continue;
    ends[2 * count] = near[i];
    ends[2 * count + 1] = far[i + shift];
    weights[count++] = step;
  }
  return count;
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

/** The nodes round all of the blocks together. */
export function outerRim(nodes: Int32Array[], tiling: Tiling): Int32Array {
  const { columns, width, height } = tiling;
  const [top, bottom] = [rowOf(nodes, tiling, 0, false), rowOf(nodes, tiling, nodes.length - columns, true)];
  const [left, right] = [columnOf(nodes, tiling, 0, false), columnOf(nodes, tiling, columns - 1, true)];
  const rim: number[] = [];
  forEachOnRim(width, height, (x, y) =>
    rim.push(y === 0 ? top[x] : y === height - 1 ? bottom[x] : (x === 0 ? left : right)[y]),
  );
  return new Int32Array(rim);
}
