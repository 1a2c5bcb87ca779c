import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { CLI, command, rasterbook } from "../support/command.ts";
import { inter, useFiles } from "../support/library.ts";
import { fields } from "../support/random.ts";
import { differences, readTiff, writeTiff } from "../support/tiff.ts";

const { at } = useFiles();
const here = { cwd: at() };
writeTiff(at("a é.tif"), {
  width: 3,
  bands: [Int16Array.of(-7, 2, 300, 4, 5, -1), Int16Array.of(1, 1, 1, 2, 2, 2)],
  nodata: -1,
});
writeTiff(at("plain.tif"), { width: 3, bands: [Uint16Array.of(10, 20, 30, 40, 50, 60)], epsg: null });
writeTiff(at("small.tif"), { width: 2, bands: [Uint8Array.of(1, 2)] });
writeTiff(at("noise.tif"), { width: 1500, bands: [Uint16Array.from(fields(1500, 1500, 1))] });

test("BandMath pairs images pixel for pixel, writes floats, and clamps to a type that is asked for", async () => {
  const words = ["BandMath", "-il", "a é.tif", "plain.tif", "-exp", "-im1b1 / 2 + im2b1 * idxY"];
  rasterbook(words, "-out", "f.tif", here);
  expect(await readTiff(at("f.tif"))).toMatchObject({
    epsg: 32631,
    bands: [Float32Array.of(3.5, -1, -150, 38, 47.5, Number.NaN)],
  });
  rasterbook(words, "-out", "u.tif", "uint8", here);
  expect(await readTiff(at("u.tif"))).toMatchObject({
    bands: [Uint8Array.of(3, 0, 0, 38, 47, 0)],
    mask: Uint8Array.of(1, 1, 1, 1, 1, 0),
  });
  rasterbook("BandMath", "-il", "plain.tif", "-exp", "16777217 + b1", "-out", "w.tif", "uint32", here);
  expect((await readTiff(at("w.tif"))).bands[0][0]).toBe(16777227);
});

test("Convert keeps the type through another format, and CompareImages and ReadImageInfo print their results", () => {
  rasterbook("Convert", "-in", "plain.tif", "-out", "plain.png", here);
  expect(rasterbook("ReadImageInfo", "-in", "plain.png", here)).toMatchObject({
    sizex: "3",
    sizey: "2",
    datatype: "uint16",
  });
  expect(rasterbook("ReadImageInfo", "-in", "a é.tif", here)).toMatchObject({
    originx: "360005",
    spacingy: "-10",
    epsg: "32631",
  });
  expect(rasterbook("CompareImages", "-ref.in", "plain.tif", "-meas.in", "plain.png", here)).toMatchObject({
    mse: "0",
    count: "0",
  });
  const compared = rasterbook("CompareImages", "-ref.in", "plain.tif", "-meas.in", "a é.tif", "-roi.starty", 1, here);
  expect(compared).toMatchObject({ mae: "40.5", mse: String((36 ** 2 + 45 ** 2) / 2), count: "2", validinone: "1" });
});

test("run writes a saved chain, also as Windows saves text", async () => {
  const json = JSON.stringify(inter.loadLocalRaster("plain.tif").math("*", 2), null, 2);
  writeFileSync(at("chain.json"), `\ufeff${json.replaceAll("\n", "\r\n")}`, "utf16le");
  rasterbook("run", "chain.json", "-out", "r.tif", here);
  expect([...(await readTiff(at("r.tif"))).bands[0]]).toEqual([20, 40, 60, 80, 100, 120]);
});

test("help comes from the definitions", () => {
  expect(command().stdout).toMatch(/SmallRegionsMerging +Merges each small region/);
  expect(command("ConstrainedConnectivity", "-help").stdout).toMatch(
    /-omega <number> .*Default: 255.*-connectivity <4\|8>/s,
  );
});

const SEGMENT = ["ConstrainedConnectivity", "-in", "noise.tif"];

