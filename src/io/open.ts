/* Opens a raster in any format that we read, going by its content, together with its sidecars. */
import { messageOf, quote, RasterbookError } from "../errors.ts";
import type { Pixels } from "../kernels/samples.ts";
import type { Rect } from "../kernels/tiling.ts";
import type { Bounds } from "../raster/bounds.ts";
import { cornerTransform } from "../raster/grid.ts";
import { boundsOf } from "../raster/projection.ts";
import { pasteMask, simplifyMask } from "../raster/raster.ts";
import { type Level, levelsOf } from "./blocks.ts";
import { inPages, openBytes, type ReadBytes } from "./bytes.ts";
import { Cache } from "./cache.ts";
import { openHgt } from "./hgt.ts";
import type { FileAddress } from "./host.ts";
import { openJp2 } from "./jp2/read.ts";
import { openJpeg } from "./jpeg.ts";
import { openPng } from "./png/read.ts";
import { settlePosition } from "./position.ts";
import type { FileInfo, RasterFile, Stored } from "./raster-file.ts";
import { withSidecars } from "./sidecars.ts";
import { openTiff } from "./tiff/read.ts";
import { maskNodata, maskZeros } from "./validity.ts";

const MOST_OPEN_FILES = 512;
const files = new Cache<RasterFile>(MOST_OPEN_FILES, () => 1);

/** By the first bytes, in hexadecimal. `head` reads the same bytes as `read`, but suits many small reads. */
const FORMATS: [RegExp, (read: ReadBytes, head: ReadBytes) => Promise<Stored>][] = [
  [/^(49492[ab]00|4d4d002[ab])/, openTiff],
  [/^89504e470d0a1a0a/, openPng],
  [/^ffd8ff/, openJpeg],
  [/^(0000000c6a502020|ff4fff51)/, openJp2],
];

async function readStored(address: FileAddress): Promise<Stored> {
  const read = openBytes(address);
  const head = inPages(read);
  const start = await head(0, 8);
  const signature = Array.from(start, (byte) => byte.toString(16).padStart(2, "0")).join("");
  const open = FORMATS.find(([pattern]) => pattern.test(signature))?.[1];
  if (open) return open(read, head);
  // Heights have no header, so only their name tells them.
  if (/\.hgt($|\?)/i.test(address.name)) return openHgt(read, address.name);
  throw new Error(start.length === 0 ? "it is empty" : "it is not a TIFF, PNG, JPEG, JPEG 2000 or SRTM .hgt file");
}

export function openRaster(address: FileAddress): Promise<RasterFile> {
  const explain = (cause: unknown): never => {
    // The file may have changed, so it is opened afresh next time.
    files.delete(address.key);
    if (cause instanceof RasterbookError) throw cause;
    const reason =
      cause instanceof RangeError && /bounds|length|offset/i.test(cause.message)
        ? "it is cut short or damaged"
        : messageOf(cause);
    throw new RasterbookError("FormatError", `Cannot read ${quote(address.name)}: ${reason}.`, { cause });
  };
  const open = async (): Promise<RasterFile> => {
    const { info, read } = await assemble(await withSidecars(await readStored(address), address), address);
    return { info, read: (...request) => read(...request).catch(explain) };
  };
  return files.load(address.key, () => open().catch(explain));
}

/** An image with no overviews gets stand-ins once it has this many pixels. */
const LARGE = 2 ** 26;

async function assemble(
  { levels: stored, claims, ...description }: Stored,
  { name, view }: FileAddress,
): Promise<RasterFile> {
  const [{ image: full }] = stored;
  const steps =
    stored.length === 1 && full.width * full.height > LARGE ? Math.log2(Math.max(full.width, full.height) / 256) : 0;
  const factors = Array.from({ length: Math.max(0, steps - 1) }, (_, i) => 4 * 2 ** i);
  const images = stored.flatMap(({ image }) => levelsOf(image, factors));
  const masks: Level[] = stored.flatMap(({ mask }) => (mask ? levelsOf(mask, factors) : []));
  const { grid, warning } = view?.grid
    ? { grid: { ...view.grid, x: 0, y: 0, transform: cornerTransform(view.grid) } }
    : await settlePosition(claims, full);
  const info: FileInfo = {
    ...description,
    // As in GDAL, a mask outranks nodata, which outranks alpha.
    nodata: masks.length > 0 ? null : description.nodata,
    grid,
    bounds: boundsOf(grid) as Bounds,
    levels: images.map(({ width, height }) => ({ width, height })),
    type: full.type,
    warning: warning && `${quote(name)} is taken in pixel coordinates: ${warning}.`,
  };
  const alpha = info.nodata === null ? info.bands.findIndex((band) => band.role === "alpha") : -1;
  const picture = info.type === "uint8" && info.bands[0].role === "red";

  async function read(level: number, rect: Rect, wanted: number[]): Promise<Pixels> {
    const image = images[level];
    const [bands, coverage] = await Promise.all([
      Promise.all(wanted.map((band) => image.read(rect, band))),
      masks[level]?.read(rect, 0) ?? (alpha >= 0 ? image.read(rect, alpha) : null),
    ]);
    const mask = new Uint8Array(rect.width * rect.height);
    pasteMask(mask, rect, null, { x: 0, y: 0, width: image.width, height: image.height });
    if (coverage) maskZeros(mask, coverage);
    maskNodata(mask, bands, info.nodata, picture);
    return { width: rect.width, height: rect.height, bands, mask: simplifyMask(mask) };
  }
  return { info, read };
}
