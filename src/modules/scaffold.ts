/* Writes a new module that works, from the template. */
import { existsSync, mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { builtInApplications } from "../applications/built-in.ts";
import type { Module } from "../applications/definition/module.ts";
import { core } from "../builders/inter.ts";
import { quote, RasterbookError } from "../errors.ts";
import { modules } from "../registry/registry.ts";
import { checkClashes, ENGINE, PACKAGE_NAME } from "./check.ts";
import types from "./template/index.d.ts?raw";
import code from "./template/index.js?raw";
import readme from "./template/README.md?raw";
import test from "./template/test/baseline.test.js?raw";

const [WIDTH, HEIGHT] = [300, 20];
/** How far a square of radius 2 spans along an axis, within the image. */
const span = (axis: string, length: number): string => `(min(${axis} + 2, ${length - 1}) - max(${axis} - 2, 0))`;

/** Returns the folder, which is named as the module is. */
export async function scaffold(name: string): Promise<string> {
  const folder = name.replace(/^@.*\//, "");
  const operator = folder.replace(/^rasterbook-/, "").replace(/[^a-z\d]+(.?)/gi, (_, next) => next.toUpperCase());
  if (!PACKAGE_NAME.test(name) || !/^[a-z]/.test(operator) || name === ENGINE.name)
    throw new RasterbookError(
      "ArgumentError",
      `${quote(name)} cannot name a module. Take a package's name that starts with a small letter, such as local-range.`,
    );
  if (existsSync(folder)) throw new RasterbookError("WriteError", `${quote(folder)} is there already.`);
  const application = operator[0].toUpperCase() + operator.slice(1);
  checkClashes({ name, operators: [{ name: operator }], applications: [{ name: application }] } as unknown as Module, [
    builtInApplications,
    ...modules.values(),
  ]);

  const manifest = {
    name,
    version: "0.1.0",
    type: "module",
    keywords: ["rasterbook-module"],
    exports: { types: "./index.d.ts", default: "./index.js" },
    files: ["index.js", "index.d.ts"],
    scripts: { test: "node --test" },
    peerDependencies: { rasterbook: `>=${ENGINE.version}` },
    peerDependenciesMeta: { rasterbook: { optional: true } },
  };
  const words: Record<string, string> = {
    "example-module": name,
    exampleOperator: operator,
    ExampleApplication: application,
    ENGINE_VERSION: ENGINE.version,
  };
  const filled = (text: string): string =>
    text.replace(new RegExp(Object.keys(words).join("|"), "g"), (word) => words[word]);
  const files = {
    "package.json": `${JSON.stringify(manifest, null, 2)}\n`,
    ".gitignore": "node_modules\n",
    "index.js": filled(code),
    "index.d.ts": filled(types),
    "README.md": filled(readme),
    "test/baseline.test.js": filled(test),
  };
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), text);
  }
  const images = { input: "3 * idxX + 5 * idxY", baseline: `3 * ${span("idxX", WIDTH)} + 5 * ${span("idxY", HEIGHT)}` };
  for (const [image, formula] of Object.entries(images))
    await core
      .ImageCollection("SAMPLE_DEM")
      .process()
      .extractROI(0, 0, WIDTH, HEIGHT)
      .expression(formula)
      .write(join(folder, `test/${image}.tif`));
  mkdirSync(join(folder, "node_modules"));
  symlinkSync(
    fileURLToPath(new URL(/* @vite-ignore */ "../..", import.meta.url)),
    join(folder, "node_modules", ENGINE.name),
    "junction",
  );
  return folder;
}
