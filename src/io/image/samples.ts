/* Stored samples that typed arrays do not hold as they are. */
import { ARRAY_OF, allocate, bytesOf, type PixelType, type Samples } from "../../kernels/samples.ts";
import { type ArrayType, Workspace } from "../../kernels/workspace.ts";

const SAMPLES_AT_ONCE = 2 ** 16;

/** Samples that are not whole bytes: highest bit first, each row starting on a byte. */
export function unpack(bytes: Uint8Array, bits: number, rowLength: number, rows: number, type: PixelType): Samples {
  const samples = allocate(type, rowLength * rows);
  const rowBytes = Math.ceil((rowLength * bits) / 8);
  for (let y = 0, out = 0; y < rows; y++) {
    for (let i = 0, at = y * rowBytes, held = 0, count = 0; i < rowLength; i++) {
      for (; count < bits; count += 8) held = held * 256 + bytes[at++];
      count -= bits;
      samples[out++] = Math.floor(held / (1 << count));
      held &= (1 << count) - 1;
    }
  }
  return samples;
}

export const reverseBits = (bytes: Uint8Array): Uint8Array =>
  bytes.map((byte) => {
    const halves = (byte >> 4) | (byte << 4);
    const pairs = ((halves & 0xcc) >> 2) | ((halves & 0x33) << 2);
    return ((pairs & 0xaa) >> 1) | ((pairs & 0x55) << 1);
  });

export function deinterleave(samples: Samples, count: number, type: PixelType): Samples[] {
  if (count === 1) return [samples];
  const bands = Array.from({ length: count }, () => allocate(type, samples.length / count));
  const [bytes, step] = [bytesOf(type), Math.ceil(SAMPLES_AT_ONCE / count)];
  for (let first = 0; first < bands[0].length; first += step) {
    const workspace = Workspace.open();
    const length = Math.min(step, bands[0].length - first);
    const array = ARRAY_OF[type] as ArrayType<Samples>;
    const from = workspace.put(samples.subarray(first * count, (first + length) * count), array);
    const plane = workspace.allocate(array, length);
    for (const [k, band] of bands.entries()) {
      workspace.kernels.takeEvery(bytes, plane.byteOffset, length, from + k * bytes, count);
      band.set(plane, first);
    }
  }
  return bands;
}

/** IEEE 754 half precision. */
export const widenHalves = (halves: Uint16Array): Float32Array =>
  Float32Array.from(halves, (half) => {
    const [exponent, fraction] = [(half >> 10) & 31, half & 1023];
    const size =
      exponent === 31
        ? fraction
          ? Number.NaN
          : Infinity
        : (exponent ? 1024 + fraction : 2 * fraction) * 2 ** (exponent - 25);
    return half >> 15 ? -size : size;
  });

/** A value that a double would round is refused, unless it is the nodata value. */
export const narrowLongs = (longs: BigInt64Array | BigUint64Array, nodata: number): Float64Array =>
  Float64Array.from(longs as Iterable<bigint>, (long) => {
    const value = Number(long);
    if (Number.isSafeInteger(value) || value === nodata || BigInt(value) === long) return value;
    throw new Error(`it holds ${long}, and whole numbers past 2^53 cannot be kept exactly`);
  });
