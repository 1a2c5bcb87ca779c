function through(stream: GenericTransformStream, bytes: Uint8Array): ReadableStream<Uint8Array> {
  const writer = stream.writable.getWriter();
  // A failure reaches the reader too.
  writer.write(bytes).catch(() => {});
  writer.close().catch(() => {});
  return stream.readable;
}

/** The browser refuses bytes after the end of a stream, which some writers leave and zlib ignores. */
async function inflateLeniently(bytes: Uint8Array, result: Uint8Array): Promise<Uint8Array> {
  const inflater = new (await import("pako")).Inflate();
  let length = 0;
  let whole = false;
  inflater.onData = (piece) => {
    result.set(piece as Uint8Array, length);
    length += (piece as Uint8Array).length;
  };
  inflater.onEnd = (status) => {
    whole = status === 0;
  };
  inflater.push(bytes, true);
  if (!whole) throw new Error("it is not a whole deflate stream");
  return result.subarray(0, length);
}

export async function deflate(bytes: Uint8Array): Promise<Uint8Array> {
  return new Uint8Array(await new Response(through(new CompressionStream("deflate"), bytes)).arrayBuffer());
}

export async function inflate(bytes: Uint8Array, most: number): Promise<Uint8Array> {
  const reader = through(new DecompressionStream("deflate"), bytes).getReader();
  // Deflate shrinks by 1032 times at most.
  const result = new Uint8Array(Math.min(most, 1032 * bytes.length));
  let length = 0;
  try {
    for (let next = await reader.read(); !next.done; next = await reader.read()) {
      if (length + next.value.length > most) throw new RangeError("it inflates past its size");
      result.set(next.value, length);
      length += next.value.length;
    }
    return result.subarray(0, length);
  } catch (error) {
    reader.cancel().catch(() => {});
    if (error instanceof RangeError) throw error;
    return inflateLeniently(bytes, result);
  }
}
