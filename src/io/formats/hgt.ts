/* SRTM heights: rows of big-endian int16 over one degree, whose south-west corner is in the name. */
import type { Bounds } from "../../crs/bounds.ts";
import { WGS84 } from "../../crs/crs.ts";
import type { ReadBytes } from "../bytes/read.ts";
import { swapBytes } from "../codecs/predictor.ts";
import { oneBlock } from "../image/blocks.ts";
import type { Stored } from "../image/raster-file.ts";

/** At 3″, at 1″, and at 1″ with half the columns, as far from the equator. */
const SIZES = [
  [1201, 1201],
  [3601, 3601],
  [1801, 3601],
];
const LARGEST = 2 * 3601 ** 2;
const VOID = -32768;

/** Nothing if the name does not give the corner. */
export function boundsOfHgt(name: string): Bounds | undefined {
  const [, northSouth, latitude, eastWest, longitude] =
    /([NS])(\d\d)([EW])(\d{3})[^/\\]*$/i.exec(name.split("?")[0]) ?? [];
  const west = Number(longitude) * (/w/i.test(eastWest) ? -1 : 1);
  const south = Number(latitude) * (/s/i.test(northSouth) ? -1 : 1);
  return latitude ? [west, south, west + 1, south + 1] : undefined;
}

export async function openHgt(read: ReadBytes, name: string): Promise<Stored> {
  const bounds = boundsOfHgt(name);
  if (!bounds) throw new Error('the name of an .hgt file must give its corner, as "N44E005.hgt" does');
  const [west, , , north] = bounds;
  const { length } = await read(0, LARGEST + 1);
  const [width, height] = SIZES.find(([columns, rows]) => 2 * columns * rows === length) ?? [];
  if (!width) throw new Error("it is cut short, or is not an SRTM tile of 1201, 1801 or 3601 columns");
  const [across, down] = [1 / (width - 1), 1 / (height - 1)];
  const image = oneBlock({ width, height }, "int16", 1, async () => {
    const bytes = new Uint8Array(await read(0, length));
    swapBytes(bytes, 2);
    return [new Int16Array(bytes.buffer)];
  });
  return {
    levels: [{ image }],
    // The outermost samples lie on the degree lines.
    claims: [{ transform: [west - across / 2, across, 0, north + down / 2, 0, -down], crs: async () => WGS84 }],
    nodata: VOID,
    bands: [{ name: "elevation" }],
  };
}
