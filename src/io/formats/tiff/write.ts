/* Writes a GeoTIFF: every directory first, then the blocks from the coarsest overview to the image. In tiles, that is a COG. */

import { RasterbookError } from "../../../errors.ts";
import type { Draft, Piece } from "../../../host/host.ts";
import { bytesOf } from "../../../kernels/samples.ts";
import { cellsOver } from "../../../raster/grid.ts";
import type { Size } from "../../../raster/warp.ts";
import { metadataField, pixelFields, positionFields, type TiffPlan } from "./describe.ts";
import { compressMask, type EncodedBlock, frameOf } from "./encode.ts";
import { type Field, layOutDirectory } from "./fields.ts";
import { PHOTOMETRIC, SUBFILE, TAG } from "./tags.ts";

const COMPRESSIONS = { none: 1, lzw: 5, deflate: 8 };
const LARGEST_CLASSIC = 2 ** 32 - 1;

type Part = Piece | Uint8Array;

const sizeOf = (parts: Part[]): number => parts.reduce((sum, part) => sum + part.length, 0);

/** What GDAL reads, straight after the header, to know that it can trust the layout. */
function layoutNotice(masked: boolean): Uint8Array {
  const facts = [
    "LAYOUT=IFDS_BEFORE_DATA",
    "BLOCK_ORDER=ROW_MAJOR",
    "BLOCK_LEADER=SIZE_AS_UINT4",
    "BLOCK_TRAILER=LAST_4_BYTES_REPEATED",
    "KNOWN_INCOMPATIBLE_EDITION=NO",
  ];
  // The space is room for an editor to turn the NO into a YES.
  const text = `${facts.join("\n")}\n ${masked ? "MASK_INTERLEAVED_WITH_IMAGERY=YES\n" : ""}`;
  const notice = `GDAL_STRUCTURAL_METADATA_SIZE=${String(text.length).padStart(6, "0")} bytes\n${text}`;
  return new TextEncoder().encode(notice.padEnd(notice.length + (notice.length & 1), "\0"));
}

export class TiffWriter {
  /** The image, then each overview, down to one that fits a tile. */
  readonly levels: Size[];
  #hasNodata = false;
  readonly #tiles: { data: Piece; mask?: Piece }[][];
  readonly #description: Field[];
  /** Per level and block, where it is expected in the file. */
  #offsets?: number[][];

  constructor(
    readonly draft: Draft,
    readonly plan: TiffPlan,
  ) {
    let { width, height } = plan.grid;
    this.levels = [{ width, height }];
    while (plan.format.overviews !== "none" && (width > plan.format.tile.width || height > plan.format.tile.height)) {
      [width, height] = [Math.ceil(width / 2), Math.ceil(height / 2)];
      this.levels.push({ width, height });
    }
    this.#tiles = this.levels.map(() => []);
    this.#description = [metadataField(plan), ...positionFields(plan.grid)];
  }

