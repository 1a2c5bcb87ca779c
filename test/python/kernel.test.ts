/* A map whose kernel is busy, has been restarted, or is not there at all. */
import { execFileSync } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { bareEnvironment, drag, drawn, inVenv, maps, notebookOf, useJupyter } from "../support/jupyter.ts";
import { press, soon } from "../support/notebook.ts";
import { fields } from "../support/random.ts";
import { useScratch, writeTiff } from "../support/tiff.ts";

const at = useScratch();
const runNotebook = useJupyter(at());
writeTiff(at("fields.tif"), { width: 3000, bands: [Uint16Array.from(fields(3000, 600, 2))] });

const FIELDS = `from rasterbook import inter, Map
m = Map(zoom=14, center=[sum(ends) / 2 for ends in zip(*inter.loadLocalRaster("fields.tif").getExtent())])
m.addLayer(inter.loadLocalRaster("fields.tif").labelcc(20, 40))
m`;

const busyUntil = (name) => `import os, threading, time
def wait():
    while not os.path.exists("${name}"):
        time.sleep(0.05)
    print("The thread's words")
thread = threading.Thread(target=wait)
thread.start()
thread.join()`;

const command = (page, name) => page.evaluate(`jupyterapp.commands.execute("${name}")`);
const kernel = "jupyterapp.shell.currentWidget.sessionContext.session.kernel";

test("a map draws and pans while a later cell runs, and asks for its cell after a restart", async () => {
  const { page } = await runNotebook("busy.ipynb", notebookOf(FIELDS, busyUntil("go")), { waits: false });
  const map = await drawn(page, 0, 100);
  const picture = () => map.locator("canvas.rb-picture").evaluate((canvas) => canvas.toDataURL());
  const before = await picture();
  await drag(page, map, 500);
  await soon(picture).not.toBe(before);
  await drawn(page, 0, 100);
  await page.screenshot({ path: "test-results/jupyter-busy.png" });
  expect(await page.locator(".jp-InputPrompt").nth(1).innerText()).toBe("[*]:");
  await page.locator(".jp-RenderedImage img").waitFor({ state: "attached" });
  await soon(() => page.evaluate(`${kernel}.status`)).toBe("busy");
  writeFileSync(at("go"), "");
  await soon(() => page.locator(".jp-CodeCell").nth(1).locator(".jp-OutputArea").innerText()).toContain(
    "thread's words",
  );

  await soon(() => page.evaluate(`${kernel}.status`)).toBe("idle");

  await page.evaluate(`${kernel}.restart()`);
  await page.getByText("kernel has ended. Run the cell again").waitFor();
  await page.locator(".jp-RenderedImage img").waitFor();
  await soon(() => page.workers().length).toBe(0);
  await page.screenshot({ path: "test-results/jupyter-restarted.png" });
  await command(page, "notebook:run-all-cells");
  await drawn(page, 0, 100);
  await page.close();
}, 240_000);

test("where the kernel has no subshells, a map says that it waits", async () => {
  const { page } = await runNotebook("waiting.ipynb", notebookOf("1"));
  await page.evaluate(`Object.defineProperty(${kernel}, "supportsSubshells", { value: false })`);
  const run = (code) =>
    page.evaluate((code) => {
      jupyterapp.shell.currentWidget.content.activeCell.model.sharedModel.setSource(code);
      return jupyterapp.commands.execute("notebook:run-cell");
    }, code);
  await run(FIELDS);
  const map = await drawn(page, 0, 100);
  await page.evaluate(`void ${kernel}.requestExecute({ code: ${JSON.stringify(busyUntil("end"))} })`);
  await press(map, "Draw");
  await map.getByText("Waiting for the kernel").waitFor();
  writeFileSync(at("end"), "");
  await map.getByRole("button", { name: "Polygon" }).waitFor();
  await drawn(page, 0, 100);
  await page.close();
}, 240_000);

const picturesIn = (name) =>
  JSON.parse(readFileSync(at(name), "utf8")).cells.map(({ outputs }) =>
    outputs.flatMap(({ data }) => data?.["image/jpeg"] ?? []).join(""),
  );

