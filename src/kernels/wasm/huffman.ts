/* A zlib stream (RFC 1950 and 1951) of one block that holds only literals. It searches nothing, and so suits noise. */
import { Span } from "./span";

/** The bytes, and then the end of the block. */
const SYMBOLS = 257;
/** Four codes, and the bits that wait, then fit one word. */
const LONGEST = 14;

@unmanaged
class BitWriter {
  bits: u64 = 0;
  waiting: u64 = 0;
  constructor(public end: usize) {}

  @inline
  put(bits: u64, count: u64): void {
    const all = this.bits | (bits << this.waiting);
    const length = this.waiting + count;
    store<u64>(this.end, all);
    this.end += usize(length >> 3);
    this.bits = all >> (length & 56);
    this.waiting = length & 7;
  }
}

/** Huffman's code lengths, for counts that are raised to `least`. Returns the longest. */
function findLengths(lengths: Span<i32>, counts: Span<i32>, least: i32): i32 {
  // The leaves in rising order, each with its symbol in the low bits. Inner nodes follow, and rise too.
  const nodes = Span.of<i64>(2 * SYMBOLS, 1);
  nodes[-1] = -1;
  let leaves = 0;
  for (let symbol = 0; symbol < SYMBOLS; symbol++) {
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
function reversed(code: i32, length: i32): i32 {
  let result = 0;
  for (let i = 0; i < length; i++) result = (result << 1) | ((code >> i) & 1);
  return result;
}

function canonicalCodes(lengths: Span<i32>): Span<i32> {
  const codes = Span.of<i32>(SYMBOLS);
  for (let length = 1, code = 0; length <= LONGEST; length++, code <<= 1) {
    for (let symbol = 0; symbol < SYMBOLS; symbol++)
      if (lengths[symbol] === length) codes[symbol] = reversed(code++, length);
  }
  return codes;
}

function putHeader(writer: BitWriter, lengths: Span<i32>): void {
  writer.put(0x0178, 16);
  // The last block, with its own codes: 257 for literals, 2 for distances and 19 for lengths.
  writer.put(0b1111_00001_00000_10_1, 17);
  // The three that repeat a length go unused, and the other 16 take 4 bits each.
  for (let i = 0; i < 19; i++) writer.put(i < 3 ? 0 : 4, 3);
  for (let i = 0; i < SYMBOLS + 2; i++) writer.put(reversed(i < SYMBOLS ? lengths[i] : 1, 4), 4);
}

function sumOfLanes(vector: v128): u64 {
  const pairs = i64x2.add(i64x2.extend_low_i32x4_u(vector), i64x2.extend_high_i32x4_u(vector));
  return i64x2.extract_lane(pairs, 0) + i64x2.extract_lane(pairs, 1);
}

/** The sum of the bytes and the sum of those sums, 8 bytes at a time in stretches that 32 bits can hold. */
function adler32(bytes: Span<u8>, size: i32): u32 {
  let sum: u64 = 1;
  let sumOfSums: u64 = 0;
  let i = 0;
  while (i + 8 <= size) {
    const end = min(i + 4096, size & ~7);
    sumOfSums += sum * (end - i);
    let own = i32x4.splat(0);
    let earlier = own;
    let weighted = own;
    for (; i < end; i += 8) {
      const eight = v128.load8x8_u(bytes.address(i));
      earlier = i32x4.add(earlier, own);
      own = i32x4.add(own, i32x4.dot_i16x8_s(eight, i16x8.splat(1)));
      weighted = i32x4.add(weighted, i32x4.dot_i16x8_s(eight, i16x8(8, 7, 6, 5, 4, 3, 2, 1)));
    }
    sum += sumOfLanes(own);
    sumOfSums += 8 * sumOfLanes(earlier) + sumOfLanes(weighted);
  }
  for (; i < size; i++) {
    sum += bytes[i];
    sumOfSums += sum;
  }
  return (u32(sumOfSums % 65521) << 16) | u32(sum % 65521);
}

/** Takes from 1 to 2²⁴ bytes, and returns the end of the stream. That needs room for twice as many, and 256 more. */
export function codeLiterals(bytes: Span<u8>, size: i32, stream: usize): usize {
  // Of many bytes every seventh tells as much, but then none may be ruled out.
  const step = size >= 1 << 16 ? 7 : 1;
  const counts = Span.of<i32>(SYMBOLS);
  for (let byte = 0; byte < 256; byte++) counts[byte] = i32(step > 1);
  for (let i = 0; i < size; i += step) counts[bytes[i]] += step;
  counts[SYMBOLS - 1] = 1;
  const lengths = Span.of<i32>(SYMBOLS).clear(SYMBOLS);
  let least = (size >> LONGEST) + 1;
  while (findLengths(lengths, counts, least) > LONGEST) least *= 2;
  const codes = canonicalCodes(lengths);

  const writer = new BitWriter(stream);
  putHeader(writer, lengths);
  for (let i = 0; i + 4 <= size; i += 4) {
    const four = bytes.from(i);
    let bits = u64(codes[four[3]]);
    bits = (bits << lengths[four[2]]) | codes[four[2]];
    bits = (bits << lengths[four[1]]) | codes[four[1]];
    bits = (bits << lengths[four[0]]) | codes[four[0]];
    writer.put(bits, lengths[four[0]] + lengths[four[1]] + lengths[four[2]] + lengths[four[3]]);
  }
  for (let i = size & ~3; i < size; i++) writer.put(codes[bytes[i]], lengths[bytes[i]]);
  writer.put(codes[SYMBOLS - 1], lengths[SYMBOLS - 1]);
  writer.put(0, -writer.waiting & 7);
  writer.put(bswap<u32>(adler32(bytes, size)), 32);
  return writer.end;
}
