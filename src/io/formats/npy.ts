/*
 * NumPy's .npy: an array of rows and columns, or of bands of them. A header that has the side of some `pieces` is one of
 * our own. Its values lie in square pieces beside it, each band after band, and only those that are read need be there.
 */
import type { FileAddress } from "../../host/address.ts";
import { ARRAY_OF, PIXEL_TYPES } from "../../kernels/samples.ts";
import { openBytes, type ReadBytes, viewOf } from "../bytes/read.ts";
import { swapBytes } from "../codecs/predictor.ts";
import type { Blocks } from "../image/blocks.ts";
import type { Stored } from "../image/raster-file.ts";
import { narrowLongs } from "../image/samples.ts";

/** Rows are read in pieces of about this many bytes. */
const PIECE = 2 ** 18;
const MOST_BANDS = 2048;
const KINDS: Record<string, string> = { u: "uint", b: "uint", i: "int", f: "float" };

export async function openNpy(read: ReadBytes, head: ReadBytes, address: FileAddress): Promise<Stored> {
  const lead = viewOf(await head(0, 12));
  const [at, length] = lead.getUint8(6) === 1 ? [10, lead.getUint16(8, true)] : [12, lead.getUint32(8, true)];
  const header = new TextDecoder().decode(await head(at, Math.min(length, 2 ** 16)));
  const [, order, kind, size] = /'descr':\s*'([<>|])([ubif])(\d)'/.exec(header) ?? [];
  const bytes = Number(size);
  const isLong = bytes === 8 && kind !== "f";
  const type = isLong ? "float64" : PIXEL_TYPES.find((one) => one === `${KINDS[kind]}${8 * bytes}`);
  if (!type) throw new Error("its values are not whole numbers, float32 or float64");
  if (/'fortran_order':\s*True/.test(header))
    throw new Error("it is in Fortran's order. Save np.ascontiguousarray of it");
  const shape = /'shape':\s*\(([^)]*)\)/.exec(header)?.[1].match(/\d+/g)?.map(Number) ?? [];
  const [count, height, width] = shape.length === 2 ? [1, ...shape] : shape;
  if (!(shape.length <= 3 && count * height * width > 0 && count <= MOST_BANDS))
    throw new Error(
      `its shape is (${shape.join(", ")}), and must be (rows, columns) or (up to ${MOST_BANDS} bands, rows, columns)`,
    );
  const start = at + length;
  const side = Number(/'pieces':\s*(\d+)/.exec(header)?.[1] ?? 0);
  if (!side && (await read(start + count * height * width * bytes - 1, 1)).length === 0)
    throw new Error("the file is cut short");
  const blockHeight = side ? side / 4 : Math.ceil(PIECE / (width * bytes));
  const readPiece = (x: number, y: number, offset: number, length: number): Promise<Uint8Array> =>
    openBytes({ ...address, at: `${address.at}.${y / side}.${x / side}`, version: undefined })(offset, length);
  const image: Blocks = {
    width,
    height,
    type,
    blockWidth: side || width,
    blockHeight,
    interleaved: 1,
    async decode(x, y, band) {
      const top = side && y - (y % side);
      const [across, down] = side ? [Math.min(side, width - x), Math.min(side, height - top)] : [width, height];
      const [offset, length] = [band * down + y - top, Math.min(blockHeight, height - y)].map(
        (rows) => rows * across * bytes,
      );
      const own = new Uint8Array(await (side ? readPiece(x, top, offset, length) : read(start + offset, length)));
      if (order === ">") swapBytes(own, bytes);
      const Longs = kind === "i" ? BigInt64Array : BigUint64Array;
      return {
        width: across,
        bands: [isLong ? narrowLongs(new Longs(own.buffer), Number.NaN) : new ARRAY_OF[type](own.buffer)],
      };
    },
  };
  return { levels: [{ image }], claims: [], nodata: null, bands: Array.from({ length: count }, () => ({})) };
}
