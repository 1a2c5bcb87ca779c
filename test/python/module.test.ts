/* A module from its scaffold to its use, with nothing but what pip installed. */
import { execFileSync } from "node:child_process";
import { mkdirSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { useBrowser } from "../support/browser.ts";
import { bareEnvironment, inVenv, notebookOf, useJupyter } from "../support/jupyter.ts";
import { cells, drawnColours, enter, outputs, press, saved, settle, soon } from "../support/notebook.ts";
import { commitAll, git } from "../support/repository.ts";
import { startServer } from "../support/served.ts";
import { readTiff, useScratch, writeTiff } from "../support/tiff.ts";

const at = useScratch();
mkdirSync(at("project"));
const env = { ...bareEnvironment(at()), PATH: `${inVenv("")}:/usr/bin:/bin` };
const run = (cwd, program, ...args) => execFileSync(program, args, { cwd, env, encoding: "utf8", stdio: "pipe" });
const inProject = (...args) => run(at("project"), inVenv("rasterbook"), ...args);
const { newPage } = useBrowser();
const runNotebook = useJupyter(at("project"));

/** Along a row the values are x², so a square of radius r spans 4·r·x. */
const squares = Float32Array.from({ length: 300 * 200 }, (_, p) => (p % 300) ** 2);

beforeAll(() => {
  writeTiff(at("project/squares.tif"), { width: 300, bands: [squares] });
  run(at(), inVenv("rasterbook"), "module", "new", "local-range");
  const url = commitAll(at("local-range"));
  git(at("local-range"), "tag", "v0.1.0");
  inProject("module", "add", `${url}#v0.1.0`);
});

test("the scaffold passes its own test", () => {
  expect(execFileSync("npm", ["test"], { cwd: at("local-range"), encoding: "utf8" })).toMatch(/pass 1\n.*fail 0/s);
});

test("installed from a git tag, its operator and its application are commands", async () => {
  expect(readdirSync(at("project/node_modules/local-range")).sort()).toEqual([
    "README.md",
    "index.d.ts",
    "index.js",
    "package.json",
  ]);
  expect(inProject("module", "list")).toContain("localRange, LocalRange");
  inProject("localRange", "-in", "squares.tif", "-radius", "3", "-out", "ranges.tif");
  inProject("LocalRange", "-in", "squares.tif", "-threshold", "1022", "-out", "rough.tif");
  const [ranges, rough] = await Promise.all(
    ["ranges", "rough"].map(async (name) => (await readTiff(join(at("project"), `${name}.tif`))).bands[0]),
  );
  expect([ranges[256], rough[255], rough[256]]).toEqual([4 * 3 * 256, 0, 1]);
});

test("it runs in the page, in both modes, with completion and a slider", async () => {
  const url = await startServer(inVenv("rasterbook"), ["serve", ".", "--port", "0"], { cwd: at("project"), env });
  const page = await newPage();
  await page.goto(`${url}?offline#example=terrain`);
  await cells(page).first().waitFor();
  await press(page, "Notebooks");
  await press(page, "New");
  await saved(page);
  await enter(
    page,
    'const p = inter.loadLocalRaster("squares.tif").localRange(2); (await p.copy().extractROI(256, 9, 1, 1).stats())[0].max',
    'const map = inter.Map(); map.zoomToImageExtent(p); map.addLayer(p); map.addLayer(p, { forceWindowBased: true, name: "Whole" });',
  );
  expect(await outputs(page, 0).innerText()).toBe("2048");
  await page.keyboard.type("p.localR");
  await page.getByRole("option", { name: /localRange/ }).waitFor();
  await page.keyboard.press("Escape");
  const card = page.getByRole("listitem", { name: "Whole" });
  await card.getByRole("button", { name: /Adjust/ }).click();
  await card.getByRole("slider", { name: "radius" }).fill("5");
  await settle(page);
  expect(await page.locator(".rb-error, .nb-error").allInnerTexts()).toEqual([]);
  expect(await drawnColours(outputs(page, 1))).toBeGreaterThan(100);
});

test("it is a Python method, for files, for Dask and for the widget", async () => {
  const { page, outputs } = await runNotebook(
    "module.ipynb",
    notebookOf(`from rasterbook import inter, Map
p = inter.loadLocalRaster("squares.tif").local_range(radius=2)
print(int(p.to_xarray(chunks=128)[0, 9, 256]), p.localRange.__doc__.splitlines()[0])
m = Map()
m.zoomToImageExtent(p)
m.addLayer(p)
m`),
  );
  expect(String(outputs[0].text)).toBe("2048 The maximum less the minimum, in a square round each pixel.\n");
  await soon(() => drawnColours(page.locator("body"))).toBeGreaterThan(100);
});

test("once it is removed, its command is gone", () => {
  inProject("module", "remove", "local-range");
  expect(() => inProject("localRange", "-help")).toThrow('There is no application "localRange"');
});
