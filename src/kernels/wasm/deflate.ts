/*
 * Two quick ways to deflate, for data whose repeats need no search. Each takes from 1 to 2²⁴ bytes, and returns the end
 * of its stream. That needs room for twice as many, and 256 more.
 */
import { Code } from "./huffman";
import { Span } from "./span";
import { END, Writer } from "./zlib";

/** For noise, which has none. */
export function codeLiterals(bytes: Span<u8>, size: i32, stream: usize): usize {
  // Of many bytes every seventh tells as much, but then none may be ruled out.
  const step = size >= 1 << 16 ? 7 : 1;
  const symbols = new Code(END + 1);
  const counts = symbols.counts;
  for (let byte = 0; byte < 256; byte++) counts[byte] = i32(step > 1);
  for (let i = 0; i < size; i += step) counts[bytes[i]] += step;

  const writer = new Writer(stream);
  writer.begin(symbols, new Code(2));
  const codes = symbols.codes;
  const lengths = symbols.lengths;
  for (let i = 0; i + 4 <= size; i += 4) {
    const four = bytes.from(i);
    let bits = u64(codes[four[3]]);
    bits = (bits << lengths[four[2]]) | codes[four[2]];
    bits = (bits << lengths[four[1]]) | codes[four[1]];
    bits = (bits << lengths[four[0]]) | codes[four[0]];
    writer.put(bits, lengths[four[0]] + lengths[four[1]] + lengths[four[2]] + lengths[four[3]]);
  }
  for (let i = size & ~3; i < size; i++) writer.putSymbol(symbols, bytes[i]);
  return writer.finish(symbols, bytes, size);
}

/** In labels, the longest copy and the farthest. */
const LONGEST = 63;
const FARTHEST = 1 << 13;
const HASH_BITS = 12;

/** Deflate gives a length or a distance as a symbol for its first bit and `kept` more, and then the rest as they are. */
function restOf(value: i32, kept: i32): i32 {
  return max(0, 31 - clz(value) - kept);
}

function symbolOf(value: i32, kept: i32): i32 {
  return (restOf(value, kept) << kept) + (value >> restOf(value, kept));
}

/** Each is a byte, or else a copy: its distance in the high half, and its length less 3 in the low. */
@unmanaged
class Tokens {
  symbols: Code = new Code(286);
  distances: Code = new Code(30);
  private count: i32 = 0;

  constructor(private list: Span<u32>) {}

  @inline
  addByte(byte: u32): void {
    this.list[this.count++] = byte;
    this.symbols.counts[byte]++;
  }

  @inline
  addCopy(distance: i32, length: i32): void {
    this.list[this.count++] = (distance << 16) | (length - 3);
    this.symbols.counts[END + 1 + symbolOf(length - 3, 2)]++;
    this.distances.counts[symbolOf(distance - 1, 1)]++;
  }

  write(writer: Writer): void {
    for (let i = 0; i < this.count; i++) {
      const low = i32(this.list[i] & 255);
      const far = i32(this.list[i] >> 16) - 1;
      writer.putSymbol(this.symbols, far < 0 ? low : END + 1 + symbolOf(low, 2));
      if (far < 0) continue;
      writer.putRest(low, restOf(low, 2));
      writer.putSymbol(this.distances, symbolOf(far, 1));
      writer.putRest(far, restOf(far, 1));
    }
  }
}

/** How many labels from `at` on equal those that lie `back` before them. */
function repeatsAt(labels: Span<u32>, count: i32, at: i32, back: i32): i32 {
  if (back <= 0 || back > min(at, FARTHEST)) return 0;
  const most = min(count - at, LONGEST);
  for (let p = at; p < at + most; p += 8) {
    const first = i32x4.eq(labels.vector(p), labels.vector(p - back));
    const second = i32x4.eq(labels.vector(p + 4), labels.vector(p + 4 - back));
    const equal = i16x8.bitmask(i16x8.narrow_i32x4_s(first, second));
    if (equal !== 255) return min(most, p - at + ctz(~equal));
  }
  return most;
}

/** For labels of 32 bits in rows of `width`. One mostly repeats a neighbour, and a new one has the last one's high bytes. */
export function codeLabels(labels: Span<u32>, size: i32, stream: usize, width: i32): usize {
  const count = size >> 2;
  const tokens = new Tokens(Span.of<u32>(size));
  const lastSeen = Span.of<i32>(1 << HASH_BITS).clear(1 << HASH_BITS);
  for (let p = 0; p < count; ) {
    const label = labels[p];
    const slot = (label * 0x9e3779b1) >> (32 - HASH_BITS);
    let back = 0;
    let length = 0;
    for (let k = 0; k < 5 && length < LONGEST; k++) {
      const tried = k === 0 ? 1 : k === 1 ? width : k === 2 ? width + 1 : k === 3 ? width - 1 : p - lastSeen[slot];
      const own = repeatsAt(labels, count, p, tried);
      back = select(tried, back, own > length);
      length = max(own, length);
    }
    lastSeen[slot] = p;
    if (length > 0) tokens.addCopy(4 * back, 4 * length);
    else if (p > 0 && label >> 8 === labels[p - 1] >> 8) {
      length = 1 + repeatsAt(labels, count, p + 1, 1);
      tokens.addByte(label & 255);
      tokens.addCopy(4, 4 * length - 1);
    } else for (let shift = 0; shift < 32; shift += 8) tokens.addByte((label >> shift) & 255);
    p += max(length, 1);
  }
  const writer = new Writer(stream);
  writer.begin(tokens.symbols, tokens.distances);
  tokens.write(writer);
  return writer.finish(tokens.symbols, changetype<Span<u8>>(labels), size);
}
