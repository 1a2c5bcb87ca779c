/* TIFF's predictors, in place, on rows of `rowLength` samples in which a band repeats every `stride`. */

/** Integer arithmetic on the samples' bits, whatever they mean. */
function wordsOf(bytes: Uint8Array, size: number): Uint8Array | Uint16Array | Uint32Array {
  if (size === 1) return bytes;
  return new (size === 2 ? Uint16Array : Uint32Array)(
    bytes.buffer as ArrayBuffer,
    bytes.byteOffset,
    bytes.length / size,
  );
}

export function applyDifferences(bytes: Uint8Array, size: 1 | 2 | 4, rowLength: number, stride: number): void {
  const words = wordsOf(bytes, size);
  for (let row = 0; row < words.length; row += rowLength) {
    for (let i = row + rowLength - 1; i >= row + stride; i--) words[i] -= words[i - stride];
  }
}

export function undoDifferences(bytes: Uint8Array, size: number, rowLength: number, stride: number): void {
  if (size === 8) {
    const words = new BigUint64Array(bytes.buffer, bytes.byteOffset, bytes.length / 8);
    for (let i = 0; i < words.length; i++) if (i % rowLength >= stride) words[i] += words[i - stride];
    return;
  }
  const words = wordsOf(bytes, size);
  for (let row = 0; row < words.length; row += rowLength) {
    for (let i = row + stride, end = row + rowLength; i < end; i++) words[i] += words[i - stride];
  }
}

/** A row holds differences of all its samples' highest bytes, then of their next. The result is little-endian. */
export function undoFloatPredictor(bytes: Uint8Array, size: number, rowLength: number, stride: number): void {
  undoDifferences(bytes, 1, rowLength * size, stride);
  const planes = new Uint8Array(rowLength * size);
  for (let row = 0; row < bytes.length; row += planes.length) {
    planes.set(bytes.subarray(row, row + planes.length));
    for (let byte = 0; byte < size; byte++) {
      const plane = (size - 1 - byte) * rowLength;
      for (let i = 0; i < rowLength; i++) bytes[row + i * size + byte] = planes[plane + i];
    }
  }
}

export function swapBytes(bytes: Uint8Array, size: number): void {
  for (let start = 0; start < bytes.length; start += size) {
    for (let i = start, j = start + size - 1; i < j; i++, j--) {
      const byte = bytes[i];
      bytes[i] = bytes[j];
      bytes[j] = byte;
    }
  }
}