/** Its size, and the colour at its centre. */
const middleOf = (image) =>
  image.evaluate(async (image) => {
    await image.decode();
    const context = new OffscreenCanvas(1, 1).getContext("2d");
    context.drawImage(image, -image.naturalWidth / 2, -image.naturalHeight / 2);
    return [image.naturalWidth, image.naturalHeight, ...context.getImageData(0, 0, 1, 1).data.slice(0, 3)];
  });

const painted = (colour) =>
  `m.clear(); m.addLayer(inter.loadLocalRaster("fields.tif").colorScheme(["${colour}", "${colour}"]));`;
const near = (...colour) => [960, 540, ...colour.map((value) => expect.closeTo(value, -1))];
/** The second map is far out of sight, and the first gets its colour from a later cell. */
const TWO_MAPS = notebookOf(
  FIELDS,
  painted("#c81e28"),
  `${"\n".repeat(300)}${FIELDS.replace(/m$/, `${painted("#1e28c8")}\nm`)}`,
);

test("a saved notebook shows each map as it was last, with no kernel", async () => {
  const first = await runNotebook("saved.ipynb", TWO_MAPS);
  await soon(() => first.page.locator(".jp-RenderedImage img").count()).toBe(2);
  await drawn(first.page, 0, 1);
  await soon(() => middleOf(first.page.locator(".jp-RenderedImage img").first())).toEqual(near(200, 30, 40));
  expect(await first.page.locator(".jp-RenderedImage img").first().isVisible()).toBe(false);
  await command(first.page, "docmanager:save");
  await first.page.evaluate("jupyterapp.shell.currentWidget.sessionContext.shutdown()");
  await first.page.close();
  expect(picturesIn("saved.ipynb").map((one) => one.length > 1000)).toEqual([true, false, true]);

  const { page } = await runNotebook("saved.ipynb");
  const images = page.locator(".jp-RenderedImage img");
  await images.first().waitFor();
  await page.waitForTimeout(3000);
  await page.screenshot({ path: "test-results/jupyter-saved.png" });
  expect(await page.locator(".jp-Notebook").innerText()).not.toMatch(/model not found|Loading widget/);
  expect([await middleOf(images.first()), await middleOf(images.last())]).toEqual([
    near(200, 30, 40),
    near(30, 40, 200),
  ]);
  expect(await maps(page).count()).toBe(0);
  await page.close();
}, 240_000);

test("a map that code moves while it is out of sight keeps a true picture", async () => {
  const cells = notebookOf(FIELDS, painted("#c81e28"), `${"\n".repeat(300)}1`);
  const { page, python } = await runNotebook("moved.ipynb", cells);
  const picture = page.locator(".jp-RenderedImage img");
  await drawn(page, 0, 0);
  await soon(() => middleOf(picture)).toEqual(near(200, 30, 40));
  await page
    .locator(".jp-CodeCell")
    .last()
    .evaluate((cell) => cell.scrollIntoView({ block: "end" }));
  const before = await picture.getAttribute("src");
  await page.waitForTimeout(1000);
  await python("m.zoom = 12");
  await soon(() => picture.getAttribute("src")).not.toBe(before);
  expect(await middleOf(picture)).toEqual(near(200, 30, 40));
  await page.close();
}, 240_000);

test("nbconvert --execute gives a picture of each map, with no browser", async () => {
  writeFileSync(at("run.ipynb"), JSON.stringify(TWO_MAPS));
  const convert = (...words) =>
    execFileSync(inVenv("jupyter-nbconvert"), words, { cwd: at(), env: bareEnvironment(at()), stdio: "pipe" });
  convert("--execute", "--inplace", "--to", "notebook", "run.ipynb");
  convert("--to", "html", "run.ipynb");
  convert("--to", "markdown", "run.ipynb");
  expect(existsSync(at("run_files/run_0_2.jpg"))).toBe(true);

  // The notebook now holds the widgets' state, which no kernel has.
  const { page } = await runNotebook("run.ipynb");
  await page.locator(".jp-RenderedImage img").first().waitFor();
  await page.route("**", (route) => route.abort());
  await page.setContent(readFileSync(at("run.html"), "utf8"));
  const images = page.locator(".jp-RenderedImage img:visible");
  expect([await middleOf(images.first()), await middleOf(images.last())]).toEqual([
    near(200, 30, 40),
    near(30, 40, 200),
  ]);
  await page.close();
}, 240_000);
