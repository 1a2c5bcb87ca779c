import { spawnSync } from "node:child_process";
import { copyFileSync, mkdirSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { expect, test } from "vitest";
import { useScratch } from "../support/tiff.ts";

const at = useScratch();
for (const folder of ["src/raster", "src/map", "workers"]) mkdirSync(at(folder), { recursive: true });
copyFileSync("package.json", at("package.json"));

test.each([
  ["raster", 'import { a } from "../kernels/a.ts";', ""],
  ["raster", '// import { a } from "../map/a.ts";', ""],
  ["map", 'import type { A } from "../../workers/jobs/a.ts";', ""],
  ["map", 'import { a } from "../../workers/jobs/a.ts";', "runs in the workers"],
  ["raster", '\nimport type {\n  A,\n} from "../map/a.ts";', "src/raster/a.ts:2 imports src/map/a.ts"],
  ["raster", "export * from '../map/a.ts';", "lies above"],
  ["raster", "const a = import(/* @vite-ignore */ `../map/a.ts`);", "lies above"],
  ["raster", 'import { host } from "#host";', "lies above"],
  ["raster", 'import "rasterbook";', "lies above"],
])("in src/%s, the linter takes %j to say %j", (folder, code, fault) => {
  for (const one of ["raster", "map"]) writeFileSync(at(`src/${one}/a.ts`), one === folder ? code : "");
  const { status, stderr } = spawnSync(process.execPath, [resolve("src/build/layers.js")], {
    cwd: at(),
    encoding: "utf8",
  });
  expect([status, stderr]).toEqual(fault ? [1, expect.stringContaining(fault)] : [0, ""]);
});
