/* Geoids as Orfeo ToolBox (.grd) and PROJ (.gtx) keep them: a short header, then big-endian float32 at the nodes of a grid. */
import { WGS84 } from "../../crs/crs.ts";
import { type ReadBytes, viewOf } from "../bytes/read.ts";
import { swapBytes } from "../codecs/predictor.ts";
import type { Blocks } from "../image/blocks.ts";
import type { Stored } from "../image/raster-file.ts";

interface Header {
  size: number;
  /** The first row's latitude and the step to the next; the same for the columns. */
  latitude: number;
  down: number;
  longitude: number;
  across: number;
  width: number;
  height: number;
}

const ROWS_AT_ONCE = 16;
/** What a .gtx has where it has no value. */
const VOID = -88.8888;

export async function openGrd(read: ReadBytes): Promise<Stored> {
  const view = viewOf(await read(0, 24));
  const [south, north, west, east, step, across] = [0, 4, 8, 12, 16, 20].map((at) => view.getFloat32(at));
  const [width, height] = [Math.round((east - west) / across) + 1, Math.round((north - south) / step) + 1];
  return openNodes(read, { size: 24, latitude: north, down: -step, longitude: west, across, width, height });
}

export async function openGtx(read: ReadBytes): Promise<Stored> {
  const view = viewOf(await read(0, 40));
  const [latitude, longitude, down, across] = [0, 8, 16, 24].map((at) => view.getFloat64(at));
  return openNodes(read, {
    size: 40,
    latitude,
    down,
    longitude,
    across,
    height: view.getInt32(32),
    width: view.getInt32(36),
  });
}

async function openNodes(
  read: ReadBytes,
  { size, latitude, down, longitude, across, width, height }: Header,
): Promise<Stored> {
  const sensible = width > 1 && height > 1 && width < 2 ** 20 && across > 0 && Math.abs(latitude) <= 90;
  if (!sensible || (await read(size + 4 * width * height - 1, 2)).length !== 1)
    throw new Error("it is cut short, or is not a geoid's grid of big-endian floats");
  // A .gtx starts in the south, and is turned over.
  const northward = down > 0;
  const image: Blocks = {
    width,
    height,
    type: "float32",
    blockWidth: width,
    blockHeight: ROWS_AT_ONCE,
    interleaved: 1,
    async decode(_, y) {
      const [rows, length] = [Math.min(ROWS_AT_ONCE, height - y), 4 * width];
      const stored = await read(size + length * (northward ? height - y - rows : y), length * rows);
      const bytes = new Uint8Array(stored.length);
      for (let row = 0; row < rows; row++)
        bytes.set(stored.subarray(row * length, (row + 1) * length), (northward ? rows - 1 - row : row) * length);
      swapBytes(bytes, 4);
      return { width, bands: [new Float32Array(bytes.buffer)] };
    },
  };
  const [north, step] = [northward ? latitude + down * (height - 1) : latitude, Math.abs(down)];
  return {
    levels: [{ image }],
    claims: [{ transform: [longitude - across / 2, across, 0, north + step / 2, 0, -step], crs: async () => WGS84 }],
    nodata: northward ? VOID : null,
    bands: [{ name: "undulation" }],
  };
}
