import { readFileSync, writeFileSync } from "node:fs";
import { decode } from "fast-png";
import { fromFile } from "geotiff";
import { describe, expect, test } from "vitest";
import { coloursOf, inter, useFiles } from "../support/library.ts";
import { fields, seeded } from "../support/random.ts";
import { differences, readTiff, writeTiff } from "../support/tiff.ts";

const { at, load, written, exported } = useFiles();
const counts = async (chain, ...rest) => (await chain.stats(...rest)).map(({ count }) => count);
const row = (nodata, ...bands) =>
  load({ width: bands[0].length, nodata, bands: bands.map((values) => Int16Array.from(values)) });

/** What a chain writes, with null for each invalid pixel. */
async function valuesOf(chain, options) {
  const { bands, mask, nodata } = await written(chain, options);
  return bands.map((band) =>
    Array.from(band, (value, p) => (mask?.[p] === 0 || value === nodata || Number.isNaN(value) ? null : value)),
  );
}

describe("bands with different gaps", () => {
  const [width, height] = [300, 280];
  const isGap = [(_, y) => y < 100, (x, y) => x > 250 || (x + y) % 41 === 0, () => false];
  const planes = isGap.map((gap, i) =>
    Int16Array.from(fields(width, height, i), (value, p) => (gap(p % width, Math.floor(p / width)) ? -1 : value)),
  );
  const [all, ...singles] = [planes, ...planes.map((plane) => [plane])].map((bands, i) =>
    writeTiff(at(`dates${i}.tif`), { width, bands, nodata: -1 }),
  );
  const dates = () => inter.loadLocalRaster(all);
  const valid = planes.map((plane) => plane.filter((value) => value !== -1).length);

  test("are each measured, identified and copied by their own", async () => {
    expect(await counts(dates())).toEqual(valid);
    expect((await dates().histogram()).map((band) => band.counts.reduce((a, b) => a + b))).toEqual(valid);
    const [[south, west], [north, east]] = await dates().getExtent();
    const { values } = await dates().identify((west + east) / 2, 0.9 * north + 0.1 * south);
    expect([values.b1, typeof values.b3]).toEqual([null, "number"]);
    const copy = await written(dates().math("+", 0).cast("int16"));
    expect(
      copy.bands.map((band, i) =>
        differences(
          band.map((value) => (value === copy.nodata ? -1 : value)),
          planes[i],
        ),
      ),
    ).toEqual([0, 0, 0]);
  });

  test.each([
    ["smooth", (chain) => chain.smooth(1.5)],
    ["gradient", (chain) => chain.gradient()],
    ["canny", (chain) => chain.canny(1, 10, 50)],
    ["rescale", (chain) => chain.rescale()],
    ["modulo", (chain) => chain.modulo(7).shiftScale(1, 2).unscale()],
    ["mask", (chain) => chain.mask("idxX > 20").extractROI(5, 5, 280, 270)],
    ["a warp", (chain) => chain.resample("nearest").orthoRectify(3857)],
    ["a cubic warp", (chain) => chain.orthoRectify(4326)],
    ["pansharpen", (chain) => inter.loadLocalRaster(singles[2]).pansharpen(chain)],
    ["segmentMean", (chain) => inter.loadLocalRaster(singles[2]).labelcc(80, 200).segmentMean(chain)],
  ])("give in %s what each gives alone", async (_, apply) => {
    const together = await valuesOf(apply(dates()));
    for (const [i, single] of singles.entries())
      expect(differences(together[i], (await valuesOf(apply(inter.loadLocalRaster(single))))[0])).toBe(0);
  });

  test("count in a result only if it uses them", async () => {
    const both = planes[0].filter((value, p) => value !== -1 && planes[1][p] !== -1).length;
    const scaled = () => dates().shiftScale(1, 1).smooth(1);
    expect(await counts(scaled().ndvi(2, 3))).toEqual([valid[1]]);
    expect(await counts(scaled().expression("b1 + b2"))).toEqual([both]);
    expect(await counts(scaled().bands(3, 1))).toEqual([valid[2], valid[0]]);
    expect(await counts(dates().mask("b1 > -5"))).toEqual([valid[0], both, valid[0]]);
    expect(await counts(dates().connectedComponents("abs(p1b1 - p2b1) < 9", { minsize: 0 }))).toEqual([valid[0]]);
    expect(await counts(dates().labelcc())).toEqual([both]);
  });

  test("keep their gaps out of each other's overviews", async () => {
    const tiff = await fromFile((await dates().write(at("overviews.tif"))).name);
    const halves = await (await tiff.getImage(1)).readRasters();
    await tiff.close();
    const expected = planes.map((plane) =>
      halves[0].map((_, q) => {
        const corner = 2 * Math.floor(q / 150) * width + 2 * (q % 150);
        const four = [0, 1, width, width + 1].map((step) => plane[corner + step]).filter((value) => value !== -1);
        return four.length === 0 ? -1 : Math.round(four.reduce((a, b) => a + b) / four.length);
      }),
    );
    expect(halves.map((half, i) => differences(half, expected[i]))).toEqual([0, 0, 0]);
  });

  test("reach a module as one mask, unless it asks for each band's", async () => {
    const operator = (name, rest) =>
      `{ name: "${name}", doc: "", params: [], trait: "pixel", describe: (input) => input, ${rest} }`;
    writeFileSync(
      at("masks.js"),
      `export default { name: "masks", description: "", operators: [
        ${operator("oneMask", "run: ([raster]) => ({ ...raster, mask: raster.mask?.map((valid, p) => (p ? valid : 0)) })")},
        ${operator("eachMask", "bandMasks: true, run: ([raster]) => raster")}] };`,
    );
    await inter.use(at("masks.js"));
    const pair = () => row(0, [1, 0, 3, 4], [1, 2, 0, 4]);
    expect(await valuesOf(pair().oneMask())).toEqual([
      [null, null, null, 4],
      [null, null, null, 4],
    ]);
    expect(await valuesOf(pair().eachMask())).toEqual([
      [1, null, 3, 4],
      [1, 2, null, 4],
    ]);
  });
});

