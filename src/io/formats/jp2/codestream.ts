/*
 * A JPEG 2000 codestream as blocks. The codec decodes only whole codestreams, so each tile is made into one:
 * the main header, with the image's area set to that tile, and then the tile's parts.
 */
import { ARRAY_OF, type PixelType } from "../../../kernels/samples.ts";
import { type ReadBytes, viewOf } from "../../bytes/read.ts";
import { wasmCodec } from "../../codecs/wasm.ts";
import { type Blocks, checkBlockSize } from "../../image/blocks.ts";
import { deinterleave } from "../../image/samples.ts";
import { boxesFor, silencing } from "./components.ts";

const MARKER = {
  size: 0xff51,
  style: 0xff52,
  tileLengths: 0xff55,
  packetLengths: 0xff57,
  packedHeaders: 0xff60,
  tile: 0xff90,
  end: 0xffd9,
};
const LARGEST_HEADER = 2 ** 22;
const MOST_PARTS = 200_000;

const codec = wasmCodec(
  () =>
    Promise.all([
      import("@cornerstonejs/codec-openjpeg/decodewasmjs"),
      import("base64:@cornerstonejs/codec-openjpeg/decodewasm"),
    ]),
  /^\[ERROR\]/,
);

function decodeCodestream(bytes: Uint8Array, level: number): Promise<Uint8Array<ArrayBuffer>> {
  return codec((module) => {
    const decoder = new module.J2KDecoder();
    decoder.getEncodedBuffer(bytes.length).set(bytes);
    decoder.decodeSubResolution(level, 0);
    const decoded = new Uint8Array(decoder.getDecodedBuffer());
    decoder.delete();
    return decoded;
  });
}

/** The segments of the main header that hold for any one tile, and where the first tile starts. */
async function readHeader(
  head: ReadBytes,
  start: number,
): Promise<{ segments: Map<number, DataView>; kept: Uint8Array[]; end: number }> {
  const segments = new Map<number, DataView>();
  const kept = [await head(start, 2)];
  for (let at = start + 2; at < start + LARGEST_HEADER; ) {
    const lead = viewOf(await head(at, 4));
    const marker = lead.getUint16(0);
    if (marker === MARKER.tile) return { segments, kept, end: at };
    if (marker < 0xff00) break;
    if (marker === MARKER.packedHeaders) throw new Error("packet headers in the main header are not supported");
    const segment = await head(at, 2 + lead.getUint16(2));
    if (marker !== MARKER.tileLengths && marker !== MARKER.packetLengths) kept.push(segment);
    segments.set(marker, viewOf(segment));
    at += 2 + lead.getUint16(2);
  }
  throw new Error("its JPEG 2000 header is damaged");
}

const joined = async (parts: Uint8Array[]): Promise<Uint8Array> =>
  new Uint8Array(await new Blob(parts as Uint8Array<ArrayBuffer>[]).arrayBuffer());

type Part = { offset: number; length: number };

/** Each tile's parts: from the header's table of lengths if there is one, and otherwise by stepping from part to part. */
async function findParts(read: ReadBytes, first: number, table: DataView | undefined): Promise<Part[][]> {
  const parts: Part[][] = [];
  let [offset, count] = [first, 0];
  const add = (tile: number, length: number): void => {
    parts[tile] = [...(parts[tile] ?? []), { offset, length }];
    offset += length;
    if (++count > MOST_PARTS) throw new Error(`it is past the limit of ${MOST_PARTS} tile parts`);
  };
  // A long table is split over several segments. Only one that is the first and last is used.
  if (table?.getUint8(4) === 0) {
    const [indexSize, lengthSize] = [(table.getUint8(5) >> 4) & 3, table.getUint8(5) & 64 ? 4 : 2];
    for (let at = 6; at < table.byteLength; at += indexSize + lengthSize) {
      const tile = indexSize === 0 ? count : indexSize === 1 ? table.getUint8(at) : table.getUint16(at);
      add(tile, lengthSize === 4 ? table.getUint32(at + indexSize) : table.getUint16(at + indexSize));
    }
    return parts;
  }
  for (
    let lead = viewOf(await read(offset, 12));
    lead.byteLength === 12 && lead.getUint16(0) === MARKER.tile;
    lead = viewOf(await read(offset, 12))
  ) {
    // The last part may give no length, and then runs to the end.
    add(lead.getUint16(4), lead.getUint32(6) || Math.max(12, (await read(offset, 2 ** 30)).length - 2));
  }
  return parts;
}

