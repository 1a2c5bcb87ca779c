/* `npm run bench`. docs/performance.md gives the method and the current figures. */
import { cpus } from "node:os";
import { join } from "node:path";
import { host } from "#host";
import { openRaster } from "../src/io/open.ts";
import { baselineLabelcc } from "./baseline.ts";
import { labelInBlocks } from "./blocks.ts";
import { race } from "./timing.ts";

const ROUNDS = 9;
const TARGET = 2;

const data = process.env.RASTERBOOK_DATA;
if (!data) {
  console.error("Set RASTERBOOK_DATA to the folder of test data: the benchmark runs on its Toulouse scene.");
  process.exit(1);
}

const path = join(data, "catalog/sentinel-2-l2a/S2A_31TCJ_20221116_L2A/B04.tif");
const file = await openRaster(await host.locate(path, undefined));
const { grid } = file.info;
const image = { grid, ...(await file.read(0, grid, [0])) };
const contenders = [
  (): Uint32Array => baselineLabelcc(image.bands[0] as Uint16Array, grid.width, 256, 1024),
  (): Promise<Uint32Array> => labelInBlocks(image, { alpha: 256, omega: 1024, connectivity: 4 }),
];
const [expected, actual] = await Promise.all(contenders.map((run) => run()));
if (expected.some((label, p) => label !== actual[p])) throw new Error("The two methods give different labels.");

const [baseline, ours] = await race(contenders, ROUNDS);
console.log(`${cpus()[0].model}, Node ${process.versions.node}; medians of ${ROUNDS} alternating runs, equal labels`);
console.log(`labelcc(256, 1024) on the Toulouse B04, ${grid.width} × ${grid.height}, one thread`);
console.log(
  `  baseline ${baseline.toFixed(0)} ms, in blocks ${ours.toFixed(0)} ms: ${(baseline / ours).toFixed(2)}× (target ${TARGET}×)`,
);
if (baseline / ours < TARGET) process.exitCode = 1;