describe("expressions", () => {
  const pair = () => row(-9, [-9, -9, 1, 1], [-9, 2, -9, 2]);
  test.each([
    ["b1 + b2", [null, null, null, 3]],
    ["b1 == -9 ? b2 : b1", [null, 2, 1, 1]],
    ["b1 > -9 ? b1 : 7", [7, 7, 1, 1]],
    ["b1 > 0 ? b1 : b2", [null, null, 1, 1]],
    ["valid(b1) + valid(b2)", [0, 1, 1, 2]],
    ["b1 > 0 || b2 > 0", [null, 1, 1, 1]],
    ["idxX", [0, 1, 2, 3]],
  ])("%s", async (text, expected) => {
    expect(await valuesOf(pair().expression(text))).toEqual([expected]);
  });

  test("what was masked is never taken for nodata", async () => {
    expect(await valuesOf(row(0, [0, 5, 9]).mask("b1 < 9").expression("b1 > 0 ? b1 : 0"))).toEqual([[null, 5, null]]);
  });

  test("BandMath fills one image's gaps from another, and math finds them too", async () => {
    const il = [row(-9, [-9, 1]), row(-9, [2, -9])];
    await inter.app("BandMath", { il, exp: "im1b1 == -9 ? im2b1 : im1b1", out: at("filled.tif") });
    expect([...(await readTiff(at("filled.tif"))).bands[0]]).toEqual([2, 1]);
    expect(await valuesOf(il[0].resample("bilinear").math("==", -9))).toEqual([[1, 0]]);
  });

  test("a float32's nodata is found by its digits, and NaN by comparing a band with itself", async () => {
    const floats = (nodata) => load({ width: 2, nodata, bands: [Float32Array.of(nodata, 5)] });
    expect(await valuesOf(floats(-9999.9).expression("b1 == -9999.9"))).toEqual([[1, 0]]);
    expect(await valuesOf(floats(Number.NaN).expression("b1 != b1 ? 0 : b1"))).toEqual([[0, 5]]);
  });
});

describe("unmask", () => {
  const pair = () => row(0, [0, 1, 0], [0, 0, 2]);

  test("takes a number, which is then no longer nodata, in a type that holds it", async () => {
    expect(await valuesOf(pair().unmask())).toEqual([
      [0, 1, 0],
      [0, 0, 2],
    ]);
    expect(await valuesOf(pair().band(1).unmask(70_000))).toEqual([[70_000, 1, 70_000]]);
    expect(await valuesOf(pair().band(1).unmask(0.5))).toEqual([[0.5, 1, 0.5]]);
  });

  test("takes a chain of one band, or of as many", async () => {
    expect(await valuesOf(pair().unmask(row(9, [0, 9, 9])))).toEqual([
      [0, 1, null],
      [0, null, 2],
    ]);
    expect(await valuesOf(pair().unmask(pair().bands(2, 1)))).toEqual([
      [null, 1, 2],
      [null, 1, 2],
    ]);
    await expect(
      pair()
        .unmask(pair().bands(1, 1, 1))
        .stats(),
    ).rejects.toThrow("unmask cannot pair the bands");
  });

  test.each([
    ["unmask", (chain) => chain.unmask(3)],
    ["valid()", (chain) => chain.expression("valid(b1)")],
    ["a test for nodata", (chain) => chain.math("==", 0)],
  ])("%s ends where the image does", async (_, fill) => {
    const image = (nodata) => load({ width: 40, nodata, bands: [new Uint8Array(1600).fill(1, 800)] });
    const [[south, west], [north, east]] = await image().getExtent();
    const wide = [
      [south - 0.01, west - 0.01],
      [north + 0.01, east + 0.01],
    ];
    expect(await counts(fill(image(0)), wide, { zoom: 14 })).toEqual(await counts(image(), wide, { zoom: 14 }));
  });
});

