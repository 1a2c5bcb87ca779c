import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import proj4 from "proj4";
import { describe, expect, test } from "vitest";
import { inter, useFiles } from "../support/library.ts";
import { fields, seeded } from "../support/random.ts";
import { serveLogged } from "../support/server.ts";
import { differences, readTiff, tiffBytes, writeTiff } from "../support/tiff.ts";

const { at, load, written, exported } = useFiles();
const scene = { width: 600, bands: [Uint16Array.from(fields(600, 500, 3))], nodata: 0 };

test.each([Uint8Array, Int8Array, Uint16Array, Int16Array, Uint32Array, Int32Array, Float32Array, Float64Array])(
  "write keeps the values, type, nodata and position of %o",
  async (type) => {
    const random = seeded(8);
    const bands = [0, 1].map(() => type.from({ length: 300 * 270 }, () => (random() - 0.5) * 2 ** 33 + random() * 999));
    for (const band of bands)
      for (let p = 0; p < band.length; p++) band[p] = p % 97 ? (band[p] === 7 ? 8 : band[p]) : 7;
    const result = await written(load({ width: 300, bands, nodata: 7 }));
    expect(result).toMatchObject({
      width: 300,
      height: 270,
      nodata: 7,
      epsg: 32631,
      corner: [360000, 4830000],
      size: 10,
    });
    expect(result.bands.map((band, i) => [band.constructor, differences(band, bands[i])])).toEqual([
      [type, 0],
      [type, 0],
    ]);
  },
);

test.each([
  ["-3.40282e+38", -3.4028234663852886e38],
  ["-3.4028226550889045e+38", -3.4028226550889045e38],
  ["-inf", -Infinity],
  ["0.1", 0.1],
])("a float32's nodata stated as %s is invalid", async (nodata, stored) => {
  expect(
    await load({ width: 2, bands: [Float32Array.of(stored, 5)], nodata })
      .math("<", 9)
      .stats(),
  ).toMatchObject([{ count: 1 }]);
});

describe("exportImage", () => {
  test("uses the Web Mercator grid of the zoom, with the box grown to whole pixels", async () => {
    const p = load(scene);
    const box = [1.27, 43.58, 1.3, 43.6];
    const pixel = (2 * Math.PI * 6378137) / (256 * 2 ** 13);
    const [[left, bottom], [right, top]] = [box.slice(0, 2), box.slice(2)].map((corner) =>
      proj4("EPSG:3857", corner).map((metres) => metres / pixel),
    );
    const size = [Math.ceil(right) - Math.floor(left), Math.ceil(top) - Math.floor(bottom)];
    const result = await p.exportImage(...box, 13, at("box.tif"));
    const file = await readTiff(at("box.tif"));
    expect([p.exportPixelsX(...box, 13), p.exportPixelsY(...box, 13)]).toEqual(size);
    expect(result).toEqual({
      name: at("box.tif"),
      width: size[0],
      height: size[1],
      bytes: readFileSync(at("box.tif")).length,
    });
    expect([file.width, file.height, file.epsg]).toEqual([...size, 3857]);
    expect(
      differences([...file.corner, file.size], [Math.floor(left) * pixel, Math.ceil(top) * pixel, pixel], 1e-6),
    ).toBe(0);
    expect(p.exportPixelsX(-180, -90, 180, 90, 2)).toBe(1024);
  });

  test.each([
    ["nearest", 0.5 + 0.01],
    ["bilinear", 0.01],
    ["cubic", 0.01],
  ])("%s resampling of each pixel's own column gives the exact column", async (method, tolerance) => {
    const columns = Float32Array.from({ length: 600 * 500 }, (_, p) => (p % 600) + 0.5);
    const file = await exported(
      load({ ...scene, bands: [columns] }).resample(method),
      [
        [43.58, 1.28],
        [43.6, 1.31],
      ],
      14,
    );
    const toUtm = proj4("EPSG:3857", "+proj=utm +zone=31 +datum=WGS84");
    const exact = Array.from(file.bands[0], (_, p) => {
      const [x, y] = [(p % file.width) + 0.5, Math.floor(p / file.width) + 0.5];
      return (toUtm.forward([file.corner[0] + x * file.size, file.corner[1] - y * file.size])[0] - 360000) / 10;
    });
    expect(differences(file.bands[0], exact, tolerance)).toBe(0);
  });

  test("writes colours for a chain with a scheme, and values when asked", async () => {
    const p = load(scene).labelcc(40, 200).modulo(256).colorScheme("random");
    const counts = [undefined, { values: true }].map(
      async (options) => (await exported(p, p.getExtent(), 11, options)).bands.length,
    );
    expect(await Promise.all(counts)).toEqual([4, 1]);
  });

  test("loads back in its place, pixel for pixel", async () => {
    const p = load(scene).labelcc(40, 200).colorScheme("random").opacity(200);
    const { name } = await p.exportImage(p.getExtent(), 13, at("first.tif"));
    const saved = inter.loadLocalRaster(name);
    const [first, second] = [await readTiff(name), await exported(saved, saved.getExtent(), 13, { values: false })];
    expect([second.corner, second.width]).toEqual([first.corner, first.width]);
    expect(second.bands.map((band, i) => differences(band, first.bands[i]))).toEqual([0, 0, 0, 0]);
  });

  test("takes the chain as it stood at the call", async () => {
    const p = load(scene);
    const result = exported(p, p.getExtent(), 10);
    p.colorScheme("dem");
    expect((await result).bands.length).toBe(1);
  });

  test.each([
    [[0, 40, 5, 45, 18, "a.tif"], /932,068 × .* is past the limit of 65,535 a side and 268,435,456 in all/],
    [[0, 45, 5, 40, 5, "a.tif"], "latmin must be at most latmax (40), not 45"],
    [[0, 40, 5, 95, 5, "a.tif"], "latmax must be a number from -90 to 90"],
    [[0, 40, 5, 45, 5.5, "a.tif"], "zoom must be a whole number"],
    [[0, 40, 5, 45, 5, "a.bmp"], 'unlike "a.bmp"'],
    [[0, 40, 5, 45, 5, "a.tif", { value: true }], 'no option "value"'],
  ])("refuses %j before it reads anything", async (args, message) => {
    await expect(inter.loadLocalRaster("missing.tif").exportImage(...args)).rejects.toThrow(message);
  });
});

