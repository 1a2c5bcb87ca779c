import { Span } from "./span";

/** Weighted edges. Each has one end in the low half of its bits, and the other in the high half. */
@unmanaged
export class Edges<E, T extends number> {
  constructor(
    public ends: Span<E>,
    public weights: Span<T>,
    public count: i32,
  ) {}

  /** Of sorted edges: the first that is heavier than this one. */
  @inline
  endOfWeight(first: i32): i32 {
    const weights = this.weights;
    const count = this.count;
    const weight = weights[first];
    let end = first + 1;
    while (end + 15 < count && weights[end + 15] === weight) end += 16;
    while (end < count && weights[end] === weight) end++;
    return end;
  }
}

export function emptyEdges<E, T extends number>(capacity: i32): Edges<E, T> {
  return new Edges<E, T>(Span.of<E>(capacity), Span.of<T>(capacity), 0);
}

/** Weights are never negative, so they order as their bits do. */
function bitsOf<T extends number>(weight: T): u64 {
  return isFloat<T>() ? reinterpret<u64>(f64(weight)) : u64(weight);
}

/** The bits on which some weights differ. */
function differingBits<T extends number>(weights: Span<T>, count: i32): u64 {
  const first = v128.splat<T>(weights[0]);
  let lanes = i64x2.splat(0);
  let i = 0;
  for (; i + weights.lanes <= count; i += weights.lanes) lanes = v128.or(lanes, v128.xor(weights.vector(i), first));
  let bits = u64(i64x2.extract_lane(lanes, 0) | i64x2.extract_lane(lanes, 1));
  for (; i < count; i++) bits |= bitsOf(weights[i]) ^ bitsOf(weights[0]);
  return isFloat<T>() ? bits : (bits | (bits >> 16) | (bits >> 32) | (bits >> 48)) & 0xffff;
}

/** A radix sort that skips the bits on which all weights agree. It spoils the edges that it is given. */
export function sortEdges<E, T extends number>(edges: Edges<E, T>): Edges<E, T> {
  let differing = differingBits(edges.weights, edges.count);
  // Whole weights crowd at the low end, where a wide digit still stays in the cache.
  const widest: u64 = isFloat<T>() ? 0x7ff : 0xffff;
  const starts = Span.of<i32>(i32(widest) + 2);
  let spare = emptyEdges<E, T>(edges.count + 8);
  while (differing !== 0) {
    const shift = ctz(differing);
    const digits = (u64.MAX_VALUE >> clz(differing >> shift)) & widest;
    sortStretch(edges, spare, starts, shift, i32(digits));
    differing &= ~(digits << shift);
    const sorted = spare;
    spare = edges;
    edges = sorted;
  }
  return edges;
}

/** Sorts by one digit. */
function sortStretch<E, T extends number>(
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
  const counts = starts.clear(digits + 2).from(1);
  for (let i = 0; i < count; i++) counts[i32(bitsOf(weights[i]) >> shift) & digits]++;
  for (let digit = 0; digit < digits; digit++) counts[digit] += starts[digit];
  for (let i = 0; i < count; i++) {
    const weight = weights[i];
    const digit = i32(bitsOf(weight) >> shift) & digits;
    const at = starts[digit];
    starts[digit] = at + 1;
    sortedEnds[at] = ends[i];
    if (isFloat<T>()) sortedWeights[at] = weight;
  }
  to.count = count;
  if (isFloat<T>()) return;
  // A whole weight has only this digit, so it can be told from its place.
  const rest = i32(weights[0]) & ~(digits << i32(shift));
  for (let digit = 0, at = 0; at < count; at = starts[digit++]) {
    const weight = i16x8.splat(i16(rest | (digit << i32(shift))));
    for (let i = at, end = starts[digit]; i < end; i += 8) sortedWeights.setVector(i, weight);
  }
}
