import { constants, deflateSync, inflateSync, type ZlibOptions } from "node:zlib";

const SEARCHING = { level: 4 };
/** Over three times as fast, as it looks for no repeats but runs of one byte. */
const DIRECT = { strategy: constants.Z_RLE, memLevel: 9 };
/** Two rows of a tile of four float bands, so that a repeated row shows. */
const SAMPLE = 2 ** 13;

const pack = (bytes: Uint8Array, options: ZlibOptions): Buffer =>
  deflateSync(bytes, { ...options, chunkSize: bytes.length + 1024 });

/** In most measurements the noise leaves no repeats to be found. A sample tells. */
function searchPays(bytes: Uint8Array): boolean {
  if (bytes.length < 8 * SAMPLE) return true;
  const sample = bytes.subarray(bytes.length >> 1).subarray(0, SAMPLE);
  const searched = pack(sample, SEARCHING).length;
  return searched < SAMPLE / 2 || searched < 0.95 * pack(sample, DIRECT).length;
}

// A small Buffer may lie in Node's shared pool, which cannot be transferred: copy it.
export const deflate = async (bytes: Uint8Array): Promise<Uint8Array> =>
  new Uint8Array(pack(bytes, searchPays(bytes) ? SEARCHING : DIRECT));

export async function inflate(bytes: Uint8Array, most: number): Promise<Uint8Array> {
  try {
    // Deflate shrinks by 1032 times at most.
    return inflateSync(bytes, { maxOutputLength: most, chunkSize: Math.min(most, 1032 * bytes.length) + 64 });
  } catch (cause) {
    throw cause instanceof RangeError ? new RangeError("it inflates past its size") : cause;
  }
}
