/* The slips that a notebook's user makes, and what the page does about them. */
import { expect, test } from "vitest";
import { useBrowser } from "../support/browser.ts";
import { enter, outputs, press, saved, settle, soon, sources, startNotebook } from "../support/notebook.ts";
import { useScratch, writeTiff } from "../support/tiff.ts";

const at = useScratch();
writeTiff(at("fives.tif"), { width: 10, bands: [new Uint8Array(100).fill(5)] });
const { newPage } = useBrowser(at);
const start = async () => startNotebook(await newPage());
const FIVES = 'inter.loadLocalRaster("fives.tif")';
const texts = async (page, ...indices) => Promise.all(indices.map((index) => outputs(page, index).innerText()));

test("a cell that changes another's chain is told so, and a frozen chain gives the same each time", async () => {
  const page = await start();
  const twice = (name) => `(await ${name}.math("*", 2).stats())[0].mean`;
  await enter(page, `const a = ${FIVES}, b = ${FIVES}.freeze();`, twice("a"), twice("b"), twice("b"), "b.band(1); 0");
  expect(await texts(page, 1, 2, 3, 4)).toEqual([
    expect.stringMatching(/has changed a, which cell 1 made.*freeze\(\).*10$/s),
    "10",
    "10",
    expect.stringContaining("band() has no effect on b, which is frozen"),
  ]);
});

test("unknown methods, a missing await and swapped coordinates get a hint", async () => {
  const page = await start();
  const cases = [
    [`${FIVES}.labelCC(1, 2)`, 'Did you mean "labelcc"'],
    [`${FIVES}.select("B4")`, 'Use band("B04")'],
    ['inter.ImageCollection("SAMPLE").filterDate("2020", "2021")', "Use filterOnDate("],
    [`${FIVES}.stats()[0]`, "Write await before the call"],
    [`await ${FIVES}.stats([[1, 43], [2, 44]])`, "with latitude and longitude swapped"],
  ];
  for (const [code] of cases) await enter(page, code);
  expect(await texts(page, ...cases.keys())).toEqual(cases.map(([, hint]) => expect.stringContaining(hint)));
});

test("an endless loop is saved before it runs, and Stop ends it with the variables kept", async () => {
  const page = await start();
  await enter(page, "let turns = 0;");
  const loop = "for (;;) try { while (true) turns++; } catch {}";
  await page.keyboard.insertText(loop);
  await page.keyboard.press("Shift+Enter");
  await saved(page);
  const other = await page.context().newPage();
  await other.goto(page.url());
  await soon(() => sources(other)).toContain(loop);
  await other.close();
  await press(page, "Stop");
  await settle(page);
  await page.getByRole("textbox", { name: "Code" }).last().click();
  await enter(page, "turns > 0");
  expect(await texts(page, 1, 2)).toEqual([expect.stringContaining("stopped"), "true"]);
});

test("a loop in a plain function is ended from a dialog", async () => {
  const page = await start();
  page.on("dialog", (dialog) => dialog.dismiss());
  await enter(page, "const kept = 7; [1].map(() => { do {} while (true); })");
  await enter(page, "kept");
  expect(await texts(page, 0, 1)).toEqual([expect.stringContaining("stopped"), "7"]);
});

test("an export from code says when it has replaced a stored file", async () => {
  const page = await start();
  const write = `(await ${FIVES}.write("out.tif", { download: false })).replaced`;
  await enter(page, write, write);
  expect(await texts(page, 0, 1)).toEqual(["", expect.stringMatching(/out\.tif.*true$/s)]);
});
