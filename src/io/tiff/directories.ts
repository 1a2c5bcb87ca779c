import { GeoTIFF, type ImageFileDirectory } from "geotiff";
import type { ReadBytes } from "../bytes.ts";

export type Directory = ImageFileDirectory;

/** One request of this size holds all the directories of most COGs. */
const PAGE = 1 << 15;
const MOST_DIRECTORIES = 64;

export interface Directories {
  littleEndian: boolean;
  directories: Directory[];
}

export async function readDirectories(read: ReadBytes): Promise<Directories> {
  const paged = inPages(read);
  const [a, b, c, d] = await paged(0, 4);
  if (a !== b || (a !== 0x49 && a !== 0x4d) || (c + d !== 42 && c + d !== 43)) throw new Error("it is not a TIFF file");
  const source = {
    fetch: (slices: { offset: number; length: number }[]) =>
      Promise.all(slices.map(async ({ offset, length }) => (await paged(offset, length)).slice().buffer)),
  };
  try {
    const tiff = await GeoTIFF.fromSource(source as never);
    // geotiff reads the arrays that it defers as little-endian, whatever the file's order. Defer none.
    tiff.parser.eager = true;
    const directories = [await tiff.requestIFD(0)];
    while (directories.length < MOST_DIRECTORIES && directories[directories.length - 1].nextIFDByteOffset !== 0) {
      directories.push(await tiff.requestIFD(directories.length));
    }
    return { littleEndian: tiff.littleEndian, directories };
  } catch (cause) {
    throw cause instanceof RangeError ? new Error("its TIFF directory is cut short or damaged", { cause }) : cause;
  }
}

/** Turns many small reads that lie close together into few. */
function inPages(read: ReadBytes): ReadBytes {
  const pages: { start: number; end: number; bytes: Uint8Array }[] = [];
  return async (offset, length) => {
    let page = pages.find(({ start, end }) => start <= offset && offset + length <= end);
    if (!page) {
      const size = Math.max(length, PAGE);
      const bytes = await read(offset, size);
      page = { start: offset, end: bytes.length < size ? Infinity : offset + size, bytes };
      pages.push(page);
    }
    return page.bytes.subarray(offset - page.start, offset - page.start + length);
  };
}

/** A tag's numbers, whether it holds one, many or none. */
export function numbers(directory: Directory, tag: number): number[] {
  const value: unknown = directory.getValue(tag as never);
  return typeof value === "number" ? [value] : typeof value === "object" && value ? Array.from(value as number[]) : [];
}

export function text(directory: Directory, tag: number): string | undefined {
  const value: unknown = directory.getValue(tag as never);
  return typeof value === "string" ? value.replace(/\0+$/, "") : undefined;
}
