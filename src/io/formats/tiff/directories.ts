import { GeoTIFF, type ImageFileDirectory } from "geotiff";
import type { ReadBytes } from "../../bytes/read.ts";

export type Directory = ImageFileDirectory;

const MOST_DIRECTORIES = 64;
/** All the tags of a file may hold this many bytes. */
const LARGEST_HEADER = 2 ** 26;
const BYTES_OF_FIELD_TYPE = [0, 1, 1, 2, 4, 8, 1, 1, 2, 4, 8, 4, 8, 4, 0, 0, 8, 8, 8];

export async function readDirectories(head: ReadBytes): Promise<{ littleEndian: boolean; directories: Directory[] }> {
  const source = {
    fetch: (slices: { offset: number; length: number }[]) =>
      Promise.all(slices.map(async ({ offset, length }) => new Uint8Array(await head(offset, length)).buffer)),
  };
  try {
    const tiff = await GeoTIFF.fromSource(source as never);
    // geotiff reads the arrays that it defers as little-endian, whatever the file's order. Defer none.
    tiff.parser.eager = true;
    const directories: Directory[] = [];
    const seen = new Set<number>();
    let room = LARGEST_HEADER;
    for (
      let at = tiff.firstIFDOffset;
      at !== 0 && !seen.has(at) && seen.size < MOST_DIRECTORIES;
      at = directories[seen.size - 1].nextIFDByteOffset
    ) {
      seen.add(at);
      room -= await measureDirectory(head, at, tiff.bigTiff, tiff.littleEndian);
      if (!(room >= 0))
        throw new Error(`its TIFF directory is damaged, or past the limit of ${LARGEST_HEADER / 2 ** 20} MiB`);
      directories.push(await tiff.requestIFD(directories.length));
    }
    if (directories.length === 0) throw new RangeError();
    return { littleEndian: tiff.littleEndian, directories };
  } catch (cause) {
    throw cause instanceof RangeError ? new Error("its TIFF directory is cut short or damaged", { cause }) : cause;
  }
}

/** How many bytes a directory's tags claim, which geotiff would allocate without asking. */
async function measureDirectory(head: ReadBytes, at: number, big: boolean, little: boolean): Promise<number> {
  const viewOf = async (offset: number, length: number): Promise<DataView> =>
    new DataView(new Uint8Array(await head(offset, length)).buffer);
  const start = await viewOf(at, 8);
  const count = big ? Number(start.getBigUint64(0, little)) : start.getUint16(0, little);
  if (count > 0xffff) return Infinity;
  const size = big ? 20 : 12;
  const entries = await viewOf(at + (big ? 8 : 2), count * size);
  let bytes = 0;
  for (let i = 0; i < count * size; i += size) {
    const length = big ? Number(entries.getBigUint64(i + 4, little)) : entries.getUint32(i + 4, little);
    bytes += length * (BYTES_OF_FIELD_TYPE[entries.getUint16(i + 2, little)] ?? 1);
  }
  return bytes;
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
