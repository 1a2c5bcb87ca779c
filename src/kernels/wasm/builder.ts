/* Builds the graph of regions from the blocks' summaries; see ../objects/regions.ts. */
import { Graph } from "./graph";
import { LabelTable } from "./label-table";
import { Samples } from "./samples";
import { Span, spanAt } from "./span";

@unmanaged
export class Builder {
  private ends: i32 = 0;

  constructor(
    private graph: Graph,
    private table: LabelTable,
  ) {}

  @inline
  private regionOf(label: f64): i32 {
    const graph = this.graph;
    const count = this.table.count;
    const region = this.table.indexOf(label);
    if (region < count) return region;
    graph.sizes[region] = 0;
    for (let k = 0; k < graph.stride; k++) graph.sums[region * graph.stride + k] = 0;
    return region;
  }

  addPieces(regions: Span<i32>, count: i32, labels: Span<f64>, sizes: Span<u32>, columns: Span<Samples>): void {
    const graph = this.graph;
    const stride = graph.stride;
    for (let piece = 0; piece < count; piece++) {
      regions[piece] = this.regionOf(labels[piece]);
      graph.sizes[regions[piece]] += sizes[piece];
    }
    for (let k = 0; k < stride; k++) {
      const sums = graph.sums.from(k);
      const column = columns[k];
      const whole = spanAt<u32>(column.first);
      // Counts, and most sums, are of this type.
      if (column.type === 4) for (let piece = 0; piece < count; piece++) sums[regions[piece] * stride] += whole[piece];
      else for (let piece = 0; piece < count; piece++) sums[regions[piece] * stride] += column.at(piece);
    }
  }

  /** A label that the blocks only touch is a region with no pixels. */
  addEdges(regions: Span<i32>, pairs: Span<u16>, ends: i32, outward: Span<f64>, outwardEnds: i32): void {
    const edges = this.graph.edges.from(this.ends);
    for (let e = 0; e < ends; e++) edges[e] = regions[pairs[e]];
    for (let e = 0; e < outwardEnds; e += 2) {
      edges[ends + e] = regions[i32(outward[e])];
      edges[ends + e + 1] = this.regionOf(outward[e + 1]);
    }
    this.ends += ends + outwardEnds;
  }

  finish(): void {
    this.graph.start(this.table.count, this.ends);
  }
}

export function newBuilder(graph: Graph, most: i32): Builder {
  return new Builder(graph, new LabelTable(graph.labels, most));
}

/** It gives each piece its region. `columns` has the counts of valid pixels, and then each band's sums. */
export function addPieces(
  builder: Builder,
  regions: Span<i32>,
  count: i32,
  labels: Span<f64>,
  sizes: Span<u32>,
  columns: Span<Samples>,
): void {
  builder.addPieces(regions, count, labels, sizes, columns);
}

export function addEdges(
  builder: Builder,
  regions: Span<i32>,
  pairs: Span<u16>,
  ends: i32,
  outward: Span<f64>,
  outwardEnds: i32,
): void {
  builder.addEdges(regions, pairs, ends, outward, outwardEnds);
}

export function finishGraph(builder: Builder): void {
  builder.finish();
}
