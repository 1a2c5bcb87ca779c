/* `npm run pictures [name…]`. Each picture shows the result of the code above it in its page, run on the built-in data. */
import { execFileSync } from "node:child_process";
import { copyFileSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import type { Page } from "playwright-core";
import { serve } from "../../src/cli/serve.ts";
import { launch } from "../../test/support/launch.ts";
import { writeRawImage } from "./raw-image.ts";

const folder = mkdtempSync(join(tmpdir(), "rasterbook-pictures-"));
const env = { ...process.env, RASTERBOOK_OFFLINE: "1" };
const withoutImport = (code: string): string => code.replace(/^import \{ inter \}.*/m, "");

function runInNode(code: string): void {
  const head = `import { inter } from "${pathToFileURL(resolve("dist/node/index.js"))}";`;
  execFileSync(process.execPath, ["--input-type=module", "-e", head + withoutImport(code)], { cwd: folder, env });
}

/** Runs what needs no page, and returns the code that shows the result on a map. */
function prepare(blocks: [language: string, code: string][]): string {
  for (const [language, code] of blocks) {
    const [, file] = /^\/\/ (\S+\.js)\n/.exec(code) ?? [];
    const command = `rasterbook() { "${process.execPath}" "${resolve("dist/node/cli.js")}" "$@"; }\n${code}`;
    if (code.includes("inter.Map(")) return withoutImport(code);
    if (file) writeFileSync(join(folder, file), code);
    else if (language === "sh") execFileSync("sh", ["-ec", command], { cwd: folder, env });
    else runInNode(code);
  }
  const written = blocks
    .at(-1)?.[1]
    .match(/\w+\.tif/g)
    ?.at(-1);
  return `const map = inter.Map(); map.addLayer(inter.loadLocalRaster("${written}"));
    const [[south, west], [north, east]] = await inter.loadLocalRaster("${written}").getExtent();
    map.leaflet.setView([(south + north) / 2, (west + east) / 2], 12);`;
}

async function showOnMap(page: Page, code: string): Promise<void> {
  await page.goto("sample/catalog.json?offline");
  await page.setContent('<!doctype html><body style="margin: 0"><div id="map" style="height: 100vh"></div>');
  await page.evaluate(`import("/browser/index.js").then(async ({ inter }) => {
    inter.configure({ folder: "/data/" });
    ${code.replace("inter.Map(", 'inter.Map("map", ')}
    await map.idle();
    document.querySelector(".rb-layers").remove();
  })`);
}

async function showInNotebook(page: Page, code: string): Promise<void> {
  await page.setViewportSize({ width: 1000, height: 760 });
  await page.goto("?offline#example=terrain");
  for (const name of ["Notebooks", "New"]) await page.getByRole("button", { name, exact: true }).first().click();
  await page.getByText("Saved", { exact: true }).waitFor();
  await page.keyboard.insertText(code.trim());
  await page.keyboard.press("Control+Enter");
  await page.locator(".rb-picture canvas").first().waitFor();
  await page.waitForFunction(() => !document.querySelector(".rb-busy"));
}

for (const name of ["landsat-8/B2.tif", "landsat-8/B3.tif", "landsat-8/B4.tif", "dem/elevation.tif"])
  copyFileSync(join("public/sample", name), join(folder, basename(name)));
writeRawImage(folder, runInNode);
const [browser, { server, url }] = await Promise.all([launch(), serve({ site: "dist", folder }, 0)]);
try {
  const asked = process.argv.slice(2);
  for (const name of readdirSync("docs").flatMap((file) => /^(.*)\.md$/.exec(file)?.[1] ?? [])) {
    const [above, below] = readFileSync(`docs/${name}.md`, "utf8").split(`(pictures/${name}.jpg)`);
    if (!below || (asked.length > 0 && !asked.includes(name))) continue;
    const blocks = Array.from(above.matchAll(/^```(js|sh)\n(.*?)^```/gms), ([, language, code]): [string, string] => [
      language,
      code,
    ]);
    const page = await browser.newPage({ viewport: { width: 800, height: 400 }, baseURL: url });
    await (name === "notebook" ? showInNotebook(page, blocks[0][1]) : showOnMap(page, prepare(blocks)));
    await page.screenshot({ path: `docs/pictures/${name}.jpg`, quality: 80, animations: "disabled" });
    await page.close();
  }
} finally {
  await browser.close();
  server.close();
  rmSync(folder, { recursive: true });
}