  /** Uncompressed blocks have known sizes, and so known places, unless the file turns out to need a mask. */
  async foresee(hasNodata: boolean): Promise<void> {
    const { format } = this.plan;
    if (format.compression !== "none" || !this.draft.foresee) return;
    const { width, height, strip } = format.block;
    const rowBytes = width * format.bandCount * bytesOf(format.type);
    const levels = this.levels.map((level) =>
      cellsOver({ ...level, x: 0, y: 0 }, width, height).map(({ y }): Piece[] => {
        const rows = strip ? Math.min(height, level.height - y) : height;
        return [{ offset: 0, length: rows * rowBytes + 2 * frameOf(format) }];
      }),
    );
    this.#hasNodata = hasNodata;
    let end = sizeOf(this.#headFor(levels));
    for (const piece of levels.toReversed().flat(2)) [piece.offset, end] = [end, end + piece.length];
    this.#offsets = levels.map((blocks) => blocks.map(([{ offset }]) => offset));
    await this.draft.foresee(end);
  }

  /** Takes the blocks of the tile whose corner is at `x`, `y` of a level. Tiles may come in any order. */
  async add(level: number, x: number, y: number, blocks: EncodedBlock[]): Promise<void> {
    const { width, height } = this.plan.format.block;
    const across = Math.ceil(this.levels[level].width / width);
    for (const block of blocks) {
      const index = ((y + block.y) / height) * across + (x + block.x) / width;
      const data = await this.draft.hold(block.data, this.#offsets?.[level][index]);
      this.#tiles[level][index] = { data, mask: block.mask && (await this.draft.hold(block.mask)) };
    }
  }

  /** With `hasNodata`, the blank is named as the nodata value, and no mask is written. Returns the size of the file. */
  async finish(hasNodata: boolean): Promise<number> {
    this.#hasNodata = hasNodata;
    const { format, grid } = this.plan;
    const { width, height, strip } = format.block;
    const masked = !hasNodata && this.#tiles[0].some(({ mask }) => mask);
    const [full, last] = await Promise.all(
      (masked ? [height, (strip && grid.height % height) || height] : []).map((rows) =>
        compressMask(new Uint8Array(width * rows).fill(1), format),
      ),
    );
    const levels = this.#tiles.map((tiles) =>
      tiles.map(({ data, mask }, i): Part[] =>
        masked ? [data, mask ?? (i + 1 < tiles.length ? full : last)] : [data],
      ),
    );
    return this.draft.commit([...this.#headFor(levels), ...levels.toReversed().flat(2)]);
  }

  #headFor(levels: Part[][][]): Uint8Array[] {
    // The directories' size does not depend on the offsets in them.
    const headSize = (big: boolean): number => sizeOf(this.#head(levels, 0, big));
    const classicSize = headSize(false);
    const big = this.plan.bigtiff || classicSize + sizeOf(levels.flat(2)) > LARGEST_CLASSIC;
    if (big && this.plan.classic)
      throw new RasterbookError("LimitError", "The file passes 4 GiB, so BIGTIFF cannot be NO.");
    return this.#head(levels, big ? headSize(true) : classicSize, big);
  }

  /** Per level and tile, `levels` has the data and then perhaps the mask. The first of them lies at `start`. */
  #head(levels: Part[][][], start: number, big: boolean): Uint8Array[] {
    const { format } = this.plan;
    const frame = frameOf(format);
    let end = start;
    const place = ({ length }: Part): Piece => {
      end += length;
      return { offset: end - length + frame, length: length - 2 * frame };
    };
    const places = levels
      .toReversed()
      .map((tiles) => tiles.map((parts) => parts.map(place)))
      .reverse();
    const masked = levels[0][0].length > 1;
    const directoryOf = (level: number, part: number): Field[] =>
      this.#fields(
        level,
        part === 1,
        places[level].map((parts) => parts[part]),
        big,
      );
    const overviews = [...levels.keys()].slice(1);
    const masksOf = (which: number[]): Field[][] => (masked ? which.map((level) => directoryOf(level, 1)) : []);
    const directories = [
      directoryOf(0, 0),
      ...masksOf([0]),
      ...overviews.map((level) => directoryOf(level, 0)),
      ...masksOf(overviews),
    ];

    const header = Uint8Array.from(
      big ? [0x49, 0x49, 43, 0, 8, ...Array(11).fill(0)] : [0x49, 0x49, 42, 0, 0, 0, 0, 0],
    );
    const head = [header, format.block.strip ? new Uint8Array() : layoutNotice(masked)];
    let offset = header.length + head[1].length;
    new DataView(header.buffer).setUint32(header.length / 2, offset, true);
    for (const [i, fields] of directories.entries()) {
      head.push(layOutDirectory(fields, offset, i + 1 < directories.length, big));
      offset += head[head.length - 1].length;
    }
    return head;
  }

  #fields(level: number, isMask: boolean, places: Piece[], big: boolean): Field[] {
    const { width, height } = this.levels[level];
    const { block } = this.plan.format;
    const sides: Field[] = block.strip
      ? [[TAG.rowsPerStrip, "long", [block.height]]]
      : [
          [TAG.tileWidth, "short", [block.width]],
          [TAG.tileHeight, "short", [block.height]],
        ];
    const maskFields: Field[] = [
      [TAG.bitsPerSample, "short", [1]],
      [TAG.samplesPerPixel, "short", [1]],
      [TAG.photometric, "short", [PHOTOMETRIC.mask]],
    ];
    return [
      [TAG.subfileType, "long", [(level > 0 ? SUBFILE.overview : 0) | (isMask ? SUBFILE.mask : 0)]],
      [TAG.width, "long", [width]],
      [TAG.height, "long", [height]],
      [TAG.compression, "short", [COMPRESSIONS[this.plan.format.compression]]],
      [TAG.planarConfiguration, "short", [1]],
      ...sides,
      [block.strip ? TAG.stripOffsets : TAG.tileOffsets, big ? "long8" : "long", places.map(({ offset }) => offset)],
      [block.strip ? TAG.stripByteCounts : TAG.tileByteCounts, "long", places.map(({ length }) => length)],
      ...(isMask ? maskFields : pixelFields(this.plan, this.#hasNodata)),
      ...(isMask || level > 0 ? [] : this.#description),
    ];
  }
}
