import { expect, test } from "vitest";
import { useBrowser } from "../support/browser.ts";
import {
  cells,
  downloaded,
  drawnColours,
  drop,
  enter,
  outputs,
  press,
  saved,
  settle,
  soon,
  sources,
  startNotebook,
} from "../support/notebook.ts";
import { fields } from "../support/random.ts";
import { readTiff, tiffBytes } from "../support/tiff.ts";

const { newPage } = useBrowser();
const start = async (options) => startNotebook(await newPage(options));
const raster = tiffBytes({ width: 200, bands: [Uint16Array.from(fields(200, 150, 2))] });
const HOSTILE = '<img src=x onerror="window.ran=1">';

test("a notebook survives a reload with its title and outputs, and does not run again", async () => {
  const page = await start();
  await enter(page, 'window.ran = 1; "kept"');
  await page.getByLabel("Notebook title").fill("Mine");
  await saved(page);
  await page.goto("?offline");
  await cells(page).first().waitFor();
  expect([await page.title(), await outputs(page, 0).innerText(), await page.evaluate("window.ran")]).toEqual([
    "Mine · Rasterbook",
    "kept",
    undefined,
  ]);

  await press(page, "Notebooks");
  page.on("dialog", (dialog) => dialog.accept());
  await press(page, "Delete Mine");
  await soon(() => page.title()).toBe("Tour · Rasterbook");
});

test("an example becomes the user's own when it is edited", async () => {
  const page = await newPage();
  await page.goto("?offline#example=terrain");
  await page.getByRole("textbox", { name: "Code" }).first().click();
  await page.keyboard.insertText("/* mine */");
  await saved(page);
  await page.reload();
  await soon(async () => (await sources(page)).join()).toContain("/* mine */");
});

test("when two tabs change one notebook, both versions are kept", async () => {
  const first = await start();
  const second = await first.context().newPage();
  await second.goto(first.url());
  await cells(second).first().waitFor();
  for (const [page, text] of [
    [first, "first"],
    [second, "second"],
  ]) {
    await page.getByRole("textbox", { name: "Code" }).fill(text);
    await saved(page);
  }
  await second.getByText("Another tab has changed this notebook").waitFor();
  for (const page of [first, second]) await page.reload();
  await soon(async () => [await sources(first), await sources(second), await second.title()]).toEqual([
    ["first"],
    ["second"],
    "Untitled (copy) · Rasterbook",
  ]);
});

test("a full store says so and loses nothing", async () => {
  const page = await newPage();
  // Chromium remembers for a while how much room there was, so the quota is set before the first write.
  await page.goto("?offline#example=terrain");
  const devtools = await page.context().newCDPSession(page);
  const setQuota = (quotaSize) =>
    devtools.send("Storage.overrideQuotaForOrigin", { origin: new URL(page.url()).origin, quotaSize });
  await setQuota(1_000_000);
  await startNotebook(page);
  const exported = await downloaded(page, () =>
    enter(page, 'await inter.ImageCollection("SAMPLE").process().band(1).write("blue.tif")'),
  );
  expect([(await readTiff(exported.bytes)).width, await outputs(page, 0).innerText()]).toEqual([
    1720,
    expect.stringMatching(/storage is full.*offered as a download/),
  ]);

  await enter(page, 'Array.from({ length: 100_000 }, Math.random).join(" ") // large');
  await page.getByText("Not saved").waitFor();
  expect(await page.locator(".nb-banner").innerText()).toContain("storage is full");
  expect(String((await downloaded(page, () => press(page, "Download it"))).bytes)).toContain("// large");

  await setQuota(undefined);
  await press(page, "Try again");
  await saved(page);
  await page.reload();
  await soon(async () => (await sources(page))[1]).toContain("// large");
});

test("a dropped raster shows on a map and as code, and the files panel lists, downloads and deletes it", async () => {
  const page = await start();
  const name = `"é" ${HOSTILE}.tif`;
  await drop(page.locator("main"), { [name]: raster });
  await soon(() => drawnColours(page.locator("main"))).toBeGreaterThan(100);
  expect((await sources(page))[1]).toBe(`inter.loadLocalRaster(${JSON.stringify(name)})`);

  await page.reload();
  await drop(cells(page).first(), { [name]: raster.subarray(0, 100) });
  await press(page, "Files");
  await soon(() => page.locator("aside li span").allInnerTexts()).toEqual([`"é" ${HOSTILE} (2).tif`, name]);
  expect((await downloaded(page, () => press(page, `Download ${name}`))).bytes.equals(raster)).toBe(true);
  page.on("dialog", (dialog) => dialog.accept());
  await press(page, `Delete ${name}`);
  await soon(() => page.locator("aside li").count()).toBe(1);
  expect(await page.evaluate("window.ran")).toBe(undefined);
});

