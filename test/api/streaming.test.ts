import { mkdirSync, readdirSync, readFileSync } from "node:fs";
import fc from "fast-check";
import { afterEach, expect, test } from "vitest";
import { command } from "../support/command.ts";
import { labelByDefinition } from "../support/definition.ts";
import { inter, useFiles } from "../support/library.ts";
import { fields, seeded } from "../support/random.ts";
import { differences, readTiff, writeTiff } from "../support/tiff.ts";

const { at, load, written } = useFiles();
afterEach(() => inter.configure({ workers: null }));

function scene(width, height, seed, count = 2) {
  const random = seeded(seed);
  const gaps = Array.from(
    { length: width * height },
    (_, p) => random() < 0.01 || (p % width > 40 && p % width < 43 && p < 30 * width),
  );
  const bands = Array.from({ length: count }, (_, band) =>
    Uint16Array.from(fields(width, height, seed + band, { noise: 40 }), (value, p) => (gaps[p] ? 0 : value + 1)),
  );
  return { width, bands, nodata: 0 };
}

const FILTERS = {
  gradient: (p) => p.gradient(),
  smooth: (p) => p.smooth(1.5),
  mean: (p) => p.meanFilter(9),
  harris: (p) => p.harris(1, 1.5),
  canny: (p) => p.canny(1, 3, 20),
  rescale: (p) => p.rescale(0, 500),
  sharpen: (p) => p.copy().band(1).pansharpen(p),
  cut: (p) => p.extractROI(3, 5),
};
const LABELLINGS = {
  labelcc: (p) => p.labelcc(25, 60),
  diagonal: (p) => p.labelcc(15, 200, 8),
  components: (p) => p.connectedComponents({ expr: "distance < 20", minsize: 3, obia: "SHAPE_Roundness > 0.3" }),
  // The same label comes up in many places.
  scattered: (p) => p.expression("rint(b1 / 8) + 1000 * rint(idxX / 50)").cast("int32"),
};
const FOLLOWERS = {
  merge: (p, image) => p.mergeSmallRegions(12, image),
  filter: (p, image) => p.filterObjects("SHAPE_Size > 2 and STATS_Band1_Sigma < 14", image),
  relabel: (p) => p.relabel(),
};

const streamings = fc.record({
  type: fc.constantFrom("auto", "tiled", "stripped"),
  size: fc.oneof(
    fc.integer({ min: 16, max: 130 }).map((side) => `height&streaming:sizevalue=${side}`),
    fc.integer({ min: 2, max: 30 }).map((count) => `nbsplits&streaming:sizevalue=${count}`),
    fc.constant("auto"),
  ),
  ram: fc.constantFrom(1, 1, 2, 256),
  workers: fc.integer({ min: 1, max: 3 }),
});

test("any chain gives the same result under any block size, streaming mode, memory and number of workers", async () => {
  const cases = fc.record({
    width: fc.integer({ min: 20, max: 300 }),
    height: fc.integer({ min: 20, max: 300 }),
    seed: fc.nat(1000),
    filters: fc.array(fc.constantFrom(...Object.keys(FILTERS)), { maxLength: 2 }),
    labelling: fc.option(fc.constantFrom(...Object.keys(LABELLINGS)), { freq: 4 }),
    followers: fc.array(fc.constantFrom(...Object.keys(FOLLOWERS)), { maxLength: 2 }),
    ending: fc.constantFrom("tif", "tif", "geojson"),
    streaming: streamings,
  });
  const property = fc.asyncProperty(
    cases,
    async ({ width, height, seed, filters, labelling, followers, ending, streaming }) => {
      const image = load(scene(width, height, seed));
      let chain = filters.reduce((p, name) => FILTERS[name](p), image.copy());
      if (labelling) chain = followers.reduce((p, name) => FOLLOWERS[name](p, image), LABELLINGS[labelling](chain));
      const format = labelling ? ending : "tif";
      const result = async (keys, ram) =>
        readFileSync((await chain.write(at(`result.${format}?&${keys}`), { ram })).name);
      const whole = await result("streaming:type=none");
      inter.configure({ workers: streaming.workers });
      const streamed = await result(
        `streaming:type=${streaming.type}&streaming:sizemode=${streaming.size}`,
        streaming.ram,
      );
      expect(streamed.equals(whole)).toBe(true);
    },
  );
  await fc.assert(property, { seed: 2017, numRuns: 50, endOnFailure: true });
});

