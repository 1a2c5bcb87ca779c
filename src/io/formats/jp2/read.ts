/* Reads a JPEG 2000 file's boxes: its codestream, and its position as GeoJP2 or as GML. */
import { epsgCrs } from "../../../crs/epsg.ts";
import { type ReadBytes, viewOf } from "../../bytes/read.ts";
import type { Claim } from "../../image/position.ts";
import type { FileBand, Stored } from "../../image/raster-file.ts";
import { readDirectories } from "../tiff/directories.ts";
import { claimOf } from "../tiff/position.ts";
import { openCodestream } from "./codestream.ts";

const GEOJP2 = [0xb1, 0x4b, 0xf8, 0xbd, 0x08, 0x3d, 0x4b, 0x43];
const LARGEST_BOX = 2 ** 22;
const MOST_BOXES = 1024;
const [SRGB, SYCC] = [16, 18];

interface Box {
  type: string;
  start: number;
  length: number;
}

/** Every box, with those that hold boxes opened. */
async function listBoxes(head: ReadBytes): Promise<Box[]> {
  const boxes: Box[] = [];
  for (let at = 0; boxes.length < MOST_BOXES; ) {
    const lead = await head(at, 16);
    if (lead.length < 16) break;
    const stated = viewOf(lead).getUint32(0);
    const [skip, size] = stated === 1 ? [16, Number(viewOf(lead).getBigUint64(8))] : [8, stated];
    const type = String.fromCharCode(...lead.subarray(4, 8));
    boxes.push({ type, start: at + skip, length: Math.max(0, size - skip) });
    // A size of 0 runs to the end of the file.
    if (size < skip) break;
    at += type === "jp2h" || type === "asoc" ? skip : size;
  }
  return boxes;
}

export async function openJp2(read: ReadBytes, head: ReadBytes): Promise<Stored> {
  const isBare = (await head(0, 1))[0] === 0xff;
  const boxes = isBare ? [{ type: "jp2c", start: 0, length: 0 }] : await listBoxes(head);
  const contents = (type: string): Promise<Uint8Array[]> =>
    Promise.all(
      boxes
        .filter((box) => box.type === type && box.length <= LARGEST_BOX)
        .map(({ start, length }) => head(start, length)),
    );
  const codestream = boxes.find(({ type }) => type === "jp2c");
  if (!codestream) throw new Error("the file is cut short, before its image");
  if (boxes.some(({ type }) => type === "pclr")) throw new Error("a JPEG 2000 with a palette is not supported");
  const [colour] = await contents("colr");
  const space = colour?.[0] === 1 ? viewOf(colour).getUint32(3) : undefined;
  if (space === SYCC) throw new Error("a JPEG 2000 in sYCC colour is not supported");

  const { images, count } = await openCodestream(read, head, codestream.start);
  const tiffs = (await contents("uuid")).filter((bytes) => GEOJP2.every((byte, i) => bytes[i] === byte));
  const embedded = tiffs.map(async (bytes) =>
    claimOf(
      (await readDirectories(async (offset, length) => bytes.subarray(16 + offset, 16 + offset + length)))
        .directories[0],
    ),
  );
  return {
    levels: images.map((image) => ({ image })),
    claims: [
      ...(await Promise.all(embedded)),
      ...(await Promise.all((await contents("xml ")).map((bytes) => gmlClaim(new TextDecoder().decode(bytes))))),
    ],
    nodata: null,
    bands: bandsOf(count, space === SRGB, (await contents("cdef"))[0]),
  };
}

/** `channels` tells for each band whether it is a colour or an opacity, and which colour. */
function bandsOf(count: number, isColour: boolean, channels: Uint8Array | undefined): FileBand[] {
  const colours = isColour && count >= 3 ? (["red", "green", "blue"] as const) : [];
  const bands = Array.from({ length: count }, (_, band): FileBand => ({ role: colours[band] }));
  for (let at = 2; channels && at + 6 <= channels.length; at += 6) {
    const [band, kind, colour] = [0, 2, 4].map((i) => viewOf(channels).getUint16(at + i));
    if (band < count) bands[band].role = kind === 1 ? "alpha" : kind === 0 ? colours[colour - 1] : undefined;
  }
  return bands;
}

/** A rectified grid gives the centre of its first pixel, and the steps to the next column and row. */
async function gmlClaim(xml: string): Promise<Claim> {
  const pairsIn = (text: string, tag: string): number[][] =>
    Array.from(text.matchAll(new RegExp(`<(?:\\w+:)?${tag}(?:\\s[^<>]*)?>([^<]*)<`, "g")), (match) =>
      match[1]
        .trim()
        .split(/[\s,]+/)
        .map(Number),
    );
  const grid = xml.slice(Math.max(0, xml.search(/<(\w+:)?origin\b/)));
  const pairs = [pairsIn(grid, "(?:pos|coordinates)")[0], ...pairsIn(grid, "offsetVector")];
  const [, address, code] =
    /srsName="([^"]*EPSG[^"]*?)(\d+)"/i.exec(grid) ?? /srsName="([^"]*EPSG[^"]*?)(\d+)"/i.exec(xml) ?? [];
  if (pairs.length < 3 || !pairs[0] || !code) return {};
  const crs = (near?: [number, number]) => epsgCrs(Number(code), near);
  // Under a URN or a URL, coordinates come in the CRS's own order. Rows run east, which tells that order.
  const northFirst = /^(urn|http)/.test(address) && Math.abs(pairs[1][1]) > Math.abs(pairs[1][0]);
  const [[x, y], [a, d], [b, e]] = pairs.map(([first, second]) => (northFirst ? [second, first] : [first, second]));
  return { transform: [x - (a + b) / 2, a, b, y - (d + e) / 2, d, e], crs };
}
