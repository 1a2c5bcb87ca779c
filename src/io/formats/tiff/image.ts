import { checkAddressSpace, messageOf, RasterbookError } from "../../../errors.ts";
import { ARRAY_OF, allocate, bytesOf, type PixelType, type Samples } from "../../../kernels/samples.ts";
import { release } from "../../../kernels/spares.ts";
import type { Rect } from "../../../kernels/tiling.ts";
import type { ReadBytes } from "../../bytes/read.ts";
import { swapBytes, undoDifferences, undoFloatPredictor } from "../../codecs/predictor.ts";
import { type Blocks, checkBlockSize } from "../../image/blocks.ts";
import { deinterleave, narrowLongs, reverseBits, unpack, widenHalves } from "../../image/samples.ts";
import { CODECS, type Codec, JPEG, OTHER_CODECS, UNCOMPRESSED } from "./codecs.ts";
import { type Directory, numbers } from "./directories.ts";
import { joinStrips, PIECE, pieceHeight, stripsTogether } from "./strips.ts";
import { PHOTOMETRIC, SAMPLE_FORMAT, TAG } from "./tags.ts";

const MOST_BANDS = 2048;
const LONGEST_SIDE = 2 ** 30;
const OTHER_COLOURS: Record<number, string> = { 5: "CMYK", 6: "YCbCr without JPEG", 8: "CIE Lab" };

/** One directory of a TIFF: a level of the image, or of its mask. A strip is a block as wide as the image. */
export class TiffImage implements Blocks {
  readonly width: number;
  readonly height: number;
  readonly blockWidth: number;
  readonly blockHeight: number;
  readonly bandCount: number;
  readonly type: PixelType;
  readonly interleaved: number;
  readonly bits: number;
  /** The rows of a stored block, which differ from those of a block that is read if strips are very large or very small. */
  readonly #storedHeight: number;
  readonly #rowBytes: number;
  readonly #format: number;
  readonly #offsets: number[];
  readonly #lengths: number[];
  readonly #compression: number;
  readonly #codec: Codec;
  readonly #predictor: number;
  readonly #lowestBitFirst: boolean;

