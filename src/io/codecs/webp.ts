import { dropChannels } from "./jpeg.ts";
import { wasmCodec } from "./wasm.ts";

const decoder = wasmCodec<{ decode(bytes: Uint8Array): ImageData }>(
  () =>
    Promise.all([
      import("@jsquash/webp/codec/dec/webp_dec.js"),
      import("base64:@jsquash/webp/codec/dec/webp_dec.wasm"),
    ]),
  /./,
);

/** The width and height in the header of a lossy, a lossless or an extended WebP. */
export function webpSize(bytes: Uint8Array): [number, number] {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const kind = String.fromCharCode(bytes[15]);
  if (kind === "L") return [1 + (view.getUint32(21, true) & 0x3fff), 1 + ((view.getUint32(21, true) >>> 14) & 0x3fff)];
  if (kind === "X") return [1 + (view.getUint32(23, true) >>> 8), 1 + (view.getUint32(26, true) >>> 8)];
  return [view.getUint16(26, true) & 0x3fff, view.getUint16(28, true) & 0x3fff];
}

/** RGB or RGBA, interleaved. */
export const decodeWebp = (bytes: Uint8Array, channels: number): Promise<Uint8Array> =>
  decoder((module) => dropChannels(module.decode(bytes).data, channels));
