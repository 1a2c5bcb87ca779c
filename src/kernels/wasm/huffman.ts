/* Huffman codes as deflate has them (RFC 1951). */
import { Span } from "./span";

/** Four codes, and the bits that wait to be written, then fit one word. */
const LONGEST = 14;

/** Huffman's code lengths, for counts that are raised to `least`. Returns the longest. */
function findLengths(lengths: Span<i32>, counts: Span<i32>, size: i32, least: i32): i32 {
  // The leaves in rising order, each with its symbol in the low bits. Inner nodes follow, and rise too.
  const nodes = Span.of<i64>(2 * size, 1);
  nodes[-1] = -1;
  let leaves = 0;
  for (let symbol = 0; symbol < size; symbol++) {
    if (counts[symbol] === 0) continue;
    const leaf = (i64(max(counts[symbol], least)) << 9) | symbol;
    let at = leaves++;
    for (; nodes[at - 1] > leaf; at--) nodes[at] = nodes[at - 1];
    nodes[at] = leaf;
  }
  const root = 2 * leaves - 2;
  const parents = Span.of<i32>(root);
  for (let next = leaves, leaf = 0, inner = leaves; next <= root; next++) {
    let sum: i64 = 0;
    for (let k = 0; k < 2; k++) {
      const child = leaf < leaves && (inner === next || nodes[leaf] >> 9 <= nodes[inner] >> 9) ? leaf++ : inner++;
      parents[child] = next;
      sum += nodes[child] >> 9;
    }
    nodes[next] = sum << 9;
  }
  const depths = Span.of<i32>(root + 1).clear(root + 1);
  for (let node = root - 1; node >= 0; node--) depths[node] = depths[parents[node]] + 1;
  for (let leaf = 0; leaf < leaves; leaf++) lengths[i32(nodes[leaf]) & 511] = depths[leaf];
  return depths[0];
}

/** A code goes into the stream from its highest bit on. */
export function reversed(code: i32, length: i32): i32 {
  let result = 0;
  for (let i = 0; i < length; i++) result = (result << 1) | ((code >> i) & 1);
  return result;
}

/** Of up to 512 symbols. The caller counts at least two of them, and then calls `settle`. */
@unmanaged
export class Code {
  size: i32;
  counts: Span<i32>;
  lengths: Span<i32>;
  codes: Span<i32>;

  constructor(size: i32) {
    this.size = size;
    this.counts = Span.of<i32>(size).clear(size);
    this.lengths = Span.of<i32>(size).clear(size);
    this.codes = Span.of<i32>(size);
  }

  settle(): void {
    let total = 0;
    for (let symbol = 0; symbol < this.size; symbol++) total += this.counts[symbol];
    let least = (total >> LONGEST) + 1;
    while (findLengths(this.lengths, this.counts, this.size, least) > LONGEST) least *= 2;
    for (let length = 1, code = 0; length <= LONGEST; length++, code <<= 1) {
      for (let symbol = 0; symbol < this.size; symbol++)
        if (this.lengths[symbol] === length) this.codes[symbol] = reversed(code++, length);
    }
  }
}
