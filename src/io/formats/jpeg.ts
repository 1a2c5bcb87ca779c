import { host } from "#host";
import { type ReadBytes, readWhole, viewOf } from "../bytes/read.ts";
import { decodeJpeg, readJpegFrame } from "../codecs/jpeg.ts";
import { type Blocks, checkBlockSize, oneBlock } from "../image/blocks.ts";
import { pictureBands, type Stored } from "../image/raster-file.ts";
import { deinterleave } from "../image/samples.ts";

/** GDAL puts a mask after the picture: deflated bits, the lowest first, and then the picture's length. */
function appendedMask(file: Uint8Array, width: number, height: number): Blocks | undefined {
  const end = file.length - 4;
  const start = viewOf(file).getUint32(end, true);
  if (start < 2 || start + 6 > end || file[start - 2] !== 0xff || file[start - 1] !== 0xd9) return undefined;
  const [packed, size] = [file.slice(start, end), width * height];
  return oneBlock({ width, height }, "uint8", 1, async () => {
    const bits = await host.inflate(packed, height * Math.ceil(width / 8));
    return [new Uint8Array(size).map((_, p) => (bits[p >> 3] >> (p & 7)) & 1)];
  });
}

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
    levels: [
      { image: oneBlock({ width, height }, "uint8", components, decode), mask: appendedMask(bytes, width, height) },
    ],
    claims: [],
    nodata: null,
    bands: pictureBands(components),
    range: [0, 255],
  };
}
