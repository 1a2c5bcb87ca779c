/* Random rasters that GDAL makes, read, measured, copied and warped by both. RASTERBOOK_SEEDS=<first>:<count> runs others. */
import { expect, test } from "vitest";
import { inter, useFiles } from "../support/library.ts";
import { run } from "../support/peers.ts";
import { seeded } from "../support/random.ts";

const { at } = useFiles();
const [FIRST, COUNT] = (process.env.RASTERBOOK_SEEDS ?? "0:60").split(":").map(Number);
const BATCH = 10;
const gdal = (...args) =>
  JSON.parse(run(process.env.GDAL_PYTHON ?? "/usr/bin/python3", "test/support/differential.py", args));

const LAYOUTS = [
  "",
  "",
  "TILED=NO",
  "TILED=NO COMPRESS=NONE BLOCKYSIZE=5",
  "TILED=NO BLOCKYSIZE=300 COMPRESS=LZW",
  "BLOCKSIZE=512",
  "BLOCKXSIZE=48 BLOCKYSIZE=128",
];

function expectStats(own, expected, about) {
  expect
    .soft(
      own.map(({ count }) => count),
      about,
    )
    .toEqual(expected.map(({ count }) => count));
  for (const [i, { count, min, max, mean, std }] of expected.entries()) {
    if (count === 0) continue;
    expect.soft([own[i].min, own[i].max], about).toEqual([min, max]);
    const error = Math.max(Math.abs(own[i].mean - mean), Math.abs(own[i].std - std));
    expect.soft(error, about).toBeLessThanOrEqual(1e-12 * Math.max(-min, max));
  }
}

async function writeResults(seed) {
  const random = seeded(Math.imul(seed, 2654435761));
  const pick = (choices) => choices[Math.floor(random() * choices.length)];
  const options = pick(LAYOUTS).replace(/ ?(\S+)/g, "&gdal:co:$1");
  const image = () => inter.loadLocalRaster(at(`${seed}.tif`));
  await inter.app(
    "Convert",
    { in: image(), out: at(`${seed}-copy.tif${options && `?${options}`}`) },
    { onWarning() {} },
  );
  for (const [end, method] of Object.entries({ near: "nearest", fine: "bilinear" })) {
    const grid = inter.loadLocalRaster(at(`${seed}-${end}-grid.tif`));
    await image()
      .resample(method)
      .superimpose(grid)
      .write(at(`${seed}-${end}.tif`));
  }
}

const batches = Array.from({ length: Math.ceil(COUNT / BATCH) }, (_, i) => FIRST + i * BATCH);

test.each(batches)("the rasters from seed %i on give GDAL's statistics, copies and warps", async (first) => {
  const cases = gdal("make", at(), first, BATCH);
  for (const { seed, about, stats } of cases) {
    expectStats(await inter.loadLocalRaster(at(`${seed}.tif`)).stats(), stats, `${seed}: ${about}`);
    await writeResults(seed);
  }
  const faults = gdal("check", at(), ...cases.map(({ seed }) => seed));
  for (const { seed, about } of cases) expect.soft(faults[seed], `${seed}: ${about}`).toEqual({});
});
