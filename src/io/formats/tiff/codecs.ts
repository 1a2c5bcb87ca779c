/* Decompresses one block of a TIFF. No codec is let produce more than the block holds. */
import { getDecoder } from "geotiff";
import { host } from "#host";
import type { FaxCoding } from "../../codecs/fax.ts";
import { decodeJpeg, readJpegFrame } from "../../codecs/jpeg.ts";
import { decodeLzw } from "../../codecs/lzw.ts";
import { decodeWebp, webpSize } from "../../codecs/webp.ts";
import { type Directory, numbers } from "./directories.ts";
import { PHOTOMETRIC, TAG } from "./tags.ts";

export interface BlockShape {
  directory: Directory;
  width: number;
  height: number;
  /** How many of its rows lie in the image. */
  rows: number;
  channels: number;
  /** In bytes, decompressed. */
  size: number;
}

export interface Codec {
  decode(stored: Uint8Array, shape: BlockShape): Promise<Uint8Array> | Uint8Array;
  /** Whether a predictor may have been applied before it. */
  predicts?: boolean;
  /** Whether what it returns belongs to the caller. */
  fresh?: boolean;
  /** Whether it is for one bit a pixel only. Noise then takes up to a byte a pixel. */
  bilevel?: boolean;
}

const pastItsSize = (): Error => new RangeError("it inflates past its size");

function checkPicture([width, height]: number[], shape: BlockShape): void {
  if (width !== shape.width || height > shape.height)
    throw new RangeError(`it holds a picture of ${width} × ${height} pixels`);
}

function unpackBits(stored: Uint8Array, { size }: BlockShape): Uint8Array {
  const bytes = new Uint8Array(Math.min(size, 64 * stored.length));
  let length = 0;
  for (let at = 0; at + 1 < stored.length && length < size; ) {
    const header = (stored[at++] << 24) >> 24;
    if (header === -128) continue;
    const count = Math.abs(header) + 1;
    if (length + count > size) throw pastItsSize();
    if (header < 0) bytes.fill(stored[at++], length, length + count);
    else if (at + count > stored.length) break;
    else for (let i = 0; i < count; i++) bytes[length + i] = stored[at++];
    length += count;
  }
  return bytes.subarray(0, length);
}

async function unZstd(stored: Uint8Array, size: number): Promise<Uint8Array> {
  const decoder = new (await import("zstddec")).ZSTDDecoder();
  await decoder.init();
  const bytes = decoder.decode(stored, size);
  if (bytes.length === 0) throw new RangeError("it is not ZSTD, or inflates past its size");
  return bytes;
}

async function unJpeg(stored: Uint8Array, shape: BlockShape): Promise<Uint8Array> {
  const { width, height, components } = readJpegFrame(stored);
  checkPicture([width, height], shape);
  if (components !== shape.channels) throw new RangeError(`it holds ${components} bands`);
  // The tables that all blocks share are a JPEG of their own, with no picture.
  const tables = numbers(shape.directory, TAG.jpegTables).slice(0, -2);
  const whole = new Uint8Array(
    await new Blob([Uint8Array.from(tables), stored.slice(tables.length > 0 ? 2 : 0)]).arrayBuffer(),
  );
  if (components === 1 || numbers(shape.directory, TAG.photometric)[0] === PHOTOMETRIC.ycbcr)
    return decodeJpeg(whole, components);
  // Other bands are stored as they are, where libjpeg would guess at a colour space.
  return new Uint8Array(await (await getDecoder(7, {} as never)).decodeBlock(whole.buffer));
}

async function unLerc(stored: Uint8Array, shape: BlockShape): Promise<Uint8Array> {
  const [, wrapping] = numbers(shape.directory, TAG.lercParameters);
  const most = 2 * shape.size + 1024;
  const blob = new Uint8Array(
    wrapping === 1 ? await host.inflate(stored, most) : wrapping === 2 ? await unZstd(stored, most) : stored,
  );
  const header = new DataView(blob.buffer);
  const version = header.getInt32(6, true);
  const sizeAt = version >= 3 ? 14 : 10;
  checkPicture([header.getUint32(sizeAt + 4, true), header.getUint32(sizeAt, true)], shape);
  if ((version >= 4 ? header.getUint32(sizeAt + 8, true) : 1) > shape.channels) throw pastItsSize();
  const { pixels, mask, dimCount } = (await import("lerc")).default.decode(blob.buffer, {
    returnPixelInterleavedDims: true,
  });
  const [values] = pixels;
  const isFloat = values instanceof Float32Array || values instanceof Float64Array;
  if (mask && isFloat)
    for (let p = 0; p < mask.length; p++) if (!mask[p]) values.fill(Number.NaN, p * dimCount, (p + 1) * dimCount);
  if (dimCount === shape.channels) return new Uint8Array(values.buffer, values.byteOffset, values.byteLength);
  // An alpha band that is all or nothing is stored as LERC's own mask.
  return new Uint8Array((values.length / dimCount) * shape.channels).map((_, i) => {
    const [p, k] = [Math.floor(i / shape.channels), i % shape.channels];
    return k < dimCount ? values[p * dimCount + k] : mask?.[p] === 0 ? 0 : 255;
  });
}

const deflate: Codec = { decode: (stored, { size }) => host.inflate(stored, size), predicts: true, fresh: true };

const fax = (codingOf: (directory: Directory) => FaxCoding): Codec => ({
  decode: async (stored, { width, rows, directory }) =>
    (await import("../../codecs/fax.ts")).decodeFax(stored, width, rows, codingOf(directory)),
  fresh: true,
  bilevel: true,
});

export const UNCOMPRESSED = 1;
export const JPEG = 7;

export const CODECS = new Map<number, Codec>([
  [UNCOMPRESSED, { decode: (stored) => stored }],
  [2, fax(() => ({ rows: "alone", alignment: 8 }))],
  [3, fax((directory) => ({ rows: numbers(directory, TAG.faxOptions)[0] & 1 ? "mixed" : "alone" }))],
  [4, fax(() => ({ rows: "relative" }))],
  [5, { decode: (stored, { size }) => decodeLzw(stored, size), predicts: true }],
  [JPEG, { decode: unJpeg }],
  [8, deflate],
  [32946, deflate],
  [32773, { decode: unpackBits }],
  [34887, { decode: unLerc }],
  [50000, { decode: (stored, { size }) => unZstd(stored, size), predicts: true }],
  [
    50001,
    {
      decode(stored, shape) {
        checkPicture(webpSize(stored), shape);
        return decodeWebp(stored, shape.channels);
      },
    },
  ],
]);

export const OTHER_CODECS: Record<number, string> = {
  6: "old-style JPEG",
  34712: "JPEG 2000",
  34925: "LZMA",
  50002: "JPEG XL",
  52546: "JPEG XL",
};
