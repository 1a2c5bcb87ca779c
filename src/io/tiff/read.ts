import { packColour } from "../../kernels/paint.ts";
import { allocate, type Pixels, type Samples } from "../../kernels/samples.ts";
import type { Rect } from "../../kernels/tiling.ts";
import { cellsOver, intersect } from "../../raster/grid.ts";
import { boundsOf } from "../../raster/projection.ts";
import { paste, pasteMask, simplifyMask } from "../../raster/raster.ts";
import type { ReadBytes } from "../bytes.ts";
import { Cache } from "../cache.ts";
import type { FileInfo, RasterFile } from "../raster-file.ts";
import { maskNodata, maskZeros } from "../validity.ts";
import { type Directory, numbers, readDirectories, text } from "./directories.ts";
import { TiffImage } from "./image.ts";
import { KIND_ITEM, parseMetadata } from "./metadata.ts";
import { readPosition } from "./position.ts";
import { PHOTOMETRIC, SUBFILE, TAG } from "./tags.ts";

/** Decoded blocks of all files, in one worker. */
const blocks = new Cache<Samples[]>(128 * 2 ** 20);

export async function openTiff(read: ReadBytes, key: string): Promise<RasterFile> {
  const { littleEndian, directories } = await readDirectories(read);
  const [first, ...others] = directories;
  const kindOf = (directory: Directory): number => numbers(directory, TAG.subfileType)[0] ?? 0;
  // A further full image starts another page, and what follows belongs to that one.
  const nextPage = others.findIndex((directory) => !(kindOf(directory) & (SUBFILE.overview | SUBFILE.mask)));
  const parts = others
    .slice(0, nextPage < 0 ? undefined : nextPage)
    .map((part) => new TiffImage(part, littleEndian, read));
  const main = new TiffImage(first, littleEndian, read);
  const masks = parts.filter((part) => kindOf(part.directory) & SUBFILE.mask);
  const maskOf = (level: TiffImage): TiffImage | undefined =>
    masks.find((mask) => mask.width === level.width && mask.height === level.height);
  const overviews = parts
    .filter((part) => !masks.includes(part) && part.bandCount === main.bandCount && part.type === main.type)
    .filter((part) => !maskOf(main) || maskOf(part))
    .sort((a, b) => b.width - a.width);
  const levels = [main, ...overviews];

  const grid = { ...(await readPosition(first)), x: 0, y: 0, width: main.width, height: main.height };
  const info: FileInfo = {
    grid,
    bounds: boundsOf(grid),
    levels: levels.map(({ width, height }) => ({ width, height })),
    type: main.type,
    nodata: maskOf(main) ? null : parseNodata(text(first, TAG.gdalNodata)),
    bands: describeBands(first, main.bandCount),
    colours: readColours(first),
  };
  const alpha = info.bands.findIndex((band) => band.role === "alpha");

  async function readBand(image: TiffImage, rect: Rect, band: number, blank: number): Promise<Samples> {
    const samples = allocate(image.type, rect.width * rect.height);
    const inside = intersect(rect, { x: 0, y: 0, width: image.width, height: image.height });
    const prefix = `${key}#${directories.indexOf(image.directory)}/`;
    await Promise.all(
      (inside ? cellsOver(inside, image.blockWidth, image.blockHeight) : []).map(async (cell) => {
        const index = image.blockIndex(cell.x, cell.y, band);
        const block = await blocks.load(prefix + index, () => image.decode(index, cell.y, blank));
        paste(samples, rect, block[band % image.interleaved], { ...cell, height: block[0].length / cell.width });
      }),
    );
    return samples;
  }

  async function readPixels(level: number, rect: Rect, wanted: number[]): Promise<Pixels> {
    const image = levels[level];
    const stencil = maskOf(image);
    const { nodata } = info;
    const [bands, coverage] = await Promise.all([
      Promise.all(wanted.map((band) => readBand(image, rect, band, nodata ?? 0))),
      // GDAL's order: a mask outranks nodata, which outranks alpha.
      stencil ? readBand(stencil, rect, 0, 0) : alpha >= 0 && nodata === null ? readBand(image, rect, alpha, 0) : null,
    ]);
    const mask = new Uint8Array(rect.width * rect.height);
    pasteMask(mask, rect, null, { x: 0, y: 0, width: image.width, height: image.height });
    if (coverage) maskZeros(mask, coverage);
    maskNodata(mask, bands, nodata, image.type === "uint8" && info.bands[0].role === "red");
    return { width: rect.width, height: rect.height, bands, mask: simplifyMask(mask) };
  }

  return { info, read: readPixels };
}

function parseNodata(stated: string | undefined): number | null {
  const word = stated?.trim().toLowerCase();
  if (!word) return null;
  if (word.includes("inf")) return word.startsWith("-") ? -Infinity : Infinity;
  return Number(word.replace(",", "."));
}

function describeBands(directory: Directory, count: number): FileInfo["bands"] {
  const items = parseMetadata(text(directory, TAG.gdalMetadata) ?? "");
  const colour = numbers(directory, TAG.photometric)[0] === PHOTOMETRIC.rgb;
  const extras = numbers(directory, TAG.extraSamples);
  return Array.from({ length: count }, (_, band) => {
    const name = items.find((item) => item.sample === band && item.role === "description")?.value;
    if ([1, 2].includes(extras[band - (count - extras.length)])) return { name, role: "alpha" };
    const stated = items.find((item) => item.sample === band && item.name === KIND_ITEM)?.value;
    const kind = stated === "labels" || stated === "classes" ? stated : undefined;
    return { name, kind, role: colour ? (["red", "green", "blue"] as const)[band] : undefined };
  });
}

function readColours(directory: Directory): Uint32Array | undefined {
  const table = numbers(directory, TAG.colourMap);
  if (table.length === 0) return undefined;
  const count = table.length / 3;
  // The table should be 16-bit, but some writers fill it with 8-bit values.
  const shift = table.some((value) => value > 255) ? 8 : 0;
  return Uint32Array.from({ length: count }, (_, i) =>
    packColour(table[i] >> shift, table[count + i] >> shift, table[2 * count + i] >> shift),
  );
}
