import type { UserConfig } from "vite";
import { defineConfig } from "vitest/config";
import { embeddedData, portableCodecs, withoutWebWorker } from "./src/build/plugins.ts";

/** Every script lies one folder below `dist`, so that each finds the sample at `../sample`. */
const flat = { entryFileNames: "[name].js", chunkFileNames: "[name]-[hash].js" };

const BUILDS: Record<string, UserConfig["build"]> = {
  /** The page, as a static site. It comes first, because it empties `dist`. */
  production: {},
  browser: {
    outDir: "dist/browser",
    assetsDir: "",
    copyPublicDir: false,
    rolldownOptions: { input: { index: "src/index.ts" }, preserveEntrySignatures: "strict", output: flat },
    modulePreload: false,
  },
  node: {
    outDir: "dist/node",
    copyPublicDir: false,
    ssr: true,
    // Each command parses it in every thread.
    minify: true,
    rolldownOptions: {
      input: { index: "src/index.node.ts", worker: "workers/node.ts", cli: "src/cli/main.ts" },
      output: flat,
    },
  },
  bench: {
    outDir: "node_modules/.cache/bench",
    copyPublicDir: false,
    ssr: "bench/main.ts",
    rolldownOptions: { output: { entryFileNames: "main.mjs" } },
  },
};

export default defineConfig(({ mode }) => ({
  base: "./",
  logLevel: mode === "development" ? "info" : "warn",
  plugins: [embeddedData, withoutWebWorker, portableCodecs],
  // Each worker loads a few files instead of hundreds.
  ssr: mode === "node" ? { noExternal: true } : {},
  worker: { format: "es", plugins: () => [portableCodecs] },
  build: {
    target: "es2023",
    license: { fileName: "licenses.md" },
    chunkSizeWarningLimit: 5000,
    reportCompressedSize: false,
    ...BUILDS[mode],
    rolldownOptions: { checks: { pluginTimings: false }, ...BUILDS[mode]?.rolldownOptions },
  },
  test: {
    env: { RASTERBOOK_OFFLINE: "1" },
    testTimeout: 120_000,
    hookTimeout: 120_000,
    // The built package starts workers from its own files, so it must load as Node would load it.
    server: { deps: { external: [/\/dist\/node\//] } },
    include: [mode === "peers" ? "test/peers/**/*.test.ts" : "test/{unit,api,browser}/**/*.test.ts"],
    globalSetup: mode === "peers" ? "test/peers/require-peers.ts" : [],
  },
}));
