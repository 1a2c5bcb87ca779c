/* Opens a raster in any format that we read, going by its content, together with its sidecars. */
import { messageOf, quote, RasterbookError } from "../errors.ts";
import { isFloat, type Pixels } from "../kernels/samples.ts";
import type { Rect } from "../kernels/tiling.ts";
import type { Bounds } from "../raster/bounds.ts";
import { type Affine, cornerTransform } from "../raster/grid.ts";
import { boundsOf } from "../raster/projection.ts";
import { pasteMask, simplifyMask } from "../raster/raster.ts";
import type { Size } from "../raster/warp.ts";
import { type Blocks, type Level, levelsOf } from "./blocks.ts";
import { inPages, openBytes, type ReadBytes } from "./bytes.ts";
import { Cache } from "./cache.ts";
import { openHgt } from "./hgt.ts";
import type { FileAddress, View } from "./host.ts";
import { type Claim, settlePosition } from "./position.ts";
import type { FileInfo, RasterFile, Stored } from "./raster-file.ts";
import { withSidecars } from "./sidecars.ts";
import { openTiff } from "./tiff/read.ts";
import { maskNodata, maskZeros } from "./validity.ts";

const MOST_OPEN_FILES = 512;
const files = new Cache<RasterFile>(MOST_OPEN_FILES, () => 1);

/** `head` reads the same bytes as `read`, but suits many small reads. */
type Reader = (read: ReadBytes, head: ReadBytes) => Promise<Stored>;

/** By the first bytes, in hexadecimal. The readers of all but TIFF load when they are needed. */
const TIFF = /^(49492[ab]00|4d4d002[ab])/;
const FORMATS: [RegExp, () => Promise<Reader>][] = [
  [/^89504e470d0a1a0a/, async () => (await import("./png/read.ts")).openPng],
  [/^ffd8ff/, async () => (await import("./jpeg.ts")).openJpeg],
  [/^(0000000c6a502020|ff4fff51)/, async () => (await import("./jp2/read.ts")).openJp2],
  [/^934e554d5059/, async () => (await import("./npy.ts")).openNpy],
];

async function readStored(address: FileAddress): Promise<Stored> {
  const read = openBytes(address);
  const head = inPages(read);
  const start = await head(0, 8);
  const signature = Array.from(start, (byte) => byte.toString(16).padStart(2, "0")).join("");
  const load = FORMATS.find(([pattern]) => pattern.test(signature))?.[1];
  const page = address.view?.sdataidx ?? 0;
  if (TIFF.test(signature)) return openTiff(read, head, page);
  if (page > 0) throw new Error(`it has no sub-dataset ${page}: only a TIFF has more than one`);
  if (load) return (await load())(read, head);
  // Heights have no signature, so only their name tells them.
  if (/\.grd($|\?)/i.test(address.name)) return (await import("./geoid.ts")).openGrd(read);
  if (/\.gtx($|\?)/i.test(address.name)) return (await import("./geoid.ts")).openGtx(read);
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
    const file = await assemble(await withSidecars(await readStored(address), address), address);
    return { ...file, read: (...request) => file.read(...request).catch(explain) };
  };
  return files.load(address.key, () => open().catch(explain));
}

/** An image with no overviews gets stand-ins once it has this many pixels. */
const LARGE = 2 ** 26;

const shrunk = ({ width, height }: Size, factor: number): Size => ({
  width: Math.ceil(width / factor),
  height: Math.ceil(height / factor),
});

/** The levels of the image or of its mask, from the one that is 2 ^ `resol` times smaller than the first. */
function pyramidOf(stored: Blocks[], resol: number): Level[] {
  const [full] = stored;
  const top = shrunk(full, 2 ** resol);
  const from = stored.findLast(({ width, height }) => width >= top.width && height >= top.height) as Blocks;
  const steps =
    stored.length === 1 && top.width * top.height > LARGE ? Math.log2(Math.max(top.width, top.height) / 256) : 0;
  const standIns = Array.from({ length: Math.max(0, steps - 1) }, (_, i) => shrunk(top, 4 * 2 ** i));
  const exact = from.width === top.width && from.height === top.height;
  const levels = exact ? levelsOf(from, standIns) : levelsOf(from, [top, ...standIns]).slice(1);
  return [...levels, ...stored.slice(stored.indexOf(from) + 1).flatMap((blocks) => levelsOf(blocks))];
}

async function positionOf(claims: Claim[], full: Size, { grid, resol = 0 }: View): ReturnType<typeof settlePosition> {
  if (grid) return { grid: { ...grid, x: 0, y: 0, transform: cornerTransform(grid) } };
  const settled = await settlePosition(claims, full);
  const transform = settled.grid.transform.map((term, i) => (i % 3 ? term * 2 ** resol : term)) as Affine;
  return { ...settled, grid: { ...settled.grid, ...shrunk(full, 2 ** resol), transform } };
}

async function assemble(
  { levels: stored, claims, ...description }: Stored,
  { name, view = {} }: FileAddress,
): Promise<RasterFile> {
  const [{ image: full, mask: fullMask }] = stored;
  const images = pyramidOf(
    stored.map(({ image }) => image),
    view.resol ?? 0,
  );
  const masks = fullMask
    ? pyramidOf(
        stored.map(({ mask }) => mask as Blocks),
        view.resol ?? 0,
      )
    : [];
  const { grid, warning } = await positionOf(claims, full, view);
  const info: FileInfo = {
    ...description,
    // As in GDAL, a mask outranks nodata, which outranks alpha.
    nodata: masks.length > 0 ? null : description.nodata,
    grid,
    bounds: boundsOf(grid) as Bounds,
    levels: images.map(({ width, height }) => ({ width, height })),
    type: full.type,
    inStrips: full.blockWidth >= full.width,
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
    const { x, y, width, height } = rect;
    const inside = x >= 0 && y >= 0 && x + width <= image.width && y + height <= image.height;
    if (inside && !coverage && info.nodata === null && !isFloat(info.type)) return { width, height, bands, mask: null };
    const mask = new Uint8Array(width * height);
    pasteMask(mask, rect, null, { x: 0, y: 0, width: image.width, height: image.height });
    if (coverage) maskZeros(mask, coverage);
    maskNodata(mask, bands, info.nodata, picture);
    return { width, height, bands, mask: simplifyMask(mask) };
  }
  function expect(level: number, rects: Rect[], wanted: number[]): void {
    images[level].expect?.(rects, alpha >= 0 ? [...wanted, alpha] : wanted);
    masks[level]?.expect?.(rects, [0]);
  }
  return { info, read, expect };
}