  /** A block that the file leaves out holds `blank`. */
  constructor(
    readonly directory: Directory,
    readonly littleEndian: boolean,
    readonly read: ReadBytes,
    readonly blank: number,
  ) {
    const one = (tag: number, otherwise: number): number => numbers(directory, tag)[0] ?? otherwise;
    const either = (tag: number, other: number): number[] => numbers(directory, directory.hasTag(tag) ? tag : other);
    this.width = one(TAG.width, 0);
    this.height = one(TAG.height, 0);
    this.bandCount = one(TAG.samplesPerPixel, 1);
    if (
      ![this.width, this.height].every((side) => Number.isInteger(side) && side >= 1 && side <= LONGEST_SIDE) ||
      !(this.bandCount >= 1 && this.bandCount <= MOST_BANDS)
    ) {
      throw new Error(
        `it claims ${this.width} × ${this.height} pixels in ${this.bandCount} bands, and the limits are 2^30 a side and ${MOST_BANDS} bands`,
      );
    }
    this.interleaved = one(TAG.planarConfiguration, 1) === 2 ? 1 : this.bandCount;
    this.bits = one(TAG.bitsPerSample, 1);
    if (numbers(directory, TAG.bitsPerSample).some((bits) => bits !== this.bits))
      throw new Error("bands of different depths are not supported");
    this.#format = one(TAG.sampleFormat, SAMPLE_FORMAT.uint);
    this.type = pixelType(this.#format, this.bits);
    this.#compression = one(TAG.compression, UNCOMPRESSED);
    const codec = CODECS.get(this.#compression);
    if (!codec)
      throw new Error(
        `its compression (${OTHER_CODECS[this.#compression] ?? `TIFF code ${this.#compression}`}) is not supported`,
      );
    this.#codec = codec;
    this.#predictor = codec.predicts ? one(TAG.predictor, 1) : 1;
    const photometric = one(TAG.photometric, PHOTOMETRIC.blackIsZero);
    const converted = photometric === PHOTOMETRIC.ycbcr && this.#compression === JPEG;
    if (OTHER_COLOURS[photometric] && !converted)
      throw new Error(`${OTHER_COLOURS[photometric]} colour is not supported`);
    if (this.#compression === JPEG && this.bits !== 8) throw new Error(`${this.bits}-bit JPEG is not supported`);
    if (codec.bilevel && this.bits * this.interleaved !== 1)
      throw new Error(`CCITT is for one bit a pixel, and it claims ${this.bits * this.interleaved}`);
    this.#lowestBitFirst = one(TAG.fillOrder, 1) === 2 && this.#compression !== JPEG;

    this.blockWidth = one(TAG.tileWidth, this.width);
    this.#rowBytes = Math.ceil((this.blockWidth * this.interleaved * this.bits) / 8);
    const stated = {
      height: one(TAG.tileHeight, Math.min(one(TAG.rowsPerStrip, 0) || this.height, this.height)),
      offsets: either(TAG.tileOffsets, TAG.stripOffsets),
      lengths: either(TAG.tileByteCounts, TAG.stripByteCounts),
    };
    const plain = this.#compression === UNCOMPRESSED && !directory.hasTag(TAG.tileHeight);
    const stored = plain && this.blockWidth === this.width ? joinStrips(stated, this.height, this.#rowBytes) : stated;
    [this.#storedHeight, this.#offsets, this.#lengths] = [stored.height, stored.offsets, stored.lengths];
    const divisible = plain && this.#storedHeight * this.#rowBytes > 4 * PIECE;
    const together = directory.hasTag(TAG.tileHeight) ? 1 : stripsTogether(this.#storedHeight * this.#rowBytes);
    this.blockHeight = divisible
      ? pieceHeight(this.#storedHeight, this.height, this.#rowBytes)
      : together * this.#storedHeight;
    checkBlockSize(this.blockWidth, this.blockHeight, this.interleaved * bytesOf(this.type));
    if (
      !(
        Math.min(this.#offsets.length, this.#lengths.length) >
        this.#index(this.width - 1, this.height - 1, this.bandCount - 1)
      )
    ) {
      throw new Error(`its directory does not list the blocks of a ${this.width} × ${this.height} image`);
    }
  }

  #index(x: number, y: number, band: number): number {
    const [across, down] = [Math.ceil(this.width / this.blockWidth), Math.ceil(this.height / this.#storedHeight)];
    return (
      (Math.floor(band / this.interleaved) * down + Math.floor(y / this.#storedHeight)) * across +
      Math.floor(x / this.blockWidth)
    );
  }

  expect(blocks: Rect[], bands: number[]): void {
    // Of other kinds of block, a read may take more or less than one.
    if (this.#compression === UNCOMPRESSED || this.blockHeight !== this.#storedHeight) return;
    const indices = new Set(blocks.flatMap(({ x, y }) => bands.map((band) => this.#index(x, y, band))));
    this.read.expect?.([...indices].map((index) => ({ offset: this.#offsets[index], length: this.#lengths[index] })));
  }

  async decode(x: number, y: number, band: number): Promise<{ width: number; bands: Samples[] }> {
    const { blockWidth: width, interleaved, type } = this;
    const rows = Math.min(this.blockHeight, this.height - y);
    const first = this.#index(x, y, band);
    const count = Math.ceil(rows / this.#storedHeight);
    const read = count > 1 ? await this.#readTogether(first, count) : this.read;
    const pieces = await Promise.all(
      Array.from({ length: count }, (_, i) =>
        this.#decodeStored(
          read,
          first + i,
          y % this.#storedHeight,
          Math.min(this.#storedHeight, rows - i * this.#storedHeight),
        ),
      ),
    );
    const samples = count === 1 ? pieces[0] : allocate(type, rows * width * interleaved);
    if (count > 1) for (const [i, piece] of pieces.entries()) samples.set(piece, i * pieces[0].length);
    const bands = deinterleave(samples, interleaved, type);
    if (interleaved > 1) release(samples.buffer);
    return { width, bands };
  }

  /** Strips mostly follow one another, and one read then serves them all. */
  async #readTogether(first: number, count: number): Promise<ReadBytes> {
    const start = this.#offsets[first];
    const span = this.#offsets[first + count - 1] + this.#lengths[first + count - 1] - start;
    const bytes = span > 0 && span <= 4 * PIECE ? await this.read(start, span) : new Uint8Array();
    return async (offset, length) =>
      offset >= start && offset + length <= start + bytes.length
        ? bytes.subarray(offset - start, offset - start + length)
        : this.read(offset, length);
  }

  async #decodeStored(read: ReadBytes, index: number, skipped: number, rows: number): Promise<Samples> {
    if (this.#lengths[index] === 0)
      return allocate(this.type, rows * this.blockWidth * this.interleaved).fill(this.blank);
    const bytes = await this.#bytesOf(read, index, skipped, rows);
    if (bytes.length < this.#rowBytes * rows) throw new Error(`block ${index} is damaged (it holds too few pixels)`);
    // They must be ours to change, and start where samples of any size may.
    const wanted = bytes.subarray(0, this.#rowBytes * rows) as Uint8Array<ArrayBuffer>;
    const fresh = this.#compression === UNCOMPRESSED ? read.fresh : this.#codec.fresh;
    return this.#samples(fresh && wanted.byteOffset === 0 ? wanted : new Uint8Array(wanted), rows);
  }

  async #bytesOf(read: ReadBytes, index: number, skipped: number, rows: number): Promise<Uint8Array> {
    const height = Math.min(this.blockHeight, this.#storedHeight);
    const size = this.#rowBytes * height;
    const length = this.#compression === UNCOMPRESSED ? this.#rowBytes * rows : this.#lengths[index];
    if (length > (this.#codec.bilevel ? 16 : 2) * size + 2 ** 16)
      throw new Error(`block ${index} claims ${length} bytes, far more than its pixels need`);
    const stored = await read(this.#offsets[index] + skipped * this.#rowBytes, length);
    if (stored.length < length) throw new Error(`the file is cut short, inside block ${index}`);
    try {
      return await this.#codec.decode(this.#lowestBitFirst ? reverseBits(stored) : stored, {
        directory: this.directory,
        width: this.blockWidth,
        height,
        rows,
        channels: this.interleaved,
        size,
      });
    } catch (cause) {
      if (cause instanceof RasterbookError) throw cause;
      checkAddressSpace(cause);
      throw new Error(`block ${index} is damaged (${messageOf(cause)})`, { cause });
    }
  }

  #samples(bytes: Uint8Array<ArrayBuffer>, rows: number): Samples {
    const size = this.bits / 8;
    const rowLength = this.blockWidth * this.interleaved;
    // GDAL packs 24-bit samples highest byte first, and libtiff then swaps them in a big-endian file.
    if (size === 3 && !this.littleEndian) for (let i = 0; i < bytes.length; i += 3) bytes.subarray(i, i + 3).reverse();
    if (![1, 2, 4, 8].includes(size)) {
      if (this.#predictor !== 1) throw new Error(`a predictor on ${this.bits}-bit samples is not supported`);
      return unpack(bytes, this.bits, rowLength, rows, this.type);
    }
    if (this.#predictor === 3) {
      undoFloatPredictor(bytes, size, rowLength, this.interleaved);
    } else {
      if (!this.littleEndian && size > 1) swapBytes(bytes, size);
      if (this.#predictor === 2) undoDifferences(bytes, size, rowLength, this.interleaved);
    }
    const whole = [bytes.buffer, 0, rowLength * rows] as const;
    if (this.#format === SAMPLE_FORMAT.float)
      return size === 2 ? widenHalves(new Uint16Array(...whole)) : new ARRAY_OF[this.type](...whole);
    if (size < 8) return new ARRAY_OF[this.type](...whole);
    const isSigned = this.#format === SAMPLE_FORMAT.int;
    return narrowLongs(isSigned ? new BigInt64Array(...whole) : new BigUint64Array(...whole), this.blank);
  }
}

function pixelType(format: number, bits: number): PixelType {
  if (format > 4) throw new Error("complex samples are not supported");
  const kind = format === SAMPLE_FORMAT.float ? "float" : format === SAMPLE_FORMAT.int ? "int" : "uint";
  if (bits === 64) return "float64";
  if (kind === "float" && bits === 16) return "float32";
  const name = `${kind}${kind === "uint" && bits > 0 ? [8, 16, 32].find((size) => size >= bits) : bits}`;
  if (!Object.hasOwn(ARRAY_OF, name)) throw new Error(`${kind} samples of ${bits} bits are not supported`);
  return name as PixelType;
}
