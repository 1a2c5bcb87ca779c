/* Reads rectangles from an image that is stored in blocks, whatever its format. */
import { allocate, bytesOf, type PixelType, type Samples } from "../../kernels/samples.ts";
import type { Rect } from "../../kernels/tiling.ts";
import { cellsOver, intersect, TILE_SIZE } from "../../raster/grid.ts";
import { paste } from "../../raster/raster.ts";
import type { Size } from "../../raster/warp.ts";
import { Cache } from "../../runtime/cache.ts";
import { inTurns } from "../../runtime/concurrency.ts";
import { BLOCK_CACHE, settings } from "../../runtime/settings.ts";

/** One level of an image, or of its mask. */
export interface Level extends Size {
  type: PixelType;
  /** What lies outside the level is left 0. */
  read(rect: Rect, band: number): Promise<Samples>;
  /** Hears of rectangles that will soon be read. */
  expect?(rects: Rect[], bands: number[]): void;
}

export interface Blocks extends Size {
  type: PixelType;
  blockWidth: number;
  blockHeight: number;
  /** Of a mask, which has one band unless this says otherwise. */
  bandCount?: number;
  /** How many bands one block holds. */
  interleaved: number;
  /** The bands that are stored with `band`, each `width` wide, for the block whose corner is `x`, `y`. */
  decode(x: number, y: number, band: number): Promise<{ width: number; bands: Samples[] }>;
  /** Hears of blocks that will soon be decoded. Some may be there twice. */
  expect?(blocks: Rect[], bands: number[]): void;
}

/** No block may decode to more bytes than this. A PNG or a JPEG is one block. */
const LARGEST_BLOCK = 2 ** 29;
/** How many bytes of blocks one read holds at once, if they are small. */
const BYTES_AT_ONCE = 2 ** 24;

export function checkBlockSize(width: number, height: number, bytesPerPixel: number): void {
  if (!(width >= 1 && height >= 1)) throw new Error(`it claims a size of ${width} × ${height} pixels`);
  if (width * height * bytesPerPixel > LARGEST_BLOCK) {
    throw new Error(
      `it stores ${width} × ${height} pixels in one piece, which is past the limit of ${LARGEST_BLOCK / 2 ** 20} MiB`,
    );
  }
}

/** Decoded blocks of all files, in one worker. */
const decoded = new Cache<{ width: number; bands: Samples[] }>(0);
let levelCount = 0;

/** Every tile of a row needs the same strips. These are the bytes of them, for the bands in strips that were read last. */
const rowsOfStrips = new Map<string, number>();
const MOST_STRIPPED = 16;

/** Below a row's worth, each strip would be decoded once for every tile, so the cache never is that small. */
function sizeCache(key: string, { width, height, blockWidth, blockHeight, interleaved, type }: Blocks): void {
  rowsOfStrips.delete(key);
  const rows = Math.min(height, TILE_SIZE + 3 * blockHeight + 16);
  if (blockWidth >= width) rowsOfStrips.set(key, 1.1 * rows * blockWidth * interleaved * bytesOf(type));
  if (rowsOfStrips.size > MOST_STRIPPED) rowsOfStrips.delete(rowsOfStrips.keys().next().value as string);
  const floor = [...rowsOfStrips.values()].reduce((sum, bytes) => sum + bytes, 0);
  decoded.capacity = Math.max((settings.ownBlockCache ?? BLOCK_CACHE) * 2 ** 20, Math.min(floor, LARGEST_BLOCK));
}

function visitor(
  blocks: Blocks,
): (cells: Rect[], band: number, visit: (samples: Samples, held: Rect) => void) => Promise<unknown> {
  const id = ++levelCount;
  const { blockWidth, blockHeight, interleaved, type } = blocks;
  const atOnce = Math.max(
    1,
    Math.min(64, Math.floor(BYTES_AT_ONCE / (blockWidth * blockHeight * interleaved * bytesOf(type)))),
  );
  return (cells, band, visit) => {
    sizeCache(`${id} ${Math.floor(band / interleaved)}`, blocks);
    return inTurns(cells, atOnce, async ({ x, y }) => {
      const { width, bands } = await decoded.load(`${id} ${x} ${y} ${Math.floor(band / interleaved)}`, () =>
        blocks.decode(x, y, band),
      );
      visit(bands[band % interleaved], { x, y, width, height: bands[0].length / width });
    });
  };
}

const cellsOf = (blocks: Blocks, rect: Rect): Rect[] => {
  const inside = intersect(rect, { x: 0, y: 0, width: blocks.width, height: blocks.height });
  return inside ? cellsOver(inside, blocks.blockWidth, blocks.blockHeight) : [];
};

/**
 * The level, and stand-ins for overviews that are of each of `sizes`. These take the nearest
 * pixel, and decode only the blocks that hold one.
 */
export function levelsOf(blocks: Blocks, sizes: Size[] = []): Level[] {
  const { width, height, type } = blocks;
  const visit = visitor(blocks);
  async function readWhole(rect: Rect, band: number): Promise<Samples> {
    const samples = allocate(type, rect.width * rect.height);
    await visit(cellsOf(blocks, rect), band, (block, held) => paste(samples, rect, block, held));
    return samples;
  }
  const thinned = sizes.map((size): Level => {
    const picks = (from: number, count: number, scale: number): number[] =>
      Array.from({ length: count }, (_, i) => Math.floor((from + i + 0.5) * scale));
    async function read(rect: Rect, band: number): Promise<Samples> {
      const samples = allocate(type, rect.width * rect.height);
      const [columns, rows] = [
        picks(rect.x, rect.width, width / size.width),
        picks(rect.y, rect.height, height / size.height),
      ];
      const starts = (all: number[], step: number, end: number): number[] => [
        ...new Set(all.filter((at) => at >= 0 && at < end).map((at) => at - (at % step))),
      ];
      const lefts = starts(columns, blocks.blockWidth, width);
      const cells = starts(rows, blocks.blockHeight, height).flatMap((y) =>
        lefts.map((x) => ({ x, y, width: 0, height: 0 })),
      );
      await visit(cells, band, (block, held) => {
        for (let j = rows.findIndex((row) => row >= held.y); rows[j] < held.y + held.height; j++) {
          for (let i = 0; i < columns.length; i++) {
            const x = columns[i] - held.x;
            if (x >= 0 && x < held.width) samples[j * rect.width + i] = block[(rows[j] - held.y) * held.width + x];
          }
        }
      });
      return samples;
    }
    return { ...size, type, read };
  });
  const expect: Level["expect"] = (rects, bands) =>
    blocks.expect?.(
      rects.flatMap((rect) => cellsOf(blocks, rect)),
      bands,
    );
  return [{ width, height, type, read: readWhole, expect }, ...thinned];
}

/** An image that decodes in one piece. */
export const oneBlock = (size: Size, type: PixelType, count: number, decode: () => Promise<Samples[]>): Blocks => ({
  ...size,
  type,
  blockWidth: size.width,
  blockHeight: size.height,
  interleaved: count,
  decode: async () => ({ width: size.width, bands: await decode() }),
});