test("progress rises to 1", async () => {
  const shares = [];
  await written(load(scene).labelcc(), { onProgress: (share) => shares.push(share) });
  expect([shares.length > 6, shares.at(-1), shares.toSorted((a, b) => a - b)]).toEqual([true, 1, shares]);
});

test("a cancelled or failed write leaves the earlier file, and nothing else", async () => {
  mkdirSync(at("kept"));
  writeFileSync(at("kept", "out.tif"), "earlier");
  const controller = new AbortController();
  const cancelled = load(scene).write(at("kept", "out.tif"), {
    signal: controller.signal,
    onProgress: () => controller.abort(),
  });
  await expect(cancelled).rejects.toMatchObject({ name: "AbortError" });
  writeFileSync(at("cut.tif"), readFileSync("public/sample/landsat-8/B4.tif").subarray(0, 1_500_000));
  await expect(inter.loadLocalRaster(at("cut.tif")).write(at("kept", "out.tif"))).rejects.toThrow(
    /cut.tif.*the file is cut short/,
  );
  expect([readdirSync(at("kept")), readFileSync(at("kept", "out.tif"), "utf8")]).toEqual([["out.tif"], "earlier"]);
  await expect(load(scene).write(at("no", "out.tif"))).rejects.toThrow(/Cannot write .*no such file or folder/);
});

