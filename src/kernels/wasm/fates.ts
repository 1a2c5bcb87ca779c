/* Cuts the hierarchy of the blocks' rims at one α and ω, in one forward pass. */
import { Span } from "./span";

/** ../constrained/cut.ts tells what the fields hold, and reads them in this order. */
@unmanaged
export class Fates {
  limits: Span<f64>;
  firsts: Span<u32>;
  anchors: Span<i32>;
  weights: Span<f64>;

  constructor(count: i32) {
    this.limits = Span.of<f64>(count);
    this.firsts = Span.of<u32>(count);
    this.anchors = Span.of<i32>(count);
    this.weights = Span.of<f64>(count);
  }
}

/** Each node's first pixel is in `firsts`, which this spoils. The result is for the `asked` nodes. */
export function cutGraph(
  links: Span<i32>,
  weights: Span<f64>,
  spreads: Span<f64>,
  firsts: Span<u32>,
  size: i32,
  asked: Span<i32>,
  count: i32,
  alpha: f64,
  omega: f64,
): Fates {
  const roots = Span.of<i32>(size);
  // Weights order as their bits do, and whole numbers are chosen between without a branch.
  const bits = changetype<Span<i64>>(weights);
  const limits = Span.of<i64>(size);
  for (let node = 0; node < size; node++) {
    const link = links[node];
    roots[node] = node;
    const other = roots[select(link, node, link >= 0)];
    const joins = i32(weights[node] <= alpha) & i32(spreads[node] <= omega) & i32(link >= 0);
    const root = select(other, node, joins);
    const limit = select(reinterpret<i64>(Infinity), bits[node], joins | i32(link === node));
    roots[node] = root;
    firsts[root] = min(firsts[root], firsts[node]);
    limits[node] = limit;
    limits[other] = min(limits[other], limit);
  }
  const fates = new Fates(count);
  for (let k = 0; k < count; k++) {
    const root = roots[asked[k]];
    fates.limits[k] = reinterpret<f64>(limits[root]);
    fates.firsts[k] = firsts[root];
    fates.anchors[k] = select(~links[root], -1, i32(links[root] < 0) & i32(weights[root] <= alpha));
    fates.weights[k] = weights[root];
  }
  return fates;
}
