import { readdirSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { useBrowser } from "../support/browser.ts";
import { cells, downloaded, drawnColours, enter, press, settle, soon } from "../support/notebook.ts";
import { data, run } from "../support/peers.ts";
import { useScratch } from "../support/tiff.ts";

const at = useScratch();
const { newPage } = useBrowser(() => data("catalog"));
const VALIDATE =
  "import json, sys, nbformat.validator as v; print([e.message for e in v.iter_validate(json.load(open(sys.argv[1])))])";
const faultsIn = (path) => run(process.env.PYTHON ?? "python3", "-c", VALIDATE, path).trim();

test.each(readdirSync("public/notebooks"))(
  "%s runs on real scenes, and is valid nbformat before and after",
  async (name) => {
    expect(faultsIn(`public/notebooks/${name}`)).toBe("[]");
    const page = await newPage({ viewport: { width: 1100, height: 900 } });
    await page.goto(`?offline#example=${name.replace(".ipynb", "")}`);
    await cells(page).first().waitFor();
    await press(page, "Run all");
    await settle(page);
    for (const [i, map] of (await page.locator(".leaflet-container").all()).entries()) {
      await soon(() => drawnColours(map)).toBeGreaterThan(2);
      await settle(page);
      await map.screenshot({ path: `test-results/${name}-${i}.png` });
    }
    expect(await page.locator(".nb-error, .rb-error").allInnerTexts()).toEqual([]);

    await press(page, "Add code");
    await enter(page, 'print("text"); throw new Error("an error")');
    await press(page, "Notebooks");
    writeFileSync(at(name), (await downloaded(page, () => press(page, "Download .ipynb"))).bytes);
    expect(faultsIn(at(name))).toBe("[]");
  },
);