test("a raster that is dropped on a map joins that map", async () => {
  const page = await start();
  await enter(page, "const mine = inter.Map()");
  await drop(page.locator(".leaflet-container"), { "a.tif": raster });
  await soon(() => drawnColours(outputs(page, 0))).toBeGreaterThan(100);
  expect((await sources(page))[1]).toBe('mine.zoomToImageExtent(mine.addLayer(inter.loadLocalRaster("a.tif")));');
});

test("a notebook that is downloaded imports whole", async () => {
  const page = await start();
  await enter(page, "print(1);\n[{ a: 2 }]");
  const { name, bytes } = await downloaded(page, async () => {
    await press(page, "Notebooks");
    await press(page, "Download .ipynb");
  });
  expect(JSON.parse(bytes)).toMatchObject({
    nbformat: 4,
    cells: [{ source: ["print(1);\n", "[{ a: 2 }]"], execution_count: 1 }, { source: [] }],
  });
  await page.locator("aside input[type=file]").setInputFiles({ name, mimeType: "application/json", buffer: bytes });
  await page.getByText('Imported "Untitled"').waitFor();
  expect(await outputs(page, 0).getByRole("cell").allInnerTexts()).toEqual(["2"]);
});

test("an imported notebook runs nothing, loads nothing and restyles nothing, before or after a reload", async () => {
  const page = await start({ expected: /404.*\/x$/ });
  const html = `${HOSTILE}<script>window.ran=1</script><a href="javascript:window.ran=1">link</a><iframe srcdoc="<script>top.ran=1</script>"></iframe>
    <style>body{display:none}</style><p style="position:fixed" class="nb-banner" id="x">shown</p><form><input></form><img src="https://pictures.invalid/a.png">`;
  const svg = '<svg xmlns="http://www.w3.org/2000/svg" onload="top.ran=1"/>';
  const results = [
    { "text/html": html },
    { "text/markdown": html },
    { "image/svg+xml": svg },
    { "application/javascript": "window.ran=1" },
    { "text/plain": HOSTILE },
  ];
  const notebook = {
    nbformat: 4,
    metadata: { title: HOSTILE, kernelspec: { language: HOSTILE } },
    cells: [
      {
        cell_type: "markdown",
        source: `[also](javascript:window.ran=1) ![dot](attachment:a.svg)\n\n${html}`,
        attachments: { "a.svg": { "image/svg+xml": svg } },
      },
      {
        cell_type: "code",
        source: "window.ran = 1",
        outputs: [
          ...results.map((data) => ({ output_type: "display_data", data })),
          { output_type: "error", ename: HOSTILE, evalue: "" },
        ],
      },
    ],
  };
  await drop(page.locator("main"), { "hostile.ipynb": `\ufeff${JSON.stringify(notebook)}` });
  await page.getByText("Nothing has run").waitFor();
  await saved(page);
  for (const visit of ["imported", "reloaded"]) {
    await soon(() => page.getByText("shown", { exact: true }).count()).toBe(3);
    await press(page, "Notebooks");
    await page.getByRole("link", { name: HOSTILE }).waitFor();
    await settle(page);
    const harmful =
      ".nb-prose :is(script, iframe, style, form, input, [style], [class], [id], [onerror], [href^=javascript], [src^=https])";
    expect([await page.evaluate("window.ran"), await page.locator(harmful).count()], visit).toEqual([undefined, 0]);
    expect(await page.getByAltText("dot").getAttribute("src")).toContain("data:image/svg+xml");
    await page.reload();
  }
});

test("a file that is not a notebook is refused, and the open one stays", async () => {
  const page = await start();
  await page.keyboard.insertText("mine");
  await drop(page.locator("main"), { "bad.ipynb": "{" });
  await page.getByText('"bad.ipynb" is not JSON').waitFor();
  expect(await sources(page)).toEqual(["mine"]);
});
