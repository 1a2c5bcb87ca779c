/* Compresses one strip of a PNG's rows. Strips end on a byte and do not refer to each other, so workers can share them out. */
import type { Samples } from "../../../kernels/samples.ts";

export interface EncodedStrip {
  data: Uint8Array;
  /** Of the bytes before compression. */
  adler: [low: number, high: number];
  length: number;
}

export const ADLER_MODULUS = 65521;
const FILTER_SUB = 1;

/** `samples` are interleaved, 8 or 16 bits each. */
export async function encodeStrip(samples: Samples, width: number, channels: number): Promise<EncodedStrip> {
  const { constants, Deflate } = await import("pako");
  const size = samples.BYTES_PER_ELEMENT;
  const [pixelBytes, rowBytes] = [channels * size, width * channels * size];
  const bytes = new Uint8Array(samples.buffer, samples.byteOffset, samples.byteLength);
  const filtered = new Uint8Array(bytes.length + bytes.length / rowBytes);
  // PNG is big-endian: flipping an index's lowest bit swaps the bytes of 16-bit samples.
  const swap = size - 1;
  for (let row = 0, out = 0; row < bytes.length; row += rowBytes) {
    filtered[out++] = FILTER_SUB;
    for (let i = 0; i < rowBytes; i++) {
      filtered[out++] = bytes[row + (i ^ swap)] - (i < pixelBytes ? 0 : bytes[row + ((i - pixelBytes) ^ swap)]);
    }
  }
  const pieces: Uint8Array<ArrayBuffer>[] = [];
  const deflater = new Deflate({ raw: true, level: 4 });
  deflater.onData = (piece) => void pieces.push((piece as Uint8Array).slice());
  deflater.push(filtered, constants.Z_SYNC_FLUSH);
  return {
    data: new Uint8Array(await new Blob(pieces).arrayBuffer()),
    adler: adlerOf(filtered),
    length: filtered.length,
  };
}

function adlerOf(bytes: Uint8Array): [number, number] {
  let [low, high] = [1, 0];
  // This many bytes cannot carry the sums past 31 bits.
  for (let start = 0; start < bytes.length; start += 2048) {
    for (let i = start, end = Math.min(start + 2048, bytes.length); i < end; i++) {
      low += bytes[i];
      high += low;
    }
    low %= ADLER_MODULUS;
    high %= ADLER_MODULUS;
  }
  return [low, high];
}
