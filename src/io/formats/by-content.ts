/* Tells a file's format by its content, and hands it to that format's reader. */

import type { FileAddress } from "../../host/address.ts";
import { inPages, openBytes, type ReadBytes } from "../bytes/read.ts";
import type { Stored } from "../image/raster-file.ts";
import { openHgt } from "./hgt.ts";
import { openTiff } from "./tiff/read.ts";

/** `head` reads the same bytes as `read`, but suits many small reads. */
type Reader = (read: ReadBytes, head: ReadBytes, address: FileAddress) => Promise<Stored>;

/** By the first bytes, in hexadecimal. The readers of all but TIFF load when they are needed. */
const TIFF = /^(49492[ab]00|4d4d002[ab])/;
const FORMATS: [RegExp, () => Promise<Reader>][] = [
  [/^89504e470d0a1a0a/, async () => (await import("./png/read.ts")).openPng],
  [/^ffd8ff/, async () => (await import("./jpeg.ts")).openJpeg],
  [/^(0000000c6a502020|ff4fff51)/, async () => (await import("./jp2/read.ts")).openJp2],
  [/^934e554d5059/, async () => (await import("./npy.ts")).openNpy],
];

/** A VRT is XML, in any encoding, and may open with a comment. */
export const isVrt = async (head: ReadBytes): Promise<boolean> =>
  /<VRTDataset/i.test(String.fromCharCode(...(await head(0, 4096)).filter(Boolean)));

export async function readStored(address: FileAddress): Promise<Stored> {
  const read = openBytes(address);
  const head = inPages(read);
  const start = await head(0, 8);
  const signature = Array.from(start, (byte) => byte.toString(16).padStart(2, "0")).join("");
  const load = FORMATS.find(([pattern]) => pattern.test(signature))?.[1];
  const page = address.view?.sdataidx ?? 0;
  if (TIFF.test(signature)) return openTiff(read, head, page);
  if (page > 0) throw new Error(`it has no sub-dataset ${page}: only a TIFF has more than one`);
  if (load) return (await load())(read, head, address);
  if (await isVrt(head)) return (await import("./vrt/read.ts")).openVrt(read, address, readStored);
  // Heights have no signature, so only their name tells them.
  if (/\.grd($|\?)/i.test(address.name)) return (await import("./geoid.ts")).openGrd(read);
  if (/\.gtx($|\?)/i.test(address.name)) return (await import("./geoid.ts")).openGtx(read);
  if (/\.hgt($|\?)/i.test(address.name)) return openHgt(read, address.name);
  throw new Error(
    start.length === 0 ? "it is empty" : "it is not a TIFF, PNG, JPEG, JPEG 2000 or SRTM .hgt file, nor a VRT",
  );
}
