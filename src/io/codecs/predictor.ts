/* TIFF's predictors, in place, on rows of `rowLength` samples in which a band repeats every `stride`. */
import { Workspace } from "../../kernels/workspace.ts";

const BYTES_AT_ONCE = 2 ** 20;

const differences =
  (undo: boolean) =>
  (bytes: Uint8Array, size: number, rowLength: number, stride: number): void => {
    const rowBytes = size * rowLength;
    const step = rowBytes * Math.ceil(BYTES_AT_ONCE / rowBytes);
    for (let start = 0; start < bytes.length; start += step) {
      const rows = bytes.subarray(start, start + step);
      const workspace = Workspace.open();
      const at = workspace.put(rows, Uint8Array);
      workspace.kernels.differences(at, size, rows.length / rowBytes, rowLength, stride, +undo);
      rows.set(workspace.view(Uint8Array, at, rows.length));
    }
  };

export const applyDifferences = differences(false);
export const undoDifferences = differences(true);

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
