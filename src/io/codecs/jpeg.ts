import { wasmCodec } from "./wasm.ts";

export interface JpegFrame {
  width: number;
  height: number;
  components: number;
  bits: number;
}

/** Reads the frame's header alone, so that a size can be checked before anything is decoded. */
export function readJpegFrame(bytes: Uint8Array): JpegFrame {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  for (let at = 2; at + 10 <= bytes.length && bytes[at] === 0xff; ) {
    const marker = bytes[at + 1];
    // From 0xc0 to 0xcf all start a frame, but for three tables.
    if (marker >> 4 === 0xc && ![0xc4, 0xc8, 0xcc].includes(marker)) {
      return {
        bits: bytes[at + 4],
        height: view.getUint16(at + 5),
        width: view.getUint16(at + 7),
        components: bytes[at + 9],
      };
    }
    at += marker === 0xff ? 1 : 2 + view.getUint16(at + 2);
  }
  throw new Error("its JPEG header is cut short or damaged");
}

/** The first `channels` of each pixel's four. */
export function dropChannels(rgba: Uint8ClampedArray, channels: number): Uint8Array {
  const kept = new Uint8Array((rgba.length / 4) * channels);
  for (let from = 0, to = 0; from < rgba.length; from += 4)
    for (let k = 0; k < channels; k++) kept[to++] = rgba[from + k];
  return kept;
}

const decoder = wasmCodec<{ decode(bytes: Uint8Array, turn: boolean): ImageData }>(
  () =>
    Promise.all([
      import("@jsquash/jpeg/codec/dec/mozjpeg_dec.js"),
      import("base64:@jsquash/jpeg/codec/dec/mozjpeg_dec.wasm"),
    ]),
  // Stray bytes between markers are common, and harm no pixel.
  /^(?!.*(extraneous bytes|JFIF|Adobe)).+/,
);

/** Grey or RGB, interleaved. */
export function decodeJpeg(bytes: Uint8Array, channels: number): Promise<Uint8Array> {
  return decoder((module) => dropChannels(module.decode(bytes, false).data, channels));
}

const encoder = wasmCodec<{ encode(rgba: Uint8Array, width: number, height: number, options: object): Uint8Array }>(
  () =>
    Promise.all([
      import("@jsquash/jpeg/codec/enc/mozjpeg_enc.js"),
      import("base64:@jsquash/jpeg/codec/enc/mozjpeg_enc.wasm"),
    ]),
  /./,
);

const [GREY, YCBCR] = [1, 3];

export async function encodeJpeg(rgba: Uint8Array, width: number, grey: boolean, quality: number): Promise<Uint8Array> {
  const { defaultOptions } = await import("@jsquash/jpeg/meta.js");
  const options = { ...defaultOptions, quality, progressive: false, baseline: true, color_space: grey ? GREY : YCBCR };
  return encoder((module) => module.encode(rgba, width, rgba.length / 4 / width, options).slice());
}
