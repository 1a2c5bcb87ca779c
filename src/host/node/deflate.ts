import { deflateSync, inflateSync } from "node:zlib";

// A small Buffer may lie in Node's shared pool, which cannot be transferred: copy it.
export const deflate = async (bytes: Uint8Array): Promise<Uint8Array> =>
  new Uint8Array(deflateSync(bytes, { level: 4, chunkSize: bytes.length + 1024 }));

export async function inflate(bytes: Uint8Array, most: number): Promise<Uint8Array> {
  try {
    // Deflate shrinks by 1032 times at most.
    return inflateSync(bytes, { maxOutputLength: most, chunkSize: Math.min(most, 1032 * bytes.length) + 64 });
  } catch (cause) {
    throw cause instanceof RangeError ? new RangeError("it inflates past its size") : cause;
  }
}
