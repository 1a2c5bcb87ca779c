/* The keyboard, axe-core, and narrow and dark screens. Screenshots go to test-results/. */
import { expect, test } from "vitest";
import { useBrowser } from "../support/browser.ts";
import { enter, press, seriousFindings, settle, startNotebook } from "../support/notebook.ts";

const { newPage } = useBrowser();

const MAP = `// Two layers, to compare
const image = inter.ImageCollection("SAMPLE").process();
const map = inter.Map();
map.leaflet.setView([-25.17, -54.71], 13);
map.addLayer(image);
map.addLayer(image.copy().labelcc(30, 200).segmentMean());`;

async function openFull(options) {
  const page = await startNotebook(await newPage(options));
  await enter(page, MAP, 'console.warn("careful"); inter.ImageCollection("SAMPLE")', "null.x");
  if (options.viewport.width < 700) await page.locator("summary").click();
  await press(page, "Adjust");
  await page.evaluate(() => document.querySelector("main").scrollTo(0, 0));
  return page;
}

test.each([
  [1440, "light"],
  [1440, "dark"],
  [400, "light"],
  [400, "dark"],
])("at %i pixels wide and %s, nothing overflows and axe-core finds nothing serious", async (width, colorScheme) => {
  const page = await openFull({ viewport: { width, height: 900 }, colorScheme });
  const check = async (state) => {
    await settle(page);
    await page.screenshot({ path: `test-results/page-${width}-${colorScheme}-${state}.png` });
    expect(await seriousFindings(page), state).toEqual([]);
    expect(
      await page.evaluate(() => ["html", "main"].map((tag) => document.querySelector(tag).scrollWidth <= innerWidth)),
    ).toEqual([true, true]);
  };
  await check("layers");
  if (width < 700) await page.locator("summary").click();
  await press(page, "Swipe between the top two layers");
  await page.locator(".leaflet-container").press("Enter");
  await page.getByRole("columnheader", { name: "Mean" }).waitFor();
  await check("inspect");
  await press(page, "Export");
  await page.getByLabel("Area").selectOption("box");
  await check("export");
  await press(page, "Notebooks");
  await page.getByRole("heading", { name: "Your notebooks" }).waitFor();
  await check("notebooks");
});

test("Tab reaches every control, and is never trapped", async () => {
  const page = await openFull({ viewport: { width: 1440, height: 900 } });
  await press(page, "Swipe between the top two layers");
  await press(page, "Export");
  await press(page, "Files");
  await settle(page);
  const CONTROLS =
    "button, input, select, textarea, summary, a[href], [role=slider], [role=textbox], .leaflet-container";
  const count = await page.evaluate((selector) => {
    const usable = (element) => element.checkVisibility({ visibilityProperty: true }) && !element.disabled;
    window.unreached = new Set([...document.querySelectorAll(selector)].filter(usable));
    addEventListener("focusin", ({ target }) => unreached.delete(target));
    return unreached.size;
  }, CONTROLS);
  for (let i = 0; i < count + 10; i++) await page.keyboard.press("Tab");
  expect(count).toBeGreaterThan(60);
  expect(await page.evaluate(() => [...unreached].map((element) => element.outerHTML.slice(0, 120)))).toEqual([]);
});