test("a file's nodata can be set and cleared, and that is saved with the chain", async () => {
  const path = writeTiff(at("stated.tif"), { width: 3, nodata: 1, bands: [Uint8Array.of(1, 2, 3)] });
  const reread = (...args) => valuesOf(inter.fromJSON(inter.loadLocalRaster(...args).toJSON()));
  expect(await reread(path)).toEqual([[null, 2, 3]]);
  expect(await reread(path, { nodata: 3 })).toEqual([[1, 2, null]]);
  expect(await reread(`${path}?&nodata=2`, { nodata: null })).toEqual([[1, 2, 3]]);
  expect(await reread(`${path}?&nodata=2`)).toEqual([[1, null, 3]]);
  expect(await counts(inter.loadLocalRaster(new File([readFileSync(path)], "a.tif"), { nodata: null }))).toEqual([3]);
  expect(() => inter.loadLocalRaster(path, { nodata: "0" })).toThrow("nodata must be a number or null");
  expect(() => inter.loadLocalRaster(`${path}?&nodata=nil`)).toThrow("nodata must be a number, or none");
});

test("a copy of a file that has a mask, and is given a nodata value, keeps both kinds of gap", async () => {
  const path = writeTiff(at("masked.tif"), { width: 3, bands: [Uint8Array.of(0, 5, 9)] });
  writeTiff(`${path}.msk`, { width: 3, bands: [Uint8Array.of(255, 255, 0)] });
  expect(await valuesOf(inter.loadLocalRaster(path, { nodata: 0 }))).toEqual([[null, 5, null]]);
});

test("an .aux.xml gives each band a nodata value of its own", async () => {
  const path = writeTiff(at("each.tif"), { width: 2, bands: [Uint8Array.of(1, 2), Uint8Array.of(1, 2)] });
  const bands = [1, 2].map((n) => `<PAMRasterBand band="${n}"><NoDataValue>${n}</NoDataValue></PAMRasterBand>`);
  writeFileSync(`${path}.aux.xml`, `<PAMDataset>${bands.join("")}</PAMDataset>`);
  expect(await valuesOf(inter.loadLocalRaster(path))).toEqual([
    [null, 2],
    [1, null],
  ]);
});

describe("no value is named nodata that a valid pixel holds", () => {
  const superimposed = async (values, extra) => {
    const inm = load({ width: values[0].length, bands: values.map((band) => Uint8Array.from(band)), ...extra });
    const keys = { inr: row(undefined, [5, 5, 5]), inm, interpolator: "nn", out: [at("fine.tif"), "uint8"] };
    await inter.app("Superimpose", keys, { onWarning() {} });
    return [(await readTiff(at("fine.tif"))).nodata, await valuesOf(inter.loadLocalRaster(at("fine.tif")))];
  };

  test("Superimpose names its fill value only if that is free", async () => {
    expect(await superimposed([[1, 2]])).toEqual([0, [[1, 2, null]]]);
    expect(await superimposed([[0, 1]])).toEqual([null, [[0, 1, null]]]);
    expect(
      await superimposed(
        [
          [0, 9],
          [9, 1],
        ],
        { nodata: 9 },
      ),
    ).toEqual([
      9,
      [
        [0, null, null],
        [null, 1, null],
      ],
    ]);
  });

  test("bands that use every value of their type are widened, with a warning", async () => {
    const ramp = (nodata) => load({ width: 256, nodata, bands: [new Uint8Array(256).map((_, p) => p)] });
    const { name, warnings } = await ramp(0).stack(ramp(255)).write(at("wide.tif"));
    expect(warnings).toEqual([expect.stringContaining("no uint8 is free to mark them, so the file holds uint16")]);
    expect((await inter.loadLocalRaster(name).stats()).map(({ min, max }) => [min, max])).toEqual([
      [1, 255],
      [0, 254],
    ]);
  });

  test.each(["tif", "png"])("one that is asked for in a .%s is named, with a warning", async (ending) => {
    const image = load({ width: 3, bands: [Uint8Array.of(7, 7, 1)] });
    expect((await image.write(at(`asked.${ending}`), { nodata: 7 })).warnings).toEqual([
      "The nodata value 7 is also held by 2 valid pixels, which will be read as invalid.",
    ]);
    expect((await image.write(at(`asked.${ending}`), { nodata: 8 })).warnings).toBeUndefined();
  });
});

