import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { deflateSync } from "node:zlib";
import { encode } from "fast-png";
import { expect, test } from "vitest";
import { crc32 } from "../../src/io/formats/png/crc.ts";
import { inter, useFiles } from "../support/library.ts";
import { fields } from "../support/random.ts";
import { tiffBytes } from "../support/tiff.ts";

const { at, load } = useFiles();
const small = Uint8Array.from(fields(64, 64, 1));
const BOMB = deflateSync(Buffer.alloc(2 ** 29));

/** A one-strip TIFF with some tags' values replaced, and perhaps other bytes as its strip. */
function tiffWith(changes, strip) {
  const bytes = tiffBytes({ width: 64, bands: [small] });
  const all = { ...changes, ...(strip && { 273: bytes.length, 279: strip.length }) };
  for (let entry = bytes.readUInt32LE(4) + 2, left = bytes.readUInt16LE(entry - 2); left-- > 0; entry += 12) {
    const value = all[bytes.readUInt16LE(entry)];
    if (value !== undefined) bytes.writeUInt32LE(value.count ?? value, entry + (value.count ? 4 : 8));
  }
  return Buffer.concat([bytes, strip ?? Buffer.alloc(0)]);
}

function pngOf(width, height, data) {
  const chunk = (name, body) => {
    const bytes = Buffer.concat([Buffer.alloc(4), Buffer.from(name), body, Buffer.alloc(4)]);
    bytes.writeUInt32BE(body.length);
    bytes.writeUInt32BE(crc32(bytes.subarray(4, -4)), bytes.length - 4);
    return bytes;
  };
  const header = Buffer.from([0, 0, 0, 0, 0, 0, 0, 0, 8, 0, 0, 0, 0]);
  header.writeUInt32BE(width, 0);
  header.writeUInt32BE(height, 4);
  return Buffer.concat([
    Buffer.from("89504e470d0a1a0a", "hex"),
    chunk("IHDR", header),
    chunk("IDAT", data),
    chunk("IEND", Buffer.alloc(0)),
  ]);
}

test("damaged, absurd and foreign files each get a named error, in a small heap and little memory", async () => {
  const jpeg = readFileSync((await load({ width: 64, bands: [small] }).write(at("whole.jpg"))).name);
  const huge = Buffer.from(jpeg);
  huge.writeUInt32BE(0xfde8fde8, huge.indexOf(Buffer.from([0xff, 0xc0])) + 5);
  const png = Buffer.from(encode({ width: 64, height: 64, channels: 1, data: small }));
  const jp2 = Buffer.from(
    `ff4fff5100290000${"7fffffff".repeat(2)}${"0".repeat(16)}${"7fffffff".repeat(2)}${"0".repeat(16)}0001070101ff52000c00000001000504040001ff90000a`,
    "hex",
  );
  const cases = {
    "empty.tif": ["", "it is empty"],
    "page.tif": ["<!doctype html>", "it is not a TIFF, PNG, JPEG, JPEG 2000 or SRTM .hgt file"],
    "header.tif": [tiffWith({}).subarray(0, 4110), "cut short"],
    "wide.tif": [tiffWith({ 256: 2 ** 32 - 1 }), "claims 4294967295 × 64 pixels"],
    "tall.tif": [tiffWith({ 257: 2 ** 29 }), "does not list the blocks"],
    "one-strip.tif": [tiffWith({ 256: 60_000, 257: 60_000, 278: 60_000, 259: 8 }), "past the limit of 512 MiB"],
    "long-tag.tif": [tiffWith({ 33922: { count: 2 ** 31 } }), "past the limit of 64 MiB"],
    "long-strip.tif": [tiffWith({ 259: 8, 279: 2 ** 32 - 1 }), "far more than its pixels need"],
    "deflate.tif": [tiffWith({ 256: 1024, 257: 1024, 278: 1024, 259: 8 }, BOMB), "inflates past its size"],
    "packbits.tif": [tiffWith({ 259: 32773 }, Buffer.from("8200".repeat(900), "hex")), "inflates past its size"],
    "zstd.tif": [
      tiffWith({ 259: 50000 }, Buffer.from(`28b52ffd0058${"020010aa".repeat(4000)}030010aa`, "hex")),
      "inflates past its size",
    ],
    "lzw.tif": [tiffWith({ 259: 5 }, Buffer.alloc(999, 0xfe)), "block 0 is damaged"],
    "jpeg.tif": [tiffWith({ 259: 7 }, huge), "a picture of 65000 × 65000"],
    "cut.png": [png.subarray(0, 900), "cut short"],
    "flipped.png": [Buffer.from(png).fill(7, 300, 304), "checksum"],
    "huge.png": [pngOf(2 ** 30, 2 ** 30, BOMB), "past the limit"],
    "bomb.png": [pngOf(64, 64, BOMB), "inflates past its size"],
    "cut.jpg": [jpeg.subarray(0, jpeg.length - 400), "Premature end"],
    "huge.jpg": [huge, "past the limit"],
    "huge.jp2": [jp2, "past the limit"],
    "N44E005.hgt": [Buffer.alloc(5000), "not an SRTM tile"],
    "heights.hgt": [Buffer.alloc(5000), "must give its corner"],
  };
  for (const [name, [bytes]] of Object.entries(cases)) writeFileSync(at(name), bytes);
  const program = `import { inter } from "rasterbook";
    const errors = [];
    for (const path of process.argv.slice(1)) errors.push(await inter.loadLocalRaster(path).stats().then(String, (e) => e.name + ": " + e.message));
    console.log(JSON.stringify({ errors, mebibytes: process.resourceUsage().maxRSS / 1024 }));`;
  const flags = ["--max-old-space-size=96", "--input-type=module", "-e", program];
  const { errors, mebibytes } = JSON.parse(
    execFileSync(process.execPath, [...flags, ...Object.keys(cases).map((name) => at(name))], { timeout: 60_000 }),
  );
  expect(errors).toEqual(
    Object.entries(cases).map(([name, [, reason]]) => expect.stringMatching(`^FormatError: .*${name}.*${reason}`)),
  );
  // Any one of the bombs, let through, would take 512 MiB by itself.
  expect(mebibytes).toBeLessThan(450);
});

