/* The images that the benchmark works on. What it makes of them lies in a temporary folder. */
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { type Command, run } from "./processes.ts";

export const data = (...names: string[]): string => resolve(process.env.RASTERBOOK_DATA as string, ...names);
export const toulouse = (band: string): string => data("catalog/sentinel-2-l2a/S2A_31TCJ_20221116_L2A", `${band}.tif`);
export const aignan = (band: string): string => data("catalog/sentinel-2-l2a/S2B_30TYP_20181023_L2A", `${band}.tif`);

export const folder = mkdtempSync(join(tmpdir(), "rasterbook-bench-"));
process.on("exit", () => rmSync(folder, { recursive: true, force: true }));

/** Runs a question of bench/images.py. */
export const python = (...words: Command): string =>
  run([process.env.GDAL_PYTHON ?? "/usr/bin/python3", resolve("bench/images.py"), ...words], folder).output;

/** Some bands in one file of `side` × `side` pixels, filled with their mirror images. With no side, their own size. */
export function mirrored(name: string, bands: string[], side = 0, ...options: string[]): string {
  if (!existsSync(join(folder, name))) python("mirror", name, side, options.join(), ...bands);
  return name;
}

export const largeBand = (side: number): string =>
  mirrored(`B04-${side}.tif`, [toulouse("B04")], side, "TILED=YES", "COMPRESS=DEFLATE", "PREDICTOR=2");
