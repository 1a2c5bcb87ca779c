/*
 * A forest's votes; see ../learning/forest.ts. Many samples go down a tree together, parted at each node as in quicksort: that
 * loop has no branch to mispredict. A sample is dropped once the trees that are left could not change its class.
 */
import { Span, spanAt } from "./span";

const LEAF = 0x8000;
/** So many samples' values stay in the cache. */
const CHUNK = 8192;
/** So many trees vote between two looks at which samples are settled. */
const STRIDE = 6;

/** Puts the samples whose value is at most the threshold first, and returns where they end. */
function part(samples: Span<u16>, into: Span<u16>, from: i32, to: i32, values: Span<f32>, threshold: f32): i32 {
  let low = into.address(from);
  let high = into.address(to - 1);
  for (let at = samples.address(from), end = samples.address(to); at < end; at += 2) {
    const sample = load<u16>(at);
    const step = usize(values[sample] <= threshold) << 1;
    store<u16>(low, sample);
    store<u16>(high, sample);
    low += step;
    high += step - 2;
  }
  return i32(low - into.address(0)) >> 1;
}

@unmanaged
class Ballot {
  /** A list is parted from one of these into the other. */
  lists: Span<u16> = Span.of<u16>(2 * CHUNK);
  /** A node, a stretch of a list, and which list. Each has samples, so there are no more than those. */
  stack: Span<i32> = Span.of<i32>(4 * CHUNK + 4);
  votes: Span<u16>;

  constructor(
    public codes: Span<i32>,
    public thresholds: Span<f32>,
    public upper: Span<i32>,
    public classes: i32,
  ) {
    this.votes = Span.of<u16>(CHUNK * classes);
  }

  /** The first list has the samples. A feature's values lie `stride` after those of the one before. */
  voteStretch(root: i32, columns: Span<f32>, stride: i32, count: i32): void {
    const stack = this.stack;
    const votes = this.votes;
    const classes = this.classes;
    stack.setVector(0, i32x4(root, 0, count, 0));
    for (let top = 4; top > 0; ) {
      top -= 4;
      let node = stack[top];
      const from = stack[top + 1];
      let to = stack[top + 2];
      let side = stack[top + 3];
      for (; this.codes[node] < LEAF && from < to; node++) {
        const values = columns.from(this.codes[node] * stride);
        const middle = part(
          this.lists.from(side),
          this.lists.from(CHUNK - side),
          from,
          to,
          values,
          this.thresholds[node],
        );
        side = CHUNK - side;
        stack.setVector(top, i32x4(this.upper[node], middle, to, side));
        top += i32(middle < to) << 2;
        to = middle;
      }
      const own = votes.from(this.codes[node] - LEAF);
      const list = this.lists.from(side);
      for (let i = from; i < to; i++) own[i32(list[i]) * classes] += 1;
    }
  }

  lead(sample: i32): i32 {
    let most = 0;
    let second = 0;
    for (let k = 0; k < this.classes; k++) {
      const own = i32(this.votes[sample * this.classes + k]);
      second = max(second, min(most, own));
      most = max(most, own);
    }
    return most - second;
  }

  winner(sample: i32): i32 {
    const votes = this.votes.from(sample * this.classes);
    let best = 0;
    for (let k = 1; k < this.classes; k++) best = select(k, best, votes[k] > votes[best]);
    return best;
  }
}

/** Replaces each 1 of `marks`, a valid sample, by the entry of `values` for its class. */
export function classifySamples(
  codes: Span<i32>,
  thresholds: Span<f32>,
  upper: Span<i32>,
  roots: Span<i32>,
  trees: i32,
  values: Span<u16>,
  classes: i32,
  columns: usize,
  marks: Span<u16>,
  count: i32,
): void {
  const ballot = new Ballot(codes, thresholds, upper, classes);
  const open = Span.of<u16>(CHUNK);
  for (let first = 0; first < count; first += CHUNK) {
    const size = min(CHUNK, count - first);
    const own = marks.from(first);
    ballot.votes.clear(size * classes);
    let left = 0;
    for (let p = 0; p < size; p++) if (own[p] !== 0) open[left++] = u16(p);
    for (let tree = 0; tree < trees && left > 0; tree++) {
      memory.copy(ballot.lists.address(0), open.address(0), 2 * left);
      ballot.voteStretch(roots[tree], spanAt<f32>(columns).from(first), count, left);
      if (2 * tree < trees || (tree - (trees >> 1)) % STRIDE > 0) continue;
      const before = left;
      left = 0;
      for (let i = 0; i < before; i++) {
        open[left] = open[i];
        left += i32(ballot.lead(open[i]) < trees - tree);
      }
    }
    for (let p = 0; p < size; p++) if (own[p] !== 0) own[p] = values[ballot.winner(p)];
  }
}
