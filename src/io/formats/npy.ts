/* NumPy's .npy: an array of rows and columns, or of bands of them. */
import { ARRAY_OF, PIXEL_TYPES } from "../../kernels/samples.ts";
import { type ReadBytes, viewOf } from "../bytes/read.ts";
import { swapBytes } from "../codecs/predictor.ts";
import type { Blocks } from "../image/blocks.ts";
import type { Stored } from "../image/raster-file.ts";
import { narrowLongs } from "../image/samples.ts";

/** Rows are read in pieces of about this many bytes. */
const PIECE = 2 ** 18;
const MOST_BANDS = 2048;
const KINDS: Record<string, string> = { u: "uint", b: "uint", i: "int", f: "float" };

export async function openNpy(read: ReadBytes, head: ReadBytes): Promise<Stored> {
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
  const [start, rowBytes] = [at + length, width * bytes];
  if ((await read(start + count * height * rowBytes - 1, 1)).length === 0) throw new Error("the file is cut short");
  const blockHeight = Math.ceil(PIECE / rowBytes);
  const image: Blocks = {
    width,
    height,
    type,
    blockWidth: width,
    blockHeight,
    interleaved: 1,
    async decode(_, y, band) {
      const own = new Uint8Array(
        await read(start + (band * height + y) * rowBytes, Math.min(blockHeight, height - y) * rowBytes),
      );
      if (order === ">") swapBytes(own, bytes);
      const Longs = kind === "i" ? BigInt64Array : BigUint64Array;
      return {
        width,
        bands: [isLong ? narrowLongs(new Longs(own.buffer), Number.NaN) : new ARRAY_OF[type](own.buffer)],
      };
    },
  };
  return { levels: [{ image }], claims: [], nodata: null, bands: Array.from({ length: count }, () => ({})) };
}
