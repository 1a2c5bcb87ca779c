/* Reads a PNG. It is our own so that inflating is bounded by the size in the header, and every depth comes as stored. */
import { host } from "#host";
import { packColour } from "../../../kernels/paint.ts";
import { allocate, type Samples } from "../../../kernels/samples.ts";
import { type ReadBytes, readWhole } from "../../bytes/read.ts";
import { swapBytes } from "../../codecs/predictor.ts";
import { checkBlockSize, oneBlock } from "../../image/blocks.ts";
import { pictureBands, type Stored } from "../../image/raster-file.ts";
import { deinterleave, unpack } from "../../image/samples.ts";
import { crc32 } from "./crc.ts";

/** By colour type. */
const CHANNELS: Record<number, number> = { 0: 1, 2: 3, 3: 1, 4: 2, 6: 4 };
const PALETTE = 3;
/** Each pass's first column and row, and its steps. */
const PLAIN = [[0, 0, 1, 1]];
const ADAM7 = [
  [0, 0, 8, 8],
  [4, 0, 8, 8],
  [0, 4, 4, 8],
  [2, 0, 4, 4],
  [0, 2, 2, 4],
  [1, 0, 2, 2],
  [0, 1, 1, 2],
];

function readChunks(file: Uint8Array): Map<string, Uint8Array[]> {
  const view = new DataView(file.buffer, file.byteOffset, file.length);
  const chunks = new Map<string, Uint8Array[]>();
  for (let at = 8; at + 12 <= file.length && !chunks.has("IEND"); ) {
    const end = at + 8 + view.getUint32(at);
    if (end + 4 > file.length) throw new Error("the file is cut short");
    const name = String.fromCharCode(...file.subarray(at + 4, at + 8));
    if (/^[A-Z]|tRNS/.test(name) && crc32(file.subarray(at + 4, end)) !== view.getUint32(end))
      throw new Error("it is damaged (a checksum is wrong)");
    if (!chunks.has(name)) chunks.set(name, []);
    chunks.get(name)?.push(file.subarray(at + 8, end));
    at = end + 4;
  }
  return chunks;
}

export async function openPng(read: ReadBytes): Promise<Stored> {
  const chunks = readChunks(await readWhole(read));
  const [header] = chunks.get("IHDR") ?? [];
  if (header?.length !== 13 || !chunks.has("IDAT")) throw new Error("the file is cut short or damaged");
  const view = new DataView(header.buffer, header.byteOffset);
  const [width, height, bits, channels] = [view.getUint32(0), view.getUint32(4), header[8], CHANNELS[header[9]]];
  if (!channels || ![1, 2, 4, 8, 16].includes(bits)) throw new Error("its PNG header is damaged");
  const type = bits === 16 ? "uint16" : "uint8";
  checkBlockSize(width, height, channels * Math.ceil(bits / 8));

  async function decode(): Promise<Samples[]> {
    const passes = (header[12] ? ADAM7 : PLAIN)
      .map(([x, y, stepX, stepY]) => ({
        x,
        y,
        stepX,
        stepY,
        columns: Math.ceil((width - x) / stepX),
        rows: Math.ceil((height - y) / stepY),
      }))
      .filter(({ columns, rows }) => columns > 0 && rows > 0)
      .map((pass) => ({ ...pass, rowBytes: Math.ceil((pass.columns * channels * bits) / 8) }));
    const size = passes.reduce((sum, { rows, rowBytes }) => sum + rows * (rowBytes + 1), 0);
    // The file is read again, so that an open file does not hold its bytes.
    const data = readChunks(await readWhole(read)).get("IDAT") as Uint8Array<ArrayBuffer>[];
    let filtered = await host.inflate(new Uint8Array(await new Blob(data).arrayBuffer()), size);
    if (filtered.length < size) throw new Error("it holds too few pixels");
    const all = allocate(type, width * height * channels);
    for (const { x, y, stepX, stepY, columns, rows, rowBytes } of passes) {
      const bytes = unfilter(filtered, rowBytes, rows, Math.ceil((channels * bits) / 8));
      filtered = filtered.subarray(rows * (rowBytes + 1));
      if (bits === 16) swapBytes(bytes, 2);
      const samples =
        bits < 8
          ? unpack(bytes, bits, columns * channels, rows, type)
          : bits === 8
            ? bytes
            : new Uint16Array(bytes.buffer);
      if (!header[12]) return deinterleave(samples, channels, type);
      for (let i = 0; i < samples.length; i++) {
        const p = Math.floor(i / channels);
        all[((y + Math.floor(p / columns) * stepY) * width + x + (p % columns) * stepX) * channels + (i % channels)] =
          samples[i];
      }
    }
    return deinterleave(all, channels, type);
  }

  const [[palette] = [], [clear = new Uint8Array()] = []] = [chunks.get("PLTE"), chunks.get("tRNS")];
  const colours =
    header[9] === PALETTE && palette
      ? Uint32Array.from({ length: palette.length / 3 }, (_, i) =>
          packColour(palette[3 * i], palette[3 * i + 1], palette[3 * i + 2], clear[i] ?? 255),
        )
      : undefined;
  const image = oneBlock({ width, height }, type, channels, decode);
  const keyed =
    !colours && clear.length === 2 * channels
      ? Array.from({ length: channels }, (_, k) => (clear[2 * k] << 8) | clear[2 * k + 1])
      : [];
  // As in GDAL, a palette's one clear entry is its nodata value.
  const onlyClear = colours && clear.includes(0) && clear.indexOf(0) === clear.lastIndexOf(0) ? clear.indexOf(0) : null;
  return {
    levels: [{ image }],
    clearColour: keyed.length === 3 ? keyed : undefined,
    claims: [],
    nodata: keyed.length === 1 ? keyed[0] : onlyClear,
    bands: pictureBands(channels),
    colours,
    range: bits <= 8 ? [0, 2 ** bits - 1] : undefined,
  };
}

function unfilter(filtered: Uint8Array, rowBytes: number, rows: number, step: number): Uint8Array<ArrayBuffer> {
  const bytes = new Uint8Array(rowBytes * rows);
  for (let y = 0, from = 0, at = 0; y < rows; y++) {
    const filter = filtered[from++];
    if (filter > 4) throw new Error(`row ${y} is damaged`);
    for (let i = 0; i < rowBytes; i++, at++) {
      const left = i >= step ? bytes[at - step] : 0;
      const up = y > 0 ? bytes[at - rowBytes] : 0;
      const guess =
        filter === 4
          ? paeth(left, up, i >= step && y > 0 ? bytes[at - rowBytes - step] : 0)
          : filter === 3
            ? (left + up) >> 1
            : filter === 2
              ? up
              : filter * left;
      bytes[at] = filtered[from++] + guess;
    }
  }
  return bytes;
}

function paeth(left: number, up: number, corner: number): number {
  const toLeft = Math.abs(up - corner);
  const toUp = Math.abs(left - corner);
  const toCorner = Math.abs(left + up - 2 * corner);
  return toLeft <= toUp && toLeft <= toCorner ? left : toUp <= toCorner ? up : corner;
}
