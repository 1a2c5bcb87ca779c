/* Makes one graph of the rim graphs of some blocks, and of the edges across their seams. */
import { type Rect, type Tiling, windowIndex } from "../tiling.ts";
import type { Workspace } from "../workspace.ts";
import { type Graph, graphIn, type RimGraph } from "./hierarchy.ts";
import { forEachOnRim, rimLength, rimNode } from "./rim.ts";

interface Stitched {
  /** The graphs' nodes lie one graph after another, in the workspace. */
  whole: Graph;
  /** Per node: its first pixel in the tiling. */
  pixels: Uint32Array;
  /** The nodes round each block, and those round all of them together. */
  rims: Int32Array;
  outerRim: Int32Array;
}

/** Steps past `reach` are left out. */
export function stitch(
  workspace: Workspace,
  graphs: RimGraph[],
  tiling: Tiling,
  reach: number,
  diagonals: boolean,
): Stitched {
  const { blocks, columns } = tiling;
  const { bands } = graphs[0];
  const seams = blocks.reduce((sum, block) => sum + block.width + block.height, 0) * (diagonals ? 3 : 1);
  const most = graphs.reduce((sum, graph) => sum + graph.weights.length, seams);
  const pixels = new Uint32Array(graphs.reduce((sum, { firsts }) => sum + firsts.length, 0));
  const rims = new Int32Array(blocks.reduce((sum, block) => sum + rimLength(block), 0));
  const whole = graphIn(workspace, bands, pixels.length, most);

  let [offset, rimOffset, count] = [0, 0, 0];
  const nodes = graphs.map((graph, i) => {
    const rim = rims.subarray(rimOffset, rimOffset + rimLength(blocks[i]));
    countFrom(rim, offset);
    placeAll(pixels.subarray(offset), graph.firsts, blocks[i], tiling.width);
    addTo(whole.ends.subarray(2 * count), graph.ends, offset);
    whole.ranges.set(graph.ranges, 2 * bands * offset);
    whole.weights.set(graph.weights, count);
    [offset, rimOffset, count] = [offset + graph.firsts.length, rimOffset + rim.length, count + graph.weights.length];
    return rim;
  });
  const addSeam = (near: Int32Array, far: Int32Array): void => {
    for (const shift of diagonals ? [-1, 0, 1] : [0]) count = addSteps(whole, count, near, far, shift, reach);
  };
  for (let i = columns; i < blocks.length; i += columns)
    addSeam(rowOf(nodes, tiling, i - columns, true), rowOf(nodes, tiling, i, false));
  for (let i = 1; i < columns; i++) addSeam(columnOf(nodes, tiling, i - 1, true), columnOf(nodes, tiling, i, false));
  const edges = { ends: whole.ends.subarray(0, 2 * count), weights: whole.weights.subarray(0, count) };
  return { whole: { ...whole, ...edges }, pixels, rims, outerRim: outerRimOf(nodes, tiling) };
}

function countFrom(target: Int32Array, first: number): void {
  for (let k = 0; k < target.length; k++) target[k] = first + k;
}

function addTo(target: Int32Array, nodes: RimGraph["ends"], offset: number): void {
  for (let k = 0; k < nodes.length; k++) target[k] = nodes[k] + offset;
}

function placeAll(target: Uint32Array, pixels: RimGraph["firsts"], block: Rect, windowWidth: number): void {
  for (let k = 0; k < pixels.length; k++) target[k] = windowIndex(block, windowWidth, pixels[k]);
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

function outerRimOf(nodes: Int32Array[], tiling: Tiling): Int32Array {
  const { columns, width, height } = tiling;
  const [top, bottom] = [rowOf(nodes, tiling, 0, false), rowOf(nodes, tiling, nodes.length - columns, true)];
  const [left, right] = [columnOf(nodes, tiling, 0, false), columnOf(nodes, tiling, columns - 1, true)];
  const rim: number[] = [];
  forEachOnRim(width, height, (x, y) =>
    rim.push(y === 0 ? top[x] : y === height - 1 ? bottom[x] : (x === 0 ? left : right)[y]),
  );
  return new Int32Array(rim);
}
