const [CLEAR, END, FIRST_FREE, MOST_CODES] = [256, 257, 258, 4096];

/**
 * TIFF's LZW. It is our own because geotiff's is slow and unbounded, and the WebAssembly one never returns on
 * some damaged data. Every string in the table already stands in the output, so an entry is a place and a length.
 */
export function decodeLzw(stored: Uint8Array, most: number): Uint8Array {
  // A code of 9 bits or more gives fewer than 4096 bytes.
  const output = new Uint8Array(Math.min(most, MOST_CODES * stored.length));
  const starts = new Int32Array(MOST_CODES + 1);
  const lengths = new Int32Array(MOST_CODES + 1);
  let [size, free, width, held, count, lastLength] = [0, FIRST_FREE, 9, 0, 0, 0];
  for (let at = 0; at < stored.length; at++) {
    held = (held << 8) | stored[at];
    count += 8;
    if (count < width) continue;
    count -= width;
    const code = (held >>> count) & ((1 << width) - 1);
    if (code === END) break;
    if (code === CLEAR) {
      [free, width, lastLength] = [FIRST_FREE, 9, 0];
      continue;
    }
    if (lastLength > 0 && free < MOST_CODES) {
      // The last string, and the first byte of this one.
      starts[free] = size - lastLength;
      lengths[free++] = lastLength + 1;
      if (free + 1 === 1 << width && width < 12) width++;
    }
    if (code >= free) throw new Error("it is not LZW");
    lastLength = code < CLEAR ? 1 : lengths[code];
    if (size + lastLength > most) {
      // Some writers leave stray bits after the last pixel, and no end code.
      if (size === most && at + 2 >= stored.length) break;
      throw new RangeError("it inflates past its size");
    }
    if (code < CLEAR) output[size++] = code;
    else for (let from = starts[code], end = size + lastLength; size < end; ) output[size++] = output[from++];
  }
  return output.subarray(0, size);
}

/** Per code and next byte, the code of that string, or 0. One thread reuses it. */
let children: Uint16Array | undefined;

export function encodeLzw(bytes: Uint8Array): Uint8Array {
  children ??= new Uint16Array(256 * MOST_CODES);
  const output = new Uint8Array(Math.ceil(1.51 * bytes.length) + 8);
  const used = new Int32Array(MOST_CODES);
  let [size, free, width, held, count] = [0, FIRST_FREE, 9, 0, 0];
  function emit(code: number): void {
    held = (held << width) | code;
    for (count += width; count >= 8; count -= 8) output[size++] = held >>> (count - 8);
  }
  /** Each code but the first of a table gives the reader one entry. */
  function addEntry(table: Uint16Array, slot: number): void {
    used[free] = slot;
    table[slot] = free++;
    if (free === MOST_CODES - 2) {
      emit(CLEAR);
      for (width = 9; free > FIRST_FREE; ) table[used[--free]] = 0;
    } else if (free === 1 << width) width++;
  }
  emit(CLEAR);
  let code = bytes[0];
  for (let at = 1; at < bytes.length; at++) {
    const slot = 256 * code + bytes[at];
    if (children[slot] === 0) {
      emit(code);
      addEntry(children, slot);
      code = bytes[at];
    } else code = children[slot];
  }
  emit(code);
  addEntry(children, 256 * CLEAR);
  emit(END);
  output[size] = held << (8 - count);
  while (free > FIRST_FREE) children[used[--free]] = 0;
  return output.subarray(0, size + Math.sign(count));
}