describe.each(["YES", "NO"])("an uncompressed file with TILED=%s", (tiled) => {
  const [width, count] = [700, 700 * 530];
  const everyByte = Uint8Array.from({ length: count }, (_, p) => (p * 7) % 256);
  const write = (chain, name) => chain.write(`${at(tiled, name)}?&gdal:co:COMPRESS=NONE&gdal:co:TILED=${tiled}`);
  const whole = () => load({ width, bands: [everyByte] });

  test("holds its values, and a mask if it turns out to need one", async () => {
    mkdirSync(at(tiled));
    const plain = await readTiff((await write(whole(), "plain.tif")).name);
    expect([differences(plain.bands[0], everyByte), plain.mask]).toEqual([0, undefined]);

    const kept = Uint8Array.from(everyByte, (_, p) => Number(p % 11 > 0));
    const masked = await readTiff((await write(whole().mask(load({ width, bands: [kept] })), "masked.tif")).name);
    const seen = masked.bands[0].map((value, p) => (masked.mask[p] ? value : 0));
    expect(differences(masked.mask.map(Boolean), kept)).toBe(0);
    expect(
      differences(
        seen,
        everyByte.map((value, p) => value * kept[p]),
      ),
    ).toBe(0);
    expect(readdirSync(at(tiled))).toEqual(["masked.tif", "plain.tif"]);
  });

  test("leaves the earlier file when it is cancelled", async () => {
    mkdirSync(at(tiled, "stopped"), { recursive: true });
    const name = at(tiled, "stopped", "out.tif");
    writeFileSync(name, "earlier");
    const stop = new AbortController();
    const options = { signal: stop.signal, onProgress: (share) => share > 0.3 && stop.abort() };
    await expect(whole().write(`${name}?&gdal:co:COMPRESS=NONE`, options)).rejects.toMatchObject({
      name: "AbortError",
    });
    expect([readdirSync(at(tiled, "stopped")), readFileSync(name, "utf8")]).toEqual([["out.tif"], "earlier"]);
  });
});

describe("loadLocalRaster", () => {
  const small = (value) => ({ width: 2, bands: [Int16Array.of(value, -value)] });
  const first = async (file) => (await written(inter.loadLocalRaster(file))).bands[0][0];

  test("takes a path, a URL, a File and a Blob", async () => {
    const path = writeTiff(at("été #1 100%.TIF"), small(5));
    const { url } = await serveLogged(at());
    const bytes = tiffBytes(small(5));
    const files = [
      path,
      pathToFileURL(path),
      url + encodeURIComponent("été #1 100%.TIF"),
      new File([bytes], "a.tif"),
      new Blob([bytes]),
    ];
    expect(await Promise.all(files.map(first))).toEqual([5, 5, 5, 5, 5]);
  });

  test("reads a file anew once it has changed", async () => {
    expect(await first(writeTiff(at("again.tif"), small(1)))).toBe(1);
    await load(small(2)).write(at("again.tif"));
    expect(await first(at("again.tif"))).toBe(2);
  });

  test("reads only the blocks, and the overview, that a view needs", async () => {
    const { url, log } = await serveLogged("public/sample/landsat-8");
    const p = inter.loadLocalRaster(`${url}B4.tif`);
    await exported(p, p.getExtent(), 9);
    await exported(
      p,
      [
        [-25.2, -54.8],
        [-25.19, -54.79],
      ],
      13,
    );
    expect(log.every(({ range }) => range)).toBe(true);
    expect(log.reduce((sum, { bytes }) => sum + bytes, 0)).toBeLessThan(
      readFileSync("public/sample/landsat-8/B4.tif").length / 5,
    );
  });

  test("reads from a server that ignores ranges", async () => {
    writeTiff(at("whole.tif"), scene);
    const { url } = await serveLogged(at(), (request) => void delete request.headers.range);
    expect(differences((await written(inter.loadLocalRaster(`${url}whole.tif`))).bands[0], scene.bands[0])).toBe(0);
  });

  test("names the file and the cause when it cannot read", async () => {
    writeFileSync(at("text.tif"), "<html>");
    await expect(first(at("absent.tif"))).rejects.toThrow(/absent.tif.*no such file/);
    await expect(first(at("text.tif"))).rejects.toMatchObject({
      name: "FormatError",
      message: expect.stringContaining("text.tif"),
    });
    await expect(first(`${(await serveLogged(at())).url}absent.tif`)).rejects.toThrow(/absent.tif.*404/);
  });
});

test("an image of the whole world is copied with its gaps, and filtered as any other", async () => {
  const bands = [Float32Array.from(fields(720, 360, 3), (value, p) => (p % 7 === 3 ? -9999 : value))];
  const image = { width: 720, bands, nodata: -9999 };
  const world = () => load({ ...image, epsg: 4326, corner: [-180, 90], size: 0.5 });
  expect(differences((await written(world())).bands[0], bands[0])).toBe(0);
  const [round, flat] = [await written(world().meanFilter(1)), await written(load(image).meanFilter(1))];
  expect(differences(round.bands[0], flat.bands[0])).toBe(0);
});
