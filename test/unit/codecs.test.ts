import { expect, test } from "vitest";
import { host } from "../../src/host/node/host.ts";
import { decodeFax } from "../../src/io/codecs/fax.ts";
import { openRaster } from "../../src/io/open.ts";

const bytesOf = (bits) =>
  Uint8Array.from(bits.replaceAll(" ", "").match(/.{1,8}/g), (byte) => Number.parseInt(byte.padEnd(8, "0"), 2));

// Rows of 2 white, 3 black and 3 white, then of 3, 2 and 3, in the codes of ITU-T T.4.
const END = "000000000001";
test.each([
  [{ rows: "alone", alignment: 8 }, "0111 10 1000 000000 1000 11 1000"],
  [{ rows: "alone" }, `0000 ${END} 0111 10 1000 00 ${END} 1000 11 1000`],
  [{ rows: "mixed" }, `${END} 1 0111 10 1000 ${END} 0 011 1 1`],
  [{ rows: "relative" }, "001 0111 10 1 011 1 1"],
])("CCITT's rows decode as %j, and a row too many is an error", (coding, bits) => {
  expect([...decodeFax(bytesOf(bits), 8, 2, coding)]).toEqual([0b00111000, 0b00011000]);
  expect(() => decodeFax(bytesOf(bits), 8, 3, coding)).toThrow(RangeError);
});

test("a JPEG 2000 of five signed bands holds the ramp that GDAL was given", async () => {
  const { read } = await openRaster(await host.locate("test/support/five.jp2"));
  const { bands } = await read(0, { x: 0, y: 0, width: 8, height: 8 }, [0, 1, 2, 3, 4]);
  expect(bands.flatMap((band) => [...band])).toEqual(Array.from({ length: 320 }, (_, i) => 100 * i - 16000));
});