test("a picture's pixel shows while any of its colours is valid", async () => {
  const colours = [
    [255, 255, 9],
    [255, 30, 9],
    [255, 20, 9],
  ].map((band) => Uint8Array.from(band));
  const picture = () => load({ width: 3, rgb: true, nodata: 255, bands: colours });
  const shown = [
    [0, 0, 0, 0],
    [255, 30, 20, 255],
    [9, 9, 9, 255],
  ];
  expect(coloursOf(await written(picture(), { values: false }))).toEqual(shown);
  const { name, warnings } = await picture().write(at("picture.png"));
  expect([...decode(readFileSync(name)).data]).toEqual(shown.flat());
  expect(warnings).toEqual([expect.stringContaining("in 1 pixel, some bands hold 255")]);
});

describe("a fourth band that is marked as alpha", () => {
  const bands = [
    [9, 9],
    [9, 9],
    [9, 9],
    [0, 27],
  ].map((band) => Uint8Array.from(band));
  const path = writeTiff(at("aerial.tif"), { width: 2, rgb: true, alpha: true, bands });
  const aerial = () => inter.loadLocalRaster(path);

  test("masks the others", async () => {
    expect([await counts(aerial()), await counts(aerial().band(1))]).toEqual([[1, 1, 1, 2], [1]]);
  });

  test("is data once the chain asks for it", async () => {
    for (const chain of [
      aerial(),
      aerial().smooth(0),
      aerial().bands(1, 2, 3, 4),
      inter.loadLocalRaster(`${path}?&bands=1:4,1`),
    ])
      expect(await valuesOf(chain.ndvi(1, 4))).toEqual([[-1, 0.5]]);
    await inter.app("BandMath", { il: [path], exp: "im1b4 - im1b1", out: at("maths.tif") });
    expect([...(await readTiff(at("maths.tif"))).bands[0]]).toEqual([-9, 18]);
  });

  test("is reported where a step takes all bands alike", async () => {
    expect((await aerial().labelcc().write(at("labels.tif"))).warnings).toEqual([
      expect.stringMatching(/Band 4 of .* is marked as alpha/),
    ]);
    expect((await aerial().bands(1, 2, 3).labelcc().write(at("labels.tif"))).warnings).toBeUndefined();
  });
});

describe("classes are never blended", () => {
  const random = seeded(5);
  const cover = () =>
    load({ width: 1024, nodata: 0, bands: [new Uint8Array(1024 ** 2).map(() => (random() < 0.5 ? 10 : 80))] });

  test("in the overviews that are written", async () => {
    const tiff = await fromFile((await cover().write(at("cover.tif"))).name);
    for (const level of [1, 2])
      expect(new Set((await (await tiff.getImage(level)).readRasters())[0])).toEqual(new Set([10, 80]));
    await tiff.close();
  });

  test.each([Uint8Array, Float32Array])("even if the blend of two is a third, in %o", async (Type) => {
    const classes = new Type(1024 ** 2).map((_, p) => (p < 4096 ? 2 : p & (Type === Uint8Array ? 2 : 1) ? 1 : 3));
    const { name } = await load({ width: 1024, bands: [classes] }).write(at("codes.tif"), { overviews: "average" });
    const [{ counts }] = await inter
      .loadLocalRaster(name)
      .histogram(undefined, { zoom: 11, bins: 3, range: [0.5, 3.5] });
    expect(counts[1]).toBeLessThan(0.02 * (counts[0] + counts[2]));
  });

  test("from averaged overviews that are read", async () => {
    const image = inter.loadLocalRaster((await cover().write(at("averaged.tif"), { overviews: "average" })).name);
    const far = async (chain) => new Set((await exported(chain, await image.getExtent(), 11)).bands[0]);
    expect(await far(image)).toEqual(new Set([0, 10, 80]));
    expect((await far(image.copy().resample("bilinear"))).size).toBeGreaterThan(100);
  });
});
