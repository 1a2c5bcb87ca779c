import { Span } from "./span";

/** Weighted edges. Each has one end in the low half of its bits, and the other in the high half. */
@unmanaged
export class Edges<E, T> {
  constructor(
    public ends: Span<E>,
    public weights: Span<T>,
    public count: i32,
  ) {}
}

export function emptyEdges<E, T>(capacity: i32): Edges<E, T> {
  return new Edges<E, T>(Span.of<E>(capacity), Span.of<T>(capacity), 0);
}

/** Weights are never negative, so they order as their bits do. */
function bitsOf<T extends number>(weight: T): u64 {
  return isFloat<T>() ? reinterpret<u64>(f64(weight)) : u64(weight);
}

/** A radix sort that skips the bits on which all weights agree. It spoils the edges that it is given. */
export function sortEdges<E, T extends number>(edges: Edges<E, T>): Edges<E, T> {
  const count = edges.count;
  let differing: u64 = 0;
  for (let i = 0; i < count; i++) differing |= bitsOf(edges.weights[i]) ^ bitsOf(edges.weights[0]);
  // Whole weights crowd at the low end, where a wide digit still stays in the cache.
  const widest: u64 = isFloat<T>() ? 0x7ff : 0xffff;
  const starts = Span.of<i32>(i32(widest) + 2);
  let spare = emptyEdges<E, T>(count);
  while (differing !== 0) {
    const shift = ctz(differing);
    const digits = (u64.MAX_VALUE >> clz(differing >> shift)) & widest;
    sortByDigit(edges, spare, starts, shift, i32(digits));
    differing &= ~(digits << shift);
    const sorted = spare;
    spare = edges;
    edges = sorted;
  }
  return edges;
}

function sortByDigit<E, T extends number>(
  from: Edges<E, T>,
  to: Edges<E, T>,
  starts: Span<i32>,
  shift: u64,
  digits: i32,
): void {
  const count = from.count;
  const ends = from.ends;
  const weights = from.weights;
  const sortedEnds = to.ends;
  const sortedWeights = to.weights;
  starts.clear(digits + 2);
  for (let i = 0; i < count; i++) starts[(i32(bitsOf(weights[i]) >> shift) & digits) + 1]++;
  for (let digit = 0; digit < digits; digit++) starts[digit + 1] += starts[digit];
  for (let i = 0; i < count; i++) {
    const digit = i32(bitsOf(weights[i]) >> shift) & digits;
    const at = starts[digit];
    starts[digit] = at + 1;
    sortedEnds[at] = ends[i];
    sortedWeights[at] = weights[i];
  }
  to.count = count;
}
