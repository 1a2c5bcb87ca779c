/* The map's tools in the widget, and the widget in other hosts than JupyterLab. */
import { spawn } from "node:child_process";
import { writeFileSync } from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { bareEnvironment, drawn, freePort, inVenv, notebookOf, useJupyter } from "../support/jupyter.ts";
import { launch } from "../support/launch.ts";
import { downloaded, press, soon } from "../support/notebook.ts";
import { differences, readTiff, useScratch, writeTiff } from "../support/tiff.ts";

const at = useScratch();
const runNotebook = useJupyter(at());
/** Stripes of 50 columns, dark and bright in turn. */
const stripeOf = (p) => Math.floor((p % 300) / 50);
const values = Uint16Array.from({ length: 300 * 200 }, (_, p) => 500 + 2000 * (stripeOf(p) % 2) + 30 * stripeOf(p));
writeTiff(at("stripes.tif"), { width: 300, bands: [values] });

const STRIPES = `from rasterbook import inter, Map
image = inter.loadLocalRaster("stripes.tif").freeze()
m = Map(height=640)
m.addLayer(image.mergeRegions(100))
m`;

test("drawing, teaching, a pixel's chart and the base map's choice work in Notebook 7, and reach Python", async () => {
  const { page, json, python } = await runNotebook("tools.ipynb", notebookOf(STRIPES), { inNotebook7: true });
  const map = await drawn(page, 0, 5);
  async function clickAt(longitude, latitude) {
    const [[[south, west], [north, east]], { x, y, width, height }] = [await json("m.extent"), await map.boundingBox()];
    const place = [
      x + (width * (longitude - west)) / (east - west),
      y + (height * (north - latitude)) / (north - south),
    ];
    await page.mouse.move(...place, { steps: 2 });
    await page.mouse.click(...place, { delay: 30 });
    await drawn(page, 0, 1);
  }
  await python("m.zoom -= 1");
  const [[south, west], [north, east]] = await json("image.getExtent()");
  const inStripe = (stripe, share = 0.5) => [
    west + ((east - west) * (stripe + 0.5)) / 6,
    south + share * (north - south),
  ];

  await press(map, "Draw");
  await press(map, "Box");
  await clickAt(...inStripe(2, 0.3));
  await clickAt(...inStripe(3, 0.7));
  await soon(() =>
    json('image.zonalStats(m.drawn, ["min", "max"]).iloc[0, -2:].tolist() if m.drawings else 0'),
  ).toEqual([560, 2590]);

  await press(map, "Teach");
  for (const [i, name] of ["soil", "roof"].entries()) {
    await map.getByLabel("Class name").nth(i).fill(name);
    await page.keyboard.press("Tab");
    for (const stripe of [i + 2, i + 4]) await clickAt(...inStripe(stripe, 0.85));
  }
  await map.getByText("Trained on 4 segments").waitFor();
  await page.screenshot({ path: "test-results/notebook7.png" });
  const expected = values.map((_, p) => 2 - (stripeOf(p) % 2));
  const { bytes } = await downloaded(page, () => press(map, "Export GeoTIFF"));
  expect(differences((await readTiff(bytes)).bands[0], expected)).toBe(0);
  await press(map, "Copy as code");
  await python(`map = m; classes = ${(await map.getByLabel("Code").inputValue()).trim()}`);
  expect(await json("classes.areaByClass().pixels.tolist()")).toEqual([30_000, 30_000]);
  expect(await json('m.samples.distinct("class")')).toEqual(["roof", "soil"]);

  await press(map, "Base map");
  await map.getByRole("combobox", { name: "Source" }).selectOption("None");
  await soon(() => json("m.baseMap")).toBe("none");
  await python('m.baseMap = "outlines"');
  await soon(() => map.getByRole("combobox", { name: "Source" }).inputValue()).toBe("outlines");
  await page.keyboard.press("Escape");

  await python(
    'p = inter.ImageCollection("SAMPLE_SEASON").process().ndvi(); m.clear(); m.addLayer(p); m.zoomToImageExtent(p)',
  );
  await drawn(page, 0, 20);
  await clickAt(...(await json("m.center")).reverse());
  await soon(() => map.locator(".rb-found svg circle").count()).toBeGreaterThan(5);
  await page.screenshot({ path: "test-results/notebook7-chart.png" });
  await page.close();
}, 240_000);

test("marimo draws a map", async () => {
  const cell = STRIPES.replaceAll("\n", "\n    ");
  writeFileSync(at("app.py"), `import marimo\napp = marimo.App()\n\n@app.cell\ndef _():\n    ${cell}\n    return\n`);
  const port = await freePort();
  const server = spawn(inVenv("marimo"), ["run", "app.py", "--headless", "--host", "127.0.0.1", "--port", port], {
    cwd: at(),
    env: { ...bareEnvironment(at()), MARIMO_SKIP_UPDATE_CHECK: "1" },
  });
  const browser = await launch();
  onTestFinished(() => Promise.all([server.kill(), browser.close()]));
  const url = `http://127.0.0.1:${port}/`;
  await soon(() => fetch(url).then(({ ok }) => ok, String)).toBe(true);
  const page = await browser.newPage({ viewport: { width: 1300, height: 900 } });
  await page.goto(url);
  await drawn(page, 0, 5);
  await page.screenshot({ path: "test-results/marimo.png" });
}, 240_000);
