import { cpSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { gzipSync } from "node:zlib";
import { beforeAll, expect, test } from "vitest";
import webpack from "webpack";
import { useBrowser } from "../support/browser.ts";
import { drawnColours, soon } from "../support/notebook.ts";
import { installIn, pack, tool } from "../support/package.ts";
import { fields } from "../support/random.ts";
import { startServer } from "../support/served.ts";
import { serveLogged } from "../support/server.ts";
import { useScratch, writeTiff } from "../support/tiff.ts";

const at = useScratch();
const app = at("app");
const { newPage } = useBrowser();

const page = (script) => `<!doctype html><meta charset="utf-8"><link rel="icon" href="data:,">
  <div id="own" style="height: 300px"></div><div id="theirs" style="height: 300px"></div>${script}`;

/** One map of ours, and one of the app's own Leaflet, whose image needs the table of CRSs and proj4 in a worker. */
const program = (leaflet, rasterbook) => `
  import * as L from "${leaflet}";
  import { inter } from "${rasterbook}";
  inter.configure({ offline: true });
  async function show(map, chain) {
    map.addLayer(chain);
    await map.zoomToImageExtent(chain);
    await map.idle();
  }
  window.done = Promise.all([
    show(inter.Map("own"), inter.loadLocalRaster("utm.tif").labelcc(20, 60)),
    show(inter.Map(L.map("theirs").setView([0, 0], 2)), inter.loadLocalRaster("lambert.tif").gradient()),
  ]);`;

beforeAll(() => {
  installIn(app, pack(at("source")));
  mkdirSync(join(app, "public"));
  const image = { width: 400, bands: [Uint16Array.from(fields(400, 300, 1))] };
  writeTiff(join(app, "public/utm.tif"), image);
  writeTiff(join(app, "public/lambert.tif"), { ...image, epsg: 2154, corner: [570_000, 6_280_000] });
  writeFileSync(join(app, "main.js"), program("leaflet", "rasterbook"));
  writeFileSync(join(app, "index.html"), page('<script type="module" src="./main.js"></script>'));
});

const serve = (folder) =>
  serveLogged(folder, (request, response) => {
    response.setHeader(
      "Content-Type",
      /\.js$/.test(request.url)
        ? "text/javascript"
        : /\.html$/.test(request.url)
          ? "text/html"
          : "application/octet-stream",
    );
  });

async function expectMaps(url) {
  const tab = await newPage();
  await tab.goto(`${url}index.html`);
  await tab.waitForFunction("window.done");
  await tab.evaluate("done");
  for (const id of ["#own", "#theirs"]) await soon(() => drawnColours(tab.locator(id))).toBeGreaterThan(50);
  expect(await tab.locator("#own .rb-tools").evaluate((tools) => getComputedStyle(tools).display)).not.toBe("block");
}

test("it works in a Vite app, built and in development", async () => {
  tool(app, "vite", "build", "--logLevel", "error");
  await expectMaps((await serve(join(app, "dist"))).url);
  await expectMaps(
    await startServer(resolve("node_modules/.bin/vite"), ["--host", "127.0.0.1", "--port", "0"], {
      cwd: app,
      env: { ...process.env, NO_COLOR: "1", NODE_ENV: "development" },
    }),
  );
});

test("it works in a webpack app", async () => {
  const config = {
    mode: "production",
    context: app,
    entry: "./main.js",
    output: { path: at("packed") },
    optimization: { minimize: false },
    performance: false,
  };
  const stats = await new Promise((done, fail) =>
    webpack(config, (error, result) => (error ? fail(error) : done(result))),
  );
  expect([...stats.compilation.errors, ...stats.compilation.warnings].map(({ message }) => message)).toEqual([]);
  cpSync(join(app, "public"), at("packed"), { recursive: true });
  writeFileSync(at("packed/index.html"), page('<script src="main.js"></script>'));
  await expectMaps((await serve(at("packed"))).url);
});

test("it works in a plain page, from another origin", async () => {
  const { url } = await serve(join(app, "node_modules"));
  const script = program(`${url}leaflet/dist/leaflet-src.esm.js`, `${url}rasterbook/dist/browser/index.js`);
  cpSync(join(app, "public"), at("plain"), { recursive: true });
  writeFileSync(at("plain/index.html"), page(`<script type="module">${script}</script>`));
  await expectMaps((await serve(at("plain"))).url);
});

test("a first map loads at most 250 kB gzipped, data aside", async () => {
  const script = `import { inter } from "./node_modules/rasterbook/dist/browser/index.js";
    inter.configure({ offline: true });
    const [map, chain] = [inter.Map("own"), inter.loadLocalRaster("public/utm.tif").labelcc(20, 60)];
    map.addLayer(chain);
    window.done = map.zoomToImageExtent(chain).then(() => map.idle());`;
  writeFileSync(join(app, "first.html"), page(`<script type="module">${script}</script>`));
  const { url, log } = await serve(app);
  const tab = await newPage();
  await tab.goto(`${url}first.html`);
  await tab.evaluate("done");
  const scripts = [...new Set(log.map(({ path }) => path).filter((path) => path.endsWith(".js")))];
  const sizes = Object.fromEntries(
    scripts.map((path) => [path.split("/").at(-1), gzipSync(readFileSync(join(app, path))).length]),
  );
  // The country outlines are data, though they come as scripts.
  const total = Object.entries(sizes).reduce((sum, [name, size]) => sum + (name.includes("outlines") ? 0 : size), 0);
  console.info(total, sizes);
  expect(total).toBeLessThan(250_000);
});
