import { expect, test } from "vitest";
import { HELP } from "../../src/notebook/help.ts";
import { useBrowser } from "../support/browser.ts";
import {
  cells,
  drawnColours,
  enter,
  outputs,
  press,
  settle,
  soon,
  sources,
  startNotebook,
} from "../support/notebook.ts";

const { newPage, openLibrary } = useBrowser();
const start = async () => startNotebook(await newPage());
const counters = (page) => page.locator(".nb-counter").allInnerTexts();
const DEM = 'inter.ImageCollection("SAMPLE_DEM").process()';

async function keys(page, names) {
  for (const name of names.split(" ")) await page.keyboard.press(name);
}

test("cells run in TypeScript with Jupyter's keys and counters, and variables carry over", async () => {
  const page = await start();
  await enter(page, "const n: number = await Promise.resolve(20);", 'print("n is", n); ({ sum: n + 1 })');
  expect([await counters(page), await outputs(page, 1).innerText()]).toEqual([
    ["[1]", "[2]", "[ ]"],
    expect.stringMatching(/^n is 20\s+\{ sum: 21 \}$/),
  ]);
  await keys(page, "Escape ArrowUp ArrowUp Control+Enter");
  await soon(() => counters(page)).toEqual(["[3]", "[2]", "[ ]"]);
  expect(await outputs(page, 0).innerText()).toBe("");

  await press(page, "Restart");
  expect([await counters(page), await outputs(page, 1).innerText()]).toEqual([["[ ]", "[ ]", "[ ]"], ""]);
  await cells(page).nth(1).getByRole("button", { name: "Run cell" }).click();
  await soon(() => outputs(page, 1).innerText()).toContain("n is not defined");
  await press(page, "Run all");
  await soon(() => counters(page)).toEqual(["[2]", "[3]", "[4]"]);
});

test("cells are added, moved, converted, and deleted with undo", async () => {
  const page = await start();
  await enter(page, "1", "2");
  await page.keyboard.insertText("3");
  await keys(page, "Escape Control+Shift+ArrowUp");
  expect(await sources(page)).toEqual(["1", "3", "2"]);
  await keys(page, "d d");
  expect(await sources(page)).toEqual(["1", "2"]);
  await keys(page, "z");
  await cells(page).nth(0).getByRole("button", { name: "Move cell down" }).click();
  await cells(page).nth(2).getByRole("button", { name: "Delete cell" }).click();
  await press(page, "Undo");
  expect([await sources(page), await outputs(page, 2).innerText()]).toEqual([["3", "1", "2"], "2"]);

  await keys(page, "a m Enter");
  await enter(page, "## A *title*");
  await page.getByRole("heading", { name: "A title" }).dblclick();
  expect(await sources(page)).toEqual(["3", "1", "## A *title*", "2"]);
});

test("an error names its cell and line, and stops Run all", async () => {
  const page = await start();
  await enter(page, "1", `const a = 1;\n${DEM}\n  .labelcc(-1)`);
  await enter(page, '0;\nawait inter.search("Toulose")');
  expect(await outputs(page, 1).innerText()).toMatch(
    /ArgumentError: labelcc: alpha must be .*\n\s+at line 3 of cell 2/,
  );
  expect(await outputs(page, 2).innerText()).toMatch(/PlaceError.*\n\s+at line 2 of cell 3/);
  await enter(page, 'void inter.search("Zagrebb")');
  await soon(() => outputs(page, 3).innerText()).toContain("Zagreb, HR");
  await press(page, "Run all");
  await soon(() => counters(page)).toEqual(["[5]", "[6]", "[ ]", "[ ]", "[ ]"]);
});

test("a map, a chain, a collection and a list of records each show as what they are", async () => {
  const page = await start();
  await enter(page, "const map = inter.Map(); map", DEM, 'inter.ImageCollection("SAMPLE")', `${DEM}.stats()`);
  expect(await outputs(page, 0).locator(".leaflet-container").count()).toBe(1);
  await soon(() => drawnColours(outputs(page, 1))).toBeGreaterThan(100);
  expect(await outputs(page, 2).getByRole("cell").allInnerTexts()).toEqual([
    "LC08_L1TP_224078_20200518",
    "2020-05-18 00:00",
    "unknown",
    "B2 B3 B4",
  ]);
  expect((await outputs(page, 3).getByRole("cell").allInnerTexts()).slice(0, 4)).toEqual([
    "elevation",
    String(403 * 344),
    "236",
    "1076",
  ]);

  await enter(page, "map");
  expect(await outputs(page, 4).locator(".leaflet-container").count()).toBe(1);
  await cells(page).nth(4).getByRole("button", { name: "Delete cell" }).click();
  expect(await outputs(page, 0).locator(".leaflet-container").count()).toBe(1);
});

test("a rerun frees the cell's maps, layers and jobs, and Stop ends a cell that waits", async () => {
  const page = await start();
  const removals = 'const map = inter.Map(); void map.leaflet.on("unload", () => (window.removed = true))';
  await enter(page, removals, `map.addLayer(${DEM})`);
  const rerun = (index) => cells(page).nth(index).getByRole("button", { name: "Run cell" }).click();
  await rerun(1);
  await settle(page);
  expect(await page.getByRole("checkbox").count()).toBe(1);
  await rerun(0);
  expect(await page.evaluate("window.removed")).toBe(true);

  await cells(page).nth(2).getByRole("textbox").click();
  await page.keyboard.insertText(
    `window.ends ??= []; await ${DEM}.labelcc().exportImage(${DEM}.getExtent(), 16, "big.tif").catch((e) => ends.push(e.name));\nends.push("went on")`,
  );
  await page.keyboard.press("Control+Enter");
  await page.getByText("Exporting big.tif").waitFor();
  await rerun(2);
  await soon(() => page.evaluate("ends")).toEqual(["AbortError"]);
  await page.getByText("Exporting big.tif").waitFor();
  await press(page, "Stop");
  await soon(() => page.evaluate("ends")).toEqual(["AbortError", "AbortError"]);
  expect(await outputs(page, 2).innerText()).toContain("The cell was stopped");
});

test("the editor completes from the registry, with one line of help", async () => {
  const page = await start();
  await page.keyboard.insertText(`const p = ${DEM};\np`);
  await page.keyboard.type(".labe");
  await page.getByRole("option", { name: "labelcc(alpha = 255, omega = 255, connectivity = 4)" }).waitFor();
  await page.getByText("Labels the segments in which steps").waitFor();
  // The editor ignores a key that comes too soon after the list opens.
  await page.waitForTimeout(200);
  await page.keyboard.press("Tab");
  await page.keyboard.type('().colorScheme("viri');
  await page.getByRole("option", { name: "Viridis" }).click();
  expect((await sources(page))[0]).toContain('p.labelcc().colorScheme("Viridis")');
  await page.getByText("colorScheme", { exact: true }).hover();
  await page.getByText("Colours one band.").waitFor();
});

test("the editor's help covers every public call, and no other", async () => {
  const page = await openLibrary();
  const members = await page.evaluate(() => {
    const own = (object) =>
      Object.getOwnPropertyNames(Object.getPrototypeOf(object)).filter((name) => name !== "constructor");
    const collection = inter.ImageCollection("S2");
    return {
      inter: Object.keys(inter),
      collection: own(collection),
      chain: own(collection.process()),
      map: [...own(map), ...Object.keys(map)],
    };
  });
  for (const [kind, names] of Object.entries(members))
    expect(HELP[kind].map(({ name }) => name).sort()).toEqual(names.sort());
});
