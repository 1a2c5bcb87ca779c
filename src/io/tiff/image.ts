import { getDecoder } from "geotiff";
import { host } from "#host";
import { messageOf, RasterbookError } from "../../errors.ts";
import { ARRAY_OF, allocate, bytesOf, type PixelType, type Samples } from "../../kernels/samples.ts";
import type { ReadBytes } from "../bytes.ts";
import { type Directory, numbers } from "./directories.ts";
import { swapBytes, undoDifferences, undoFloatPredictor } from "./predictor.ts";
import { PHOTOMETRIC, SAMPLE_FORMAT, TAG } from "./tags.ts";

const LARGEST_BLOCK = 2 ** 30;
const DEFLATE = [8, 32946];
/** None, LZW, PackBits and ZSTD. */
const GEOTIFF_CODECS = [1, 5, 32773, 50000];

/** One directory of a TIFF: a level of the image, or of its mask. A strip is a block as wide as the image. */
export class TiffImage {
  readonly width: number;
  readonly height: number;
  readonly blockWidth: number;
  readonly blockHeight: number;
  readonly bandCount: number;
  readonly type: PixelType;
  /** How many bands one block holds: all, or one if the file is planar. */
  readonly interleaved: number;
  readonly #bits: number;
  readonly #offsets: number[];
  readonly #lengths: number[];
  readonly #compression: number;
  readonly #predictor: number;