test("labelcc that is joined in groups of groups, from disk, gives the partition of the definition", async () => {
  const image = scene(300, 290, 3, 1);
  const mask = Uint8Array.from(image.bands[0], (value) => +(value > 0));
  const expected = labelByDefinition({ ...image, height: 290, mask }, { alpha: 12, omega: 45, connectivity: 4 });
  const name = at("groups.tif?&streaming:type=tiled&streaming:sizemode=height&streaming:sizevalue=16");
  const { bands } = await readTiff((await load(image).labelcc(12, 45).write(name, { ram: 1 })).name);
  expect(differences(bands[0], expected)).toBe(0);
});

test.each([2, 9, 400])("merging by pages to a size of %i equals merging in memory", async (minsize) => {
  const chain = load(scene(520, 400, 8))
    .connectedComponents({ expr: "distance < 14", minsize: 1 })
    .mergeSmallRegions(minsize);
  const [whole, paged] = [await written(chain, { ram: 4096 }), await written(chain, { ram: 1 })];
  expect(new Set(whole.bands[0]).size).toBeGreaterThan(20);
  expect(differences(paged.bands[0], whole.bands[0])).toBe(0);
});

test("a piece that is cut from a segmentation has the whole image's labels", async () => {
  const labels = load(scene(300, 280, 5)).labelcc(25, 60);
  const [whole] = (await written(labels)).bands;
  const expected = Array.from({ length: 40 * 30 }, (_, p) => whole[(245 + Math.floor(p / 40)) * 300 + 250 + (p % 40)]);
  const boxed = await readTiff((await labels.write(at("box.tif?&box=250:245:40:30"))).name);
  expect([differences(boxed.bands[0], expected), boxed.corner]).toEqual([0, [362500, 4827550]]);
  expect(differences((await written(labels.copy().extractROI(250, 245, 40, 30))).bands[0], expected)).toBe(0);
});

const big = writeTiff(at("big.tif"), scene(900, 700, 1, 1));
const segment = (env, ...keys) =>
  command("ConstrainedConnectivity", "-in", big, "-out", at("labels.tif"), ...keys, { env });

test("a command spills when its memory is small, and leaves no temporary file", () => {
  mkdirSync(at("tmp"));
  const env = { TMPDIR: at("tmp"), OTB_LOGGER_LEVEL: "DEBUG" };
  expect(segment(env).stderr).toMatch(/RAM: 256 MiB. Spilled: 0.0 MiB/);
  expect(segment({ ...env, OTB_MAX_RAM_HINT: "2" }).stderr).toMatch(/RAM: 2 MiB. Spilled: [1-9]/);
  expect(segment({ ...env, OTB_MAX_RAM_HINT: "2" }, "-ram", 3).stderr).toMatch(/RAM: 3 MiB/);
  expect(readdirSync(at("tmp"))).toEqual([]);
});

test("a temporary folder that is not there is named, and no output appears", () => {
  const { status, stderr } = command("ConstrainedConnectivity", "-in", big, "-out", at("none.tif"), "-ram", 1, {
    env: { TMPDIR: at("absent") },
  });
  expect([status, stderr]).toEqual([1, expect.stringMatching(/absent.*no such file or folder/)]);
  expect(readdirSync(at()).filter((name) => name.includes("none"))).toEqual([]);
});

test("the environment sets the workers and the messages, and a value that makes no sense is reported", () => {
  const debug = { OTB_LOGGER_LEVEL: "debug" };
  const large = writeTiff(at("large.tif"), { width: 1600, bands: [new Uint8Array(1600 ** 2)] });
  const copy = (env) => command("Convert", "-in", large, "-out", at("copy.tif"), { env: { ...debug, ...env } }).stderr;
  expect(copy({ ITK_GLOBAL_DEFAULT_NUMBER_OF_THREADS: "3" })).toContain("Workers: 3.");
  expect(copy({ ITK_GLOBAL_DEFAULT_NUMBER_OF_THREADS: "3", RASTERBOOK_NUM_THREADS: "1" })).toContain("Workers: 1.");
  expect(copy({ GDAL_NUM_THREADS: "3", OPJ_NUM_THREADS: "5" })).toContain("Workers: 3.");
  expect(copy({ OPJ_NUM_THREADS: "5" })).toContain("Workers: 5.");
  expect(copy({ GDAL_NUM_THREADS: "3", RASTERBOOK_NUM_THREADS: "1" })).toContain("Workers: 1.");
  const { status, stderr } = segment({ OTB_MAX_RAM_HINT: "lots", OTB_LOGGER_LEVEL: "WARNING" });
  expect([status, stderr]).toEqual([
    0,
    'Warning: OTB_MAX_RAM_HINT is ignored: it must be a whole number above 0, not "lots".\n',
  ]);
  expect(segment({ OTB_MAX_RAM_HINT: "lots", OTB_LOGGER_LEVEL: "CRITICAL" }).stderr).toBe("");
});
