/* How a GeoTIFF is cut into blocks, and how many of them one job encodes. */
import { RasterbookError } from "../../errors.ts";
import type { TileFormat } from "../../io/formats/tiff/encode.ts";
import { TILE_SIZE } from "../../raster/grid.ts";
import type { Size } from "../../raster/warp.ts";
import type { FileOptions } from "./target.ts";

/** As in GDAL, a strip holds about so many bytes. */
const STRIP_BYTES = 8192;
/** A job takes fewer rows than a tile has, if they would pass this. */
const JOB_BYTES = 2 ** 22;
const LARGEST_BLOCK = 2 ** 29;

const multipleOf = (step: number, least: number): number => step * Math.ceil(least / step);

export function blocksFor(
  { strips, blockWidth = TILE_SIZE, blockHeight }: FileOptions,
  image: Size,
  pixelBytes: number,
): Pick<TileFormat, "block" | "tile"> {
  const rowBytes = image.width * pixelBytes;
  const rows = Math.min(image.height, blockHeight ?? Math.max(1, Math.floor(STRIP_BYTES / rowBytes)));
  const block = strips
    ? { width: image.width, height: rows, strip: true }
    : { width: blockWidth, height: blockHeight ?? TILE_SIZE, strip: false };
  const { width, height } = block;
  if (!strips && (width % 16 !== 0 || height % 16 !== 0 || Math.max(width, height) > 2 ** 15))
    throw new RasterbookError(
      "ArgumentError",
      `A GeoTIFF's tiles have sides that are multiples of 16 up to 32,768, unlike ${width} × ${height}.`,
    );
  if (width * height * pixelBytes > LARGEST_BLOCK)
    throw new RasterbookError(
      "LimitError",
      `A block of ${width} × ${height} pixels is past the limit of 512 MiB. Ask for a smaller one.`,
    );
  // A power of two keeps the rows of a job within one row of the blocks that are computed.
  const least = strips ? Math.min(TILE_SIZE, 2 ** Math.floor(Math.log2(JOB_BYTES / rowBytes))) : TILE_SIZE;
  return { block, tile: { width: strips ? width : multipleOf(width, TILE_SIZE), height: multipleOf(height, least) } };
}
