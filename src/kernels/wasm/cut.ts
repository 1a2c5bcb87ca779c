/* Cuts a hierarchy at one α and ω, in one forward pass. */
import { Span } from "./span";

/** Parts are numbered in order of first node. ../constrained/cut.ts reads the fields in this order. */
@unmanaged
export class Cut<I extends number, T extends number> {
  /** Per node. 0 for an invalid one. */
  partOf: Span<I>;
  firsts: Span<I>;
  count: i32 = 0;
  /** The parts that hang from the rim: their numbers, their anchors, and the weights at which they would join those. */
  pending: Span<I>;
  anchors: Span<I>;
  weights: Span<T>;
  waiting: i32 = 0;

  constructor(size: i32) {
    this.partOf = Span.of<I>(size);
    this.firsts = Span.of<I>(size + 1);
    this.pending = Span.of<I>(size + 1);
    this.anchors = Span.of<I>(size);
    this.weights = Span.of<T>(size);
  }

  /** What becomes of a node is hard to predict, so each is written down, and then kept by arithmetic. */
  make(links: Span<i32>, weights: Span<T>, spreads: Span<T>, mask: Span<u8>, size: i32, alpha: T, omega: T): usize {
    const partOf = this.partOf;
    const firsts = this.firsts;
    const pending = this.pending;
    let count = 0;
    let waiting = 0;
    for (let node = 0; node < size; node++) {
      const link = links[node];
      const near = i32(weights[node] <= alpha) & mask[node];
      const joins = near & i32(spreads[node] <= omega) & i32(u32(link) < u32(node));
      const starts = joins ^ mask[node];
      partOf[node] = <I>((i32(partOf[link & -joins]) & -joins) | (count & -starts));
      firsts[count] = <I>node;
      count += starts;
      pending[waiting] = <I>node;
      waiting += near & i32(link < 0);
    }
    for (let i = 0; i < waiting; i++) {
      const node = i32(pending[i]);
      pending[i] = partOf[node];
      this.anchors[i] = <I>~links[node];
      this.weights[i] = weights[node];
    }
    this.count = count;
    this.waiting = waiting;
    return changetype<usize>(this);
  }
}
