import { availableParallelism } from "node:os";
import { defaultClientConditions, type UserConfig } from "vite";
import { defineConfig } from "vitest/config";
import { byNeed, byThread } from "./src/build/chunks.ts";
import { manual } from "./src/build/manual.ts";
import {
  compiledKernels,
  embeddedData,
  portableCodecs,
  scriptsFromKernel,
  withoutPreloading,
  withoutWebWorker,
  workerBeside,
} from "./src/build/plugins.ts";

/** Every script lies one folder below `dist`, so that each finds the sample at `../sample`. */
const flat = { entryFileNames: "[name].js", chunkFileNames: "[name]-[hash].js" };

/** A program that only the project itself runs. */
const script = (name: string, main: string): UserConfig["build"] => ({
  outDir: `node_modules/.cache/${name}`,
  copyPublicDir: false,
  ssr: true,
  rolldownOptions: { input: { main, worker: "workers/node.ts" }, output: flat },
});

const BUILDS: Record<string, UserConfig["build"]> = {
  /** The page, as a static site. It comes first, because it empties `dist`. */
  production: {},
  browser: {
    outDir: "dist/browser",
    assetsDir: "",
    copyPublicDir: false,
    rolldownOptions: {
      input: { index: "src/index.ts", module: "src/module.ts", worker: "workers/browser.ts" },
      preserveEntrySignatures: "allow-extension",
      output: { ...flat, codeSplitting: { includeDependenciesRecursively: false, groups: [{ name: byThread() }] } },
    },
    modulePreload: false,
  },
  node: {
    outDir: "dist/node",
    copyPublicDir: false,
    ssr: true,
    rolldownOptions: {
      input: {
        index: "src/index.node.ts",
        worker: "workers/node.ts",
        cli: "src/cli/main.ts",
        bridge: "src/python/bridge.ts",
        module: "src/module.ts",
        testing: "src/testing.ts",
      },
      preserveEntrySignatures: "allow-extension",
      output: {
        ...flat,
        // Each command parses it in every thread. But Node prints the line that throws, and a stack needs names.
        minify: { compress: true, mangle: { keepNames: true }, codegen: { removeWhitespace: false } },
        comments: false,
        codeSplitting: { includeDependenciesRecursively: false, groups: [{ name: byNeed() }] },
      },
    },
  },
  widget: {
    outDir: "dist/widget",
    copyPublicDir: false,
    modulePreload: false,
    rolldownOptions: {
      input: { loader: "src/widget/loader.ts", view: "src/widget/view.ts", worker: "workers/widget.ts" },
      preserveEntrySignatures: "strict",
      output: flat,
    },
  },
  python: script("python", "src/build/python.ts"),
  bench: script("bench", "bench/main.ts"),
  pictures: script("pictures", "docs/pictures/make.ts"),
};

/** What a page loads on demand, a command may always need. */
const checks = { pluginTimings: false, ineffectiveDynamicImport: false };

const SUITES: Record<string, object> = {
  peers: { include: ["test/peers/*.test.ts"], globalSetup: "test/peers/require-peers.ts" },
  package: { include: ["test/package/*.test.ts"], testTimeout: 400_000, hookTimeout: 400_000 },
  long: { include: ["test/long/*.test.ts"] },
  engines: { include: ["test/engines/*.test.ts"] },
  python: { include: ["test/python/*.test.ts"], globalSetup: "test/python/install.ts" },
};

export default defineConfig(({ mode }) => ({
  base: "./",
  logLevel: mode === "development" ? "info" : "warn",
  plugins: [
    compiledKernels,
    embeddedData,
    withoutWebWorker,
    portableCodecs,
    (mode === "production" || mode === "development") && manual,
    mode === "widget" && scriptsFromKernel,
    mode === "browser" && [workerBeside, withoutPreloading],
  ],
  resolve: { conditions: [...(mode === "widget" ? ["widget"] : []), ...defaultClientConditions] },
  // Each worker loads a few files instead of hundreds.
  ssr: { noExternal: mode === "node" || (mode === "bench" ? ["geotiff"] : []) },
  worker: { format: "es", plugins: () => [compiledKernels, portableCodecs], rolldownOptions: { checks } },
  build: {
    target: "es2023",
    license: { fileName: "licenses.md" },
    chunkSizeWarningLimit: 5000,
    reportCompressedSize: false,
    ...BUILDS[mode],
    rolldownOptions: { checks, ...BUILDS[mode]?.rolldownOptions },
  },
  test: {
    env: { RASTERBOOK_OFFLINE: "1" },
    maxWorkers: Math.max(2, availableParallelism() >> 1),
    testTimeout: 120_000,
    hookTimeout: 120_000,
    // The built package starts workers from its own files, so it must load as Node would load it.
    server: { deps: { external: [/\/dist\/node\//] } },
    ...(SUITES[mode] ?? { include: ["test/{unit,api,browser}/**/*.test.ts"] }),
  },
}));