test("a file of 1.2 GB in one strip, with no overviews, previews in little memory", () => {
  const side = 35_000;
  const program = `import { inter } from "rasterbook";
    import { truncateSync } from "node:fs";
    truncateSync(process.argv[1], 2e9);
    const p = inter.loadLocalRaster(process.argv[1]);
    const [{ count }] = await p.stats(undefined, { zoom: 7 });
    console.log(JSON.stringify({ count, mebibytes: process.resourceUsage().maxRSS / 1024 }));`;
  writeFileSync(at("large.tif"), tiffWith({ 256: side, 257: side, 278: side, 279: side ** 2 }));
  const { count, mebibytes } = JSON.parse(
    execFileSync(process.execPath, ["--input-type=module", "-e", program, at("large.tif")], { timeout: 60_000 }),
  );
  // 350 km square, in pixels of 909 m.
  expect(count / (350_000 / 909) ** 2).toBeCloseTo(1, 1);
  expect(mebibytes).toBeLessThan(700);
});

test("a damaged sidecar is named, and a CRS that is unknown leaves pixel coordinates and a warning", async () => {
  writeFileSync(at("plain.tif"), tiffBytes({ width: 64, bands: [small], epsg: null }));
  writeFileSync(at("plain.tfw"), "10\n0\n0\nminus ten\n5\n5\n");
  await expect(inter.loadLocalRaster(at("plain.tif")).stats()).rejects.toThrow(/plain.tfw.*"minus" is not one/);
  const { warnings } = await load({ width: 64, bands: [small], epsg: 1234 }).write(at("out.tif"));
  expect(warnings).toEqual([expect.stringContaining("EPSG:1234 is not known")]);
});

test("a worker that dies fails its job with a message, and is replaced", () => {
  const program = `import { inter } from "rasterbook";
    process.once("worker", (worker) => worker.terminate());
    const count = () => inter.ImageCollection("SAMPLE_DEM").process().stats().then(([{ count }]) => count, (error) => error.message);
    console.log(JSON.stringify([await count(), await count()]));`;
  const outcomes = JSON.parse(
    execFileSync(process.execPath, ["--input-type=module", "-e", program], { timeout: 60_000 }),
  );
  expect(outcomes).toEqual([expect.stringMatching(/^A worker stopped: /), 403 * 344]);
});
