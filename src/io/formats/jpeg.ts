import { type ReadBytes, readWhole } from "../bytes/read.ts";
import { decodeJpeg, readJpegFrame } from "../codecs/jpeg.ts";
import { checkBlockSize, oneBlock } from "../image/blocks.ts";
import { pictureBands, type Stored } from "../image/raster-file.ts";
import { deinterleave } from "../image/samples.ts";

/** As in GDAL, rows come as they are stored, whatever way up EXIF says the camera was. */
export async function openJpeg(read: ReadBytes): Promise<Stored> {
  const bytes = await readWhole(read);
  const { width, height, components, bits } = readJpegFrame(bytes);
  if (bits !== 8) throw new Error(`${bits}-bit JPEG is not supported`);
  if (components !== 1 && components !== 3)
    throw new Error(`a JPEG of ${components} bands, such as CMYK, is not supported`);
  checkBlockSize(width, height, 4);
  // Even a blank picture takes a bit for each 8 × 8 pixels.
  if (bytes.length * 8 * 64 < width * height) throw new Error(`it is too short to hold ${width} × ${height} pixels`);
  const decode = async () => deinterleave(await decodeJpeg(await readWhole(read), components), components, "uint8");
  return {
    levels: [{ image: oneBlock({ width, height }, "uint8", components, decode) }],
    claims: [],
    nodata: null,
    bands: pictureBands(components),
    range: [0, 255],
  };
}
