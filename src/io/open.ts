import { messageOf, quote, RasterbookError } from "../errors.ts";
import { openBytes } from "./bytes.ts";
import { Cache } from "./cache.ts";
import type { FileAddress } from "./host.ts";
import type { RasterFile } from "./raster-file.ts";
import { openTiff } from "./tiff/read.ts";

const MOST_OPEN_FILES = 512;
const files = new Cache<RasterFile>(MOST_OPEN_FILES, () => 1);

export function openRaster(address: FileAddress): Promise<RasterFile> {
  const explain = (cause: unknown): never => {
    if (cause instanceof RasterbookError) throw cause;
    throw new RasterbookError("FormatError", `Cannot read ${quote(address.name)}: ${messageOf(cause)}.`, { cause });
  };
  return files.load(address.key, async () => {
    const file = await openTiff(openBytes(address), address.key).catch(explain);
    return { info: file.info, read: (...request) => file.read(...request).catch(explain) };
  });
}
