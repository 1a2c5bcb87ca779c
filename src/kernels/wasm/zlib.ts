/* A zlib stream (RFC 1950 and 1951) of one block with its own codes. */
import { Code, reversed } from "./huffman";
import { Span } from "./span";

/** The symbols are the bytes, this, and then the lengths of copies. */
export const END = 256;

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

@unmanaged
export class Writer {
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

  @inline
  putSymbol(code: Code, symbol: i32): void {
    this.put(code.codes[symbol], code.lengths[symbol]);
  }

  /** The lowest bits of a number. */
  @inline
  putRest(value: i32, count: i32): void {
    this.put(value & ((1 << count) - 1), count);
  }

  /** It settles the codes, whose other symbols have been counted. */
  begin(symbols: Code, distances: Code): void {
    symbols.counts[END] = 1;
    distances.counts[0]++;
    distances.counts[1]++;
    this.put(0x0178, 16);
    // The last block, with its own codes, and all 19 of those for their lengths.
    this.put((0b1111 << 13) | ((distances.size - 1) << 8) | ((symbols.size - END - 1) << 3) | 0b10_1, 17);
    // The three that repeat a length go unused, and the other 16 take 4 bits each.
    for (let i = 0; i < 19; i++) this.put(i < 3 ? 0 : 4, 3);
    this.putLengths(symbols);
    this.putLengths(distances);
  }

  private putLengths(code: Code): void {
    code.settle();
    for (let i = 0; i < code.size; i++) this.put(reversed(code.lengths[i], 4), 4);
  }

  /** Returns the end of the stream. */
  finish(symbols: Code, bytes: Span<u8>, size: i32): usize {
    this.putSymbol(symbols, END);
    this.put(0, -this.waiting & 7);
    this.put(bswap<u32>(adler32(bytes, size)), 32);
    return this.end;
  }
}