/** The image at each resolution that its tiles divide into evenly. */
export async function openCodestream(
  read: ReadBytes,
  head: ReadBytes,
  start: number,
): Promise<{ images: Blocks[]; count: number }> {
  const { segments, kept, end } = await readHeader(head, start);
  const [size, style] = [segments.get(MARKER.size), segments.get(MARKER.style)];
  if (!size || !style) throw new Error("its JPEG 2000 header is damaged");
  const [width, height, left, top, nominalWidth, nominalHeight, tileLeft, tileTop] = Array.from({ length: 8 }, (_, i) =>
    size.getUint32(6 + 4 * i),
  );
  const count = size.getUint16(38);
  const depths = Array.from({ length: count }, (_, k) => size.getUint8(40 + 3 * k));
  const bits = Math.max(...depths.map((depth) => (depth & 127) + 1));
  if (left + top + tileLeft + tileTop > 0)
    throw new Error("a JPEG 2000 image that does not start at its origin is not supported");
  if (count === 0) throw new Error("its JPEG 2000 header is damaged");
  if (depths.some((_, k) => size.getUint16(41 + 3 * k) !== 0x101))
    throw new Error("a JPEG 2000 with subsampled bands is not supported");
  if (bits > 16) throw new Error(`JPEG 2000 is supported up to 16 bits, and this has ${bits}`);
  const isSigned = depths[0] > 127;
  if (depths.some((depth) => depth > 127 !== isSigned))
    throw new Error("a JPEG 2000 with both signed and unsigned bands is not supported");
  // The codec takes 8 bits as unsigned.
  const type: PixelType = isSigned ? "int16" : bits > 8 ? "uint16" : "uint8";
  const depth = { int16: 143, uint16: 15, uint8: 7 }[type];
  const together = count >= 3 ? 3 : 1;
  const isPlain = count === together && depths.every((one) => one === depths[0]) && !(isSigned && bits <= 8);
  // Its high-throughput coding checks the number of bits.
  const isQuick = (size.getUint16(4) & 0x4000) !== 0;
  const [tileWidth, tileHeight] = [Math.min(nominalWidth, width), Math.min(nominalHeight, height)];
  // The codec holds each sample in four bytes.
  checkBlockSize(tileWidth, tileHeight, 4 * count);
  const across = Math.ceil(width / tileWidth);
  if (across * Math.ceil(height / tileHeight) > 0xffff)
    throw new Error(`it claims ${width} × ${height} pixels, in more tiles than JPEG 2000 allows`);
  let finding: Promise<Part[][]> | undefined;

  async function decodeTile(column: number, row: number, level: number, band: number): ReturnType<Blocks["decode"]> {
    finding ??= findParts(read, end, segments.get(MARKER.tileLengths));
    const index = row * across + column;
    const parts = (await finding)[index] ?? [];
    const pieces = await Promise.all(
      parts.map(async ({ offset, length }) => new Uint8Array(await read(offset, length))),
    );
    if (parts.length === 0 || pieces.some((piece, i) => piece.length < Math.max(12, parts[i].length)))
      throw new Error(`the file is cut short, inside tile ${index}`);
    for (const piece of pieces) viewOf(piece).setUint16(4, 0);
    const [x, y] = [column * tileWidth, row * tileHeight];
    const [right, bottom] = [Math.min(x + tileWidth, width), Math.min(y + tileHeight, height)];
    const header = await joined(kept);
    for (const [i, value] of [right, bottom, x, y, tileWidth, tileHeight, x, y].entries())
      viewOf(header).setUint32(8 + 4 * i, value);
    // The first three may be coded as one colour, and they stay together.
    const wanted = Array.from({ length: together }, (_, i) => Math.min(band - (band % together) + i, count - 1));
    const stream = await joined([
      ...(isPlain ? [] : [boxesFor(right - x, bottom - y, count, wanted, depth)]),
      header,
      silencing(count, (component) => isQuick || wanted.includes(component)),
      ...pieces,
      Uint8Array.of(0xff, MARKER.end & 255),
    ]);
    const samples = new ARRAY_OF[type]((await decodeCodestream(stream, level)).buffer);
    const [columns, rows] = [right - x, bottom - y].map((length) => Math.ceil(length / 2 ** level));
    if (samples.length !== columns * rows * together) throw new Error(`tile ${index} is damaged`);
    const bands = deinterleave(samples, together, type);
    // As in GDAL, a picture's alpha of one bit is 0 or 255.
    if (band === 3 && depths.join() === "7,7,7,0") bands[0] = bands[0].map((value) => 255 * value);
    return { width: columns, bands };
  }

  const divides = (tile: number, whole: number, factor: number): boolean => tile === whole || tile % factor === 0;
  const images = Array.from({ length: Math.min(style.getUint8(9), 16) + 1 }, (_, level) => level)
    .filter((level) => divides(tileWidth, width, 2 ** level) && divides(tileHeight, height, 2 ** level))
    .map((level): Blocks => {
      const [levelWidth, levelHeight, blockWidth, blockHeight] = [width, height, tileWidth, tileHeight].map((length) =>
        Math.ceil(length / 2 ** level),
      );
      return {
        width: levelWidth,
        height: levelHeight,
        type,
        blockWidth,
        blockHeight,
        interleaved: together,
        decode: (x, y, band) => decodeTile(x / blockWidth, y / blockHeight, level, band),
      };
    });
  return { images, count };
}
