/* Constrained connectivity, from decoded pixels to labels in order. */
import { readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { host } from "#host";
import { core } from "../src/builders/inter.ts";
import { Evaluation } from "../src/engine/evaluate/evaluation.ts";
import { plan } from "../src/engine/plan/plan.ts";
import { pool } from "../src/engine/pool/current.ts";
import { openRaster } from "../src/io/open.ts";
import type { Grid } from "../src/raster/grid.ts";
import { paste, type Raster } from "../src/raster/raster.ts";
import { baselineLabelcc } from "./baseline.ts";
import { labelInBlocks } from "./blocks.ts";
import { run } from "./processes.ts";
import { mustAgree, reportSerial, reportSpeed } from "./report.ts";
import { aignan, folder, toulouse } from "./scenes.ts";
import { race } from "./timing.ts";

export async function readBand(path: string): Promise<Raster> {
  const file = await openRaster(await host.locate(path, undefined));
  const { grid } = file.info;
  const { bands, mask } = await file.read(0, grid, [0]);
  return { grid, bands, mask };
}

/** After the first run, the workers' caches hold the decoded pixels. */
async function labelInWorkers(path: string, grid: Grid): Promise<Uint32Array> {
  const labels = new Uint32Array(grid.width * grid.height);
  const stage = await plan(core.loadLocalRaster(path).labelcc(256, 1024).toLayer().chain);
  await new Evaluation(grid).each(stage, async (recipe, options) => {
    const block = await pool.run("evaluate", recipe, { ...options, give: true });
    paste(labels, grid, block.bands[0], block.grid);
  });
  return labels;
}

export async function labelcc(): Promise<void> {
  core.configure({ workers: 2 });
  const scenes = [
    ["Toulouse", toulouse("B04"), 7.5],
    ["Aignan", aignan("B04"), 6],
  ] as const;
  for (const [name, path, least] of scenes) {
    const image = await readBand(path);
    const values = Uint16Array.from(image.bands[0]);
    const contenders = [
      (): Uint32Array => baselineLabelcc(values, image.grid.width, 256, 1024),
      (): Promise<Uint32Array> => labelInBlocks(image, { alpha: 256, omega: 1024, connectivity: 4 }),
      (): Promise<Uint32Array> => labelInWorkers(path, image.grid),
    ];
    writeFileSync(join(folder, "values.bin"), values);
    const script = [process.env.PYTHON ?? "python3", resolve("bench/with_higra.py"), image.grid.width, 256, 1024];
    const higra = Number(run(script, folder).output);
    const expected = new Uint32Array(readFileSync(join(folder, "higra.bin")).buffer);
    for (const contender of contenders)
      mustAgree(
        (await contender()).every((label, p) => label === expected[p]),
        "labelcc",
      );
    const [baseline, alone, shared] = await race(contenders, 15);
    reportSpeed(`labelcc(256, 1024) on ${name}, one thread`, "baseline", baseline.seconds, alone.seconds, least);
    reportSpeed("The same", "Higra", higra, alone.seconds);
    reportSpeed("The same on two workers", "one thread", alone.seconds, shared.seconds, 1.6);
    reportSerial(shared);
  }
}
