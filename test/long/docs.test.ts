/* The docs' code runs. That in Python is run by test/python. */
import { execFileSync } from "node:child_process";
import { copyFileSync, existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { expect, test } from "vitest";
import { useBrowser } from "../support/browser.ts";
import { writeCatalog } from "../support/catalog.ts";
import { CLI } from "../support/command.ts";
import { codeIn, PAGES } from "../support/docs.ts";
import { inter } from "../support/library.ts";
import { fields } from "../support/random.ts";
import { RAW, RPB } from "../support/sensor.ts";
import { useScratch, writeTiff } from "../support/tiff.ts";

const at = useScratch();
const { openLibrary } = useBrowser(at);

const band = (seed) => Uint16Array.from(fields(120, 100, seed));
const image = (...seeds) => ({ width: 120, bands: seeds.map(band), size: 200, corner: [362000, 4839000] });
for (const name of ["B04", "red", "nir"]) writeTiff(at(`${name}.tif`), image(1));
writeTiff(at("scene.tif"), image(1, 2, 3));
for (const name of ["B2", "B3", "B4"]) copyFileSync(`public/sample/landsat-8/${name}.tif`, at(`${name}.tif`));
for (const name of ["pan", "xs", "raw"]) {
  writeTiff(at(`${name}.tif`), { ...RAW, bands: RAW.bands.slice(name === "xs" ? 0 : 1) });
  writeFileSync(at(`${name}.RPB`), RPB);
}
mkdirSync(at("srtm"));
for (const name of ["srtm/dem.tif", "geoid.tif"])
  writeTiff(at(name), { width: 2, bands: [Int16Array.of(50, 50, 50, 50)], epsg: 4326, corner: [9, 46], size: 1 });
const assets = {
  ...Object.fromEntries(["blue", "green", "red", "nir"].map((name, i) => [name, image(i)])),
  scl: { ...image(), bands: [new Uint8Array(12_000).fill(4)] },
};
const catalog = writeCatalog(at(), {
  "sentinel-2-l2a": [{ id: "clear", properties: { "eo:cloud_cover": 0 }, assets }],
});

/** What the snippets take as given. */
const GIVEN = `const [lonmin, latmin, lonmax, latmax, zoom, lon, lat, options] = [1.4, 43.58, 1.45, 43.62, 12, 1.42, 43.6, {}];
  const extent = [[latmin, lonmin], [latmax, lonmax]];
  const p = inter.loadLocalRaster("B04.tif");`;
const inBlock = (code) => `${GIVEN} { ${code.replace(/^import \{ inter \}.*/m, "")} }`;

test.each(codeIn("js"))("the JavaScript of %s runs", async (_, blocks) => {
  for (const code of blocks) {
    const [, file] = /^\/\/ (\S+\.js)\n/.exec(code) ?? [];
    if (file) writeFileSync(at(file), code);
    else if (code.includes("inter.Map(")) {
      // A raw image's sidecars are looked for by every name that they may have.
      const page = await openLibrary({ viewport: { width: 320, height: 240 }, expected: /404.*\/data\/raw\.(?!tif$)/ });
      await page.evaluate(`(async () => {
        inter.configure({ catalog: "data/catalog.json" });
        const leafletMap = window.map.leaflet;
        ${inBlock(`${code} await map.idle();`)}
      })()`);
    } else {
      const head = `import { inter } from ${JSON.stringify(resolve("dist/node/index.js"))}; inter.configure({ catalog: ${JSON.stringify(catalog)} });`;
      execFileSync(process.execPath, ["--input-type=module", "-e", head + inBlock(code)], { cwd: at(), stdio: "pipe" });
    }
  }
});

test.each(codeIn("sh").filter(([, blocks]) => /^rasterbook /m.test(blocks.join(""))))(
  "the commands of %s run",
  (_, blocks) => {
    if (!existsSync(at("bin"))) {
      mkdirSync(at("bin"));
      writeFileSync(at("bin/rasterbook"), `#!/bin/sh\nexec "${process.execPath}" "${CLI}" "$@"\n`, { mode: 0o755 });
      symlinkSync(resolve("test/support/ramp.jp2"), at("scene.jp2"));
    }
    const env = { ...process.env, PATH: `${at("bin")}:${process.env.PATH}`, npm_config_offline: "true" };
    execFileSync("sh", ["-ec", blocks.join("\n")], { cwd: at(), env, stdio: "pipe" });
  },
);

test("the reference keeps every sign among math's choices", () => {
  expect(readFileSync("docs/reference.md", "utf8")).toContain(String.raw`\<, \<=, >, >=, ==, !=, &&, \|\|`);
});

test("the chain in the docs opens, and their links lead somewhere", () => {
  expect(inter.fromJSON(Object.fromEntries(codeIn("json"))["docs/chains.md"][0]).mode).toBe("window");
  const anchors = (page) =>
    Array.from(readFileSync(page, "utf8").matchAll(/^#+ (.*)/gm), ([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    );
  const broken = PAGES.flatMap((page) =>
    Array.from(readFileSync(page, "utf8").matchAll(/\]\((?!http)([^)#]*)#?([^)]*)\)/g))
      .filter(([, path, anchor]) => {
        const target = path ? join(dirname(page), path) : page;
        return !existsSync(target) || (anchor && !anchors(target).includes(anchor));
      })
      .map(([link]) => `${page} ${link}`),
  );
  expect(broken).toEqual([]);
});
