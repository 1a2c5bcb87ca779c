/* Constrained connectivity, from decoded pixels to labels in order. */
import { host } from "#host";
import { openRaster } from "../src/io/open.ts";
import { baselineLabelcc } from "./baseline.ts";
import { labelInBlocks } from "./blocks.ts";
import { mustAgree, report, seconds } from "./report.ts";
import { toulouse } from "./scenes.ts";
import { race } from "./timing.ts";

export async function labelcc(): Promise<void> {
  const file = await openRaster(await host.locate(toulouse("B04"), undefined));
  const { grid } = file.info;
  const image = { grid, ...(await file.read(0, grid, [0])) };
  const contenders = [
    (): Uint32Array => baselineLabelcc(image.bands[0] as Uint16Array, grid.width, 256, 1024),
    (): Promise<Uint32Array> => labelInBlocks(image, { alpha: 256, omega: 1024, connectivity: 4 }),
  ];
  const [expected, actual] = await Promise.all(contenders.map((run) => run()));
  mustAgree(
    expected.every((label, p) => label === actual[p]),
    "labelcc",
  );
  const [baseline, ours] = await race(contenders, 9);
  report(
    "labelcc(256, 1024) on Toulouse, one thread",
    `baseline ${seconds(baseline)}, ours ${seconds(ours)}`,
    baseline / ours,
    "×",
    { least: 2 },
  );
}
