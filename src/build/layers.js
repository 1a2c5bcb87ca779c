// Refuses an import that goes up the layers. Each folder is one, so no circle can cross folders. Types count too.
import { readdirSync, readFileSync } from "node:fs";
import { posix } from "node:path";

/** From the bottom up. A name with no ending is a folder, without the folders in it. */
const LAYERS = `
  src/errors.ts src/runtime
  src/kernels/wasm src/kernels src/kernels/expression src/kernels/objects src/kernels/constrained
  src/crs src/raster
  src/host src/host/browser src/host/node src/host/widget
  src/io/bytes src/io/codecs src/io/image src/io/formats/tiff src/io/sidecars
  src/io/formats/png src/io/formats/jp2 src/io/formats/vrt src/io/formats src/io/vector src/io
  src/definition src/colours src/operators/bands src/operators/filters src/operators/objects src/operators src/registry
  src/catalog src/chain src/messages
  workers/compute workers/jobs
  src/engine/pool src/engine/sources src/engine/plan src/engine/evaluate
  src/engine/view src/engine/measure src/engine/export
  src/builders src/applications/definition src/module.ts src/applications src/modules
  src/map/dom src/map/layers src/map/controls src/map
  src workers
  src/cli src/python src/widget src/notebook
  src/build
`
  .trim()
  .split(/\s+/);

const IMPORT = /(?:\bfrom|\bimport)\s*\(?\s*"([.#][^"?]+)/g;
const { imports: byPlatform } = JSON.parse(readFileSync("package.json", "utf8"));

/** @type {(file: string) => string} */
const layerOf = (file) => (LAYERS.includes(file) ? file : posix.dirname(file));

/** @type {(file: string) => string[]} */
const importsOf = (file) =>
  Array.from(readFileSync(file, "utf8").matchAll(IMPORT), ([, name]) =>
    name.startsWith("#") ? Object.values(byPlatform[name]).map(posix.normalize) : posix.join(file, "..", name),
  ).flat();

/** @type {(file: string) => string[]} */
function faultsIn(file) {
  const own = LAYERS.indexOf(layerOf(file));
  if (own < 0) return [`${file}: its folder is not among the layers in src/build/layers.js.`];
  return importsOf(file)
    .filter((other) => LAYERS.indexOf(layerOf(other)) > own)
    .map((other) => `${file} imports ${other}, but ${layerOf(other)} lies above ${layerOf(file)}.`);
}

const faults = ["src", "workers"]
  .flatMap((root) => readdirSync(root, { recursive: true }).map((name) => `${root}/${name}`.replaceAll("\\", "/")))
  .filter((file) => /\.[jt]s$/.test(file) && !file.startsWith("src/modules/template/"))
  .flatMap(faultsIn);
for (const fault of faults) console.error(fault);
process.exitCode = faults.length > 0 ? 1 : 0;
