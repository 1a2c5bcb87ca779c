import { expect, test } from "vitest";
import { useBrowser } from "../support/browser.ts";
import { colourCount, shownPixels } from "../support/map.ts";

const { newPage } = useBrowser();

test("the page opens on a live segmentation of the sample", async () => {
  const page = await newPage();
  await page.goto("?offline");
  expect(colourCount(await shownPixels(page))).toBeGreaterThan(200);
});
