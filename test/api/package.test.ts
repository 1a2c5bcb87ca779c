import { execFileSync, execSync } from "node:child_process";
import { cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { readTiff, useScratch } from "../support/tiff.ts";

const at = useScratch();

// The tarball is unpacked beside links to its declared dependencies alone, so this needs no network.
beforeAll(() => {
  const manifest = JSON.parse(readFileSync("package.json", "utf8"));
  // Packing in place would build again, under the other tests' feet.
  for (const name of ["dist", "NOTICE.md"]) cpSync(name, at("source", name), { recursive: true });
  writeFileSync(at("source/package.json"), JSON.stringify({ ...manifest, scripts: {} }));
  const tarball = execSync("npm pack --silent --offline", { cwd: at("source"), encoding: "utf8" }).trim();
  mkdirSync(at("app/node_modules/rasterbook"), { recursive: true });
  execFileSync("tar", ["xf", at("source", tarball), "--strip-components=1", "-C", at("app/node_modules/rasterbook")]);
  for (const name of Object.keys(manifest.dependencies)) {
    mkdirSync(dirname(at("app/node_modules", name)), { recursive: true });
    symlinkSync(resolve("node_modules", name), at("app/node_modules", name), "junction");
  }
});

const PROGRAM = `
  import { inter } from "rasterbook";
  const segments = inter.ImageCollection("SAMPLE_DEM").process().labelcc(5, { omega: 20 });
  await segments.write("labels.tif");
`;

test("the packed package imports in Node, computes in workers, and lets the program end", async () => {
  execFileSync(process.execPath, ["--input-type=module", "-e", PROGRAM], { cwd: at("app"), timeout: 100_000 });
  expect(await readTiff(at("app/labels.tif"))).toMatchObject({ width: 403, height: 344, nodata: 0 });
});

test("its types know each operator's parameters", () => {
  const wrong = ['labelcc("5")', "labelcc({ alfa: 1 })", "modulo()", "sharpen()"];
  const lines = wrong.map((call) => `// @ts-expect-error\nsegments.${call};`);
  writeFileSync(
    at("app/main.mts"),
    `${PROGRAM}\nsegments.bands(1, "red").scale(0, 1).hillshade();\n${lines.join("\n")}`,
  );
  const flags = ["--noEmit", "--strict", "--module", "nodenext", "--target", "es2023", "main.mts"];
  const check = () =>
    execFileSync(process.execPath, [resolve("node_modules/typescript/bin/tsc"), ...flags], {
      cwd: at("app"),
      encoding: "utf8",
    });
  expect(check()).toBe("");
});
