import type { Draft, Piece } from "../../../host/host.ts";
import { crc32 } from "./crc.ts";
import { ADLER_MODULUS, type EncodedStrip } from "./encode.ts";

const PNG_SIGNATURE = Uint8Array.of(0x89, 0x50, 0x4e, 0x47, 0x0d, 0x0a, 0x1a, 0x0a);

export interface PngPlan {
  width: number;
  height: number;
  bits: 8 | 16;
  /** Grey, grey and alpha, RGB, or RGBA. */
  channels: number;
  /** For one channel, the value that is clear. */
  nodata?: number;
}

const uint32 = (value: number): number[] => [value >>> 24, (value >>> 16) & 255, (value >>> 8) & 255, value & 255];

function chunk(type: string, data: ArrayLike<number>): Uint8Array {
  const bytes = new Uint8Array(data.length + 12);
  bytes.set([...uint32(data.length), ...new TextEncoder().encode(type)]);
  bytes.set(data, 8);
  bytes.set(uint32(crc32(bytes.subarray(4, -4))), bytes.length - 4);
  return bytes;
}

/** Writes a PNG from its strips, which must come from top to bottom. Returns the size of the file. */
export async function writePng(draft: Draft, plan: PngPlan, strips: AsyncIterable<EncodedStrip>): Promise<number> {
  const parts: Piece[] = [];
  const append = async (bytes: Uint8Array): Promise<unknown> => parts.push(await draft.hold(bytes));
  const colourType = [0, 4, 2, 6][plan.channels - 1];
  await append(PNG_SIGNATURE);
  await append(chunk("IHDR", [...uint32(plan.width), ...uint32(plan.height), plan.bits, colourType, 0, 0, 0]));
  if (plan.nodata !== undefined) await append(chunk("tRNS", uint32(plan.nodata).slice(2)));
  const [ZLIB_HEADER, LAST_BLOCK] = [
    [0x78, 0x5e],
    [0x03, 0x00],
  ];
  await append(chunk("IDAT", ZLIB_HEADER));
  let [low, high] = [1, 0];
  for await (const { data, adler, length } of strips) {
    await append(chunk("IDAT", data));
    // A strip's own sums began at 1, and not at the sum so far.
    const carried = low + ADLER_MODULUS - 1;
    [low, high] = [
      (carried + adler[0]) % ADLER_MODULUS,
      (high + adler[1] + (length % ADLER_MODULUS) * carried) % ADLER_MODULUS,
    ];
  }
  await append(chunk("IDAT", [...LAST_BLOCK, ...uint32(high * 65536 + low)]));
  await append(chunk("IEND", []));
  return draft.commit(parts);
}