test.each([
  [["Bandmath", "-il", "x"], /no application "Bandmath". Did you mean "BandMath"/],
  [[...SEGMENT, "-alpa", 3], /no parameter -alpa. Did you mean "-alpha"/],
  [SEGMENT, /needs -out/],
  [[...SEGMENT, "-out", "bad.tif", "-alpha", "1,5"], /alpha must be a number of 0 or more, not "1,5"/],
  [[...SEGMENT, "-out", "bad.tif", "-alpha"], /-alpha needs a value/],
  [[...SEGMENT, "-out", "bad.tif", "cint16"], /out must be a file's name, and then perhaps one of uint8/],
  [[...SEGMENT, "-out", "bad.tif", "uint8"], /label \d+ does not fit in uint8/],
  [[...SEGMENT, "-out", "bad.xyz"], /must end in one of .tif/],
  [[...SEGMENT, "-out", "nowhere/bad.shp"], /Cannot write "nowhere\/bad.shp": there is no such/],
  [["Convert", "-in", "absent.tif", "-out", "bad.tif"], /Cannot read "absent.tif"/],
  [
    ["BandMath", "-il", "plain.tif", "-exp", "im2b1", "-out", "bad.tif"],
    /Unknown variable "im2b1" at column 1. The names are im1b1, idxX/,
  ],
  [["BandMath", "-il", "plain.tif", "-exp", "b1", "+", "2", "-out", "bad.tif"], /takes one value, but was given 3/],
  [
    ["SmallRegionsMerging", "-in", "plain.tif", "-inseg", "small.tif", "-out", "bad.tif"],
    /has 3 × 2 pixels, but "small.tif" has 2 × 1/,
  ],
  [["run", "plain.tif", "-out", "bad.tif"], /"plain.tif" is not JSON/],
])("%j fails with a message, and writes nothing", (words, message) => {
  const { status, stdout, stderr } = command(words, here);
  expect({ status, stdout, stderr }).toEqual({ status: 1, stdout: "", stderr: expect.stringMatching(message) });
  expect(stderr).not.toMatch(/\n\s+at /);
  expect(readdirSync(at()).filter((name) => name.includes("bad"))).toEqual([]);
});

test.each([
  ["in order", (strips) => strips],
  ["backwards", (strips) => strips.reverse()],
  ["in order but for the last two", (strips) => [...strips.slice(0, -2), ...strips.slice(-2).reverse()]],
])("strips that are stored %s are read as they are listed", async (_, order) => {
  for (const height of [20, 1000]) {
    const bands = [1, 2].map((seed) => Uint16Array.from(fields(600, height, seed)));
    rasterbook(
      "Convert",
      "-in",
      writeTiff(at("strips.tif"), { width: 600, bands, rows: 7, order }),
      "-out",
      at("copy.tif"),
    );
    expect((await readTiff(at("copy.tif"))).bands.map((band, i) => differences(band, bands[i]))).toEqual([0, 0]);
  }
});

test("a small image needs no worker, and gives the same files as with them", () => {
  const scene = writeTiff(at("fields.tif"), { width: 600, bands: [Uint16Array.from(fields(600, 520, 1))] });
  const [alone, together] = ["2", "10"].map((cores) => {
    const env = { RASTERBOOK_NUM_THREADS: cores, OTB_LOGGER_LEVEL: "DEBUG" };
    const words = ["ConnectedComponentSegmentation", "-in", scene, "-expr", "distance<30", "-out"];
    const workers = ["o.shp", "o.tif"].map(
      (name) => /Workers: (\d+)/.exec(command(words, at(name), { env }).stderr)[1],
    );
    return { workers, files: Buffer.concat(["o.shp", "o.dbf", "o.tif"].map((name) => readFileSync(at(name)))) };
  });
  expect([alone.workers, together.workers, alone.files.equals(together.files)]).toEqual([
    ["0", "0"],
    ["10", "10"],
    true,
  ]);
});

test("progress shows when asked, and an interrupt leaves the earlier files as they were", async () => {
  expect(command(SEGMENT, "-out", "s.shp", here).stderr).toMatch(/^Wrote s.shp: [\d,]+ objects.\n$/);
  const before = ["shp", "dbf"].map((ending) => readFileSync(at(`s.${ending}`)));
  const child = spawn(process.execPath, [CLI, ...SEGMENT, "-alpha", "2", "-out", "s.shp", "-progress", "true"], here);
  expect(String(await once(child.stderr, "data"))).toMatch(/^\rConstrainedConnectivity \[[# ]{30}\] \d+%/);
  child.kill("SIGINT");
  expect((await once(child, "exit"))[0]).toBe(130);
  expect(["shp", "dbf"].map((ending, i) => readFileSync(at(`s.${ending}`)).equals(before[i]))).toEqual([true, true]);
});

test("a Shapefile with no CRS does not inherit an earlier one's .prj", () => {
  rasterbook("ConstrainedConnectivity", "-in", "small.tif", "-out", "p.shp", here);
  expect(existsSync(at("p.prj"))).toBe(true);
  rasterbook("ConstrainedConnectivity", "-in", "plain.tif", "-out", "p.shp", here);
  expect(existsSync(at("p.prj"))).toBe(false);
});

test("inter.app takes names, chains and a type, and returns the results", async () => {
  const input = inter.loadLocalRaster(at("plain.tif"));
  const { out } = await inter.app("ConnectedComponentSegmentation", {
    in: input,
    expr: "distance < 15",
    out: [at("c.tif"), "uint16"],
  });
  expect([(await readTiff(out.name)).bands[0], input.toJSON().steps]).toEqual([Uint16Array.of(1, 1, 1, 2, 2, 2), []]);
  await expect(inter.app("Convert", { in: at("plain.tif"), uot: "x.tif" })).rejects.toThrow(/no parameter "uot"/);
});