  constructor(
    readonly directory: Directory,
    readonly littleEndian: boolean,
    readonly read: ReadBytes,
  ) {
    const one = (tag: number, otherwise: number): number => numbers(directory, tag)[0] ?? otherwise;
    const either = (tag: number, other: number): number[] => numbers(directory, directory.hasTag(tag) ? tag : other);
    this.width = one(TAG.width, 0);
    this.height = one(TAG.height, 0);
    this.blockWidth = one(TAG.tileWidth, this.width);
    this.blockHeight = one(TAG.tileHeight, Math.min(one(TAG.rowsPerStrip, 0) || this.height, this.height));
    this.bandCount = one(TAG.samplesPerPixel, 1);
    this.interleaved = one(TAG.planarConfiguration, 1) === 2 ? 1 : this.bandCount;
    this.#bits = one(TAG.bitsPerSample, 1);
    this.type = pixelType(one(TAG.sampleFormat, SAMPLE_FORMAT.uint), this.#bits);
    this.#offsets = either(TAG.tileOffsets, TAG.stripOffsets);
    this.#lengths = either(TAG.tileByteCounts, TAG.stripByteCounts);
    this.#compression = one(TAG.compression, 1);
    this.#predictor = [1, 32773].includes(this.#compression) ? 1 : one(TAG.predictor, 1);

    if (![...DEFLATE, ...GEOTIFF_CODECS].includes(this.#compression)) {
      throw new Error(`its compression (TIFF code ${this.#compression}) is not supported`);
    }
    if (one(TAG.photometric, 1) === PHOTOMETRIC.ycbcr) throw new Error("YCbCr colour is not supported");
    const blocks = this.blockIndex(this.width - 1, this.height - 1, this.bandCount - 1) + 1;
    if (!(this.width * this.height > 0 && Math.min(this.#offsets.length, this.#lengths.length) >= blocks)) {
      throw new Error(`its directory does not list the blocks of a ${this.width} × ${this.height} image`);
    }
    if (this.blockWidth * this.blockHeight * this.interleaved * bytesOf(this.type) > LARGEST_BLOCK) {
      throw new Error(`its ${this.blockWidth} × ${this.blockHeight} blocks are past the limit of 1 GiB each`);
    }
  }

  /** The block that holds a band of a pixel. */
  blockIndex(x: number, y: number, band: number): number {
    const [across, down] = [Math.ceil(this.width / this.blockWidth), Math.ceil(this.height / this.blockHeight)];
    const plane = Math.floor(band / this.interleaved);
    return (plane * down + Math.floor(y / this.blockHeight)) * across + Math.floor(x / this.blockWidth);
  }

  /** The bands of a block whose first row is `top`. A block that the file leaves out holds `blank`. */
  async decode(index: number, top: number, blank: number): Promise<Samples[]> {
    const rows = Math.min(this.blockHeight, this.height - top);
    const length = this.#lengths[index];
    if (length === 0) {
      return Array.from({ length: this.interleaved }, () => allocate(this.type, rows * this.blockWidth).fill(blank));
    }
    const stored = await this.read(this.#offsets[index], length);
    if (stored.length < length) throw new Error(`the file is cut short, inside block ${index}`);
    const rowBytes = Math.ceil((this.blockWidth * this.interleaved * this.#bits) / 8);
    const bytes = await this.#decompress(stored, rowBytes * this.blockHeight).catch((cause) => {
      if (cause instanceof RasterbookError) throw cause;
      throw new Error(`block ${index} is damaged (${messageOf(cause)})`, { cause });
    });
    if (bytes.length < rowBytes * rows) throw new Error(`block ${index} is damaged (it holds too few pixels)`);
    // The copy is ours to change, and starts where samples of any size may.
    return deinterleave(
      this.#samples(new Uint8Array(bytes.subarray(0, rowBytes * rows)), rows),
      this.interleaved,
      this.type,
    );
  }

  async #decompress(stored: Uint8Array, size: number): Promise<Uint8Array> {
    if (this.#compression === 1) return stored;
    if (DEFLATE.includes(this.#compression)) return host.inflate(stored, size);
    const decoder = await getDecoder(this.#compression, {} as never);
    return new Uint8Array(await decoder.decodeBlock(stored.slice().buffer));
  }

  #samples(bytes: Uint8Array<ArrayBuffer>, rows: number): Samples {
    const size = bytesOf(this.type);
    const rowLength = this.blockWidth * this.interleaved;
    if (this.#bits !== 8 * size) return unpack(bytes, this.#bits, rowLength, rows, this.type);
    if (this.#predictor === 3) {
      undoFloatPredictor(bytes, size, rowLength, this.interleaved);
    } else {
      if (!this.littleEndian && size > 1) swapBytes(bytes, size);
      if (this.#predictor === 2) undoDifferences(bytes, size, rowLength, this.interleaved);
    }
    return new ARRAY_OF[this.type](bytes.buffer);
  }
}

function pixelType(format: number, bits: number): PixelType {
  const kind = format === SAMPLE_FORMAT.float ? "float" : format === SAMPLE_FORMAT.int ? "int" : "uint";
  const name = `${kind}${kind === "uint" && bits < 16 ? 8 * Math.ceil(bits / 8) : bits}`;
  if (format > 4) throw new Error("complex samples are not supported");
  if (!(name in ARRAY_OF)) throw new Error(`${name} samples are not supported`);
  return name as PixelType;
}

/** Samples that are not whole bytes: highest bit first, each row starting on a byte. */
function unpack(bytes: Uint8Array, bits: number, rowLength: number, rows: number, type: PixelType): Samples {
  const samples = allocate(type, rowLength * rows);
  const rowBytes = bytes.length / rows;
  for (let y = 0, out = 0; y < rows; y++) {
    for (let i = 0, at = y * rowBytes, held = 0, count = 0; i < rowLength; i++) {
      for (; count < bits; count += 8) held = (held << 8) | bytes[at++];
      count -= bits;
      samples[out++] = (held >>> count) & ((1 << bits) - 1);
    }
  }
  return samples;
}

function deinterleave(samples: Samples, count: number, type: PixelType): Samples[] {
  if (count === 1) return [samples];
  return Array.from({ length: count }, (_, band) => {
    const plane = allocate(type, samples.length / count);
    for (let p = 0, i = band; p < plane.length; p++, i += count) plane[p] = samples[i];
    return plane;
  });
}
