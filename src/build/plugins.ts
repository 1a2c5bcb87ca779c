import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { resolve } from "node:path";
import type { Plugin } from "vite";
import { gazetteer } from "./gazetteer.ts";
import { compileKernels, kernelSources } from "./kernels.ts";
import { outlines } from "./outlines.ts";

/** The source of a module, by the path after "virtual:". */
function dataModule([name, index]: string[]): string {
  if (name === "gazetteer") return `export default ${JSON.stringify(gazetteer())}`;
  if (index) return `export default ${JSON.stringify(outlines()[Number(index)].rings)}`;
  const sets = outlines().map(
    ({ world, box }, i) => `{ world: ${world}, box: [${box}], load: () => import("virtual:outlines-${i}") }`,
  );
  return `export default [${sets}]`;
}

/** Data that is made from development dependencies at build time, and loaded on demand. */
export const embeddedData: Plugin = {
  name: "embedded-data",
  resolveId: (id) => (/^virtual:(gazetteer|outlines)/.test(id) ? `\0${id}` : undefined),
  load: (id) => (/^\0virtual:(gazetteer|outlines)/.test(id) ? dataModule(id.split(":")[1].split("-")) : undefined),
};

/** `import("base64:package/file.wasm")` gives a file's bytes as a module, so that a codec loads alike in any host. */
export const portableCodecs: Plugin = {
  name: "portable-codecs",
  enforce: "pre",
  resolveId: (id) => (id.startsWith("base64:") ? `\0${id}.js` : undefined),
  load(id) {
    const name = id.startsWith("\0base64:") && id.slice("\0base64:".length, -".js".length);
    return name
      ? `export default "${readFileSync(createRequire(import.meta.url).resolve(name), "base64")}"`
      : undefined;
  },
  // The codecs are handed their bytes, so their own ways of finding a file only get in the bundler's way.
  transform: {
    filter: { id: /node_modules.(@jsquash|@cornerstonejs)/ },
    handler: (code) =>
      code
        .replace(/new URL\("(\w+\.wasm)",import\.meta\.url\)\.href/, '"$1"')
        .replace(/ENVIRONMENT_IS_NODE ?= ?typeof/, "ENVIRONMENT_IS_NODE = false && typeof")
        .replace(/require\("(fs|path)"\)/g, "undefined"),
  },
};

/** In Node, geotiff's unused pool imports a shim that takes any worker thread for its own, and crashes it. */
export const withoutWebWorker: Plugin = {
  name: "without-web-worker",
  enforce: "pre",
  resolveId: (id) => (id === "web-worker" ? "\0web-worker" : undefined),
  load: (id) => (id === "\0web-worker" ? "export default undefined" : undefined),
};

/** The widget's scripts have no addresses. Their imports of one another are marked, for src/host/widget/kernel.ts to fill in. */
export const scriptsFromKernel: Plugin = {
  name: "scripts-from-kernel",
  generateBundle: {
    order: "post",
    handler(_, bundle) {
      for (const chunk of Object.values(bundle).filter((file) => file.type === "chunk")) {
        chunk.code = chunk.code.replace(/(import\(\s*)?["'`]\.\/([\w.-]+\.js)["'`]/g, (whole, dynamic, name) =>
          !bundle[name] ? whole : dynamic ? `RASTERBOOK_KERNEL.load("${name}"` : `"<script:${name}>"`,
        );
      }
    },
  },
};

/** The library starts its worker in the one form that every bundler knows, and that works with none. */
export const workerBeside: Plugin = {
  name: "worker-beside",
  enforce: "pre",
  transform: {
    filter: { id: /threads\.browser\.ts$/ },
    handler: (code) =>
      code.replace(/new Worker\(new URL\("[^"]*", import\.meta\.url\), \{ type: "module" \}\)/, "WORKER_BESIDE()"),
  },
  generateBundle: {
    order: "post",
    handler(_, bundle) {
      for (const chunk of Object.values(bundle).filter((file) => file.type === "chunk"))
        chunk.code = chunk.code.replace(
          "WORKER_BESIDE()",
          'new Worker(new URL("./worker.js", import.meta.url), { type: "module" })',
        );
    },
  },
};

/** A library preloads nothing, and webpack warns about the computed URLs in Vite's helper for it. */
export const withoutPreloading: Plugin = {
  name: "without-preloading",
  enforce: "pre",
  load: (id) => (id === "\0vite/preload-helper.js" ? "export const __vitePreload = (load) => load()" : undefined),
};

/** `virtual:kernels` is the WebAssembly that is built from src/kernels/wasm/index.ts. `virtual:kernels/<name>` is of another file there. */
export const compiledKernels: Plugin = {
  name: "compiled-kernels",
  resolveId: (id) => (id.startsWith("virtual:kernels") ? `\0${id}` : undefined),
  async load(id) {
    if (!id.startsWith("\0virtual:kernels")) return undefined;
    for (const path of kernelSources()) this.addWatchFile(resolve(path));
    // Hexadecimal keeps to the bytes' own boundaries, and so compresses better than base64.
    return `export default "${(await compileKernels(id.split("/")[1] ?? "index")).toString("hex")}"`;
  },
};
