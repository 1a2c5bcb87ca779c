/* Click to teach, in the notebook. */
import { expect, test } from "vitest";
import { useBrowser } from "../support/browser.ts";
import { downloaded, enter, press, saved, seriousFindings, settle, soon, startNotebook } from "../support/notebook.ts";
import { differences, readTiff, useScratch, writeTiff } from "../support/tiff.ts";

const at = useScratch();
/** Stripes of 50 columns, dark and bright in turn, each at a level of its own. */
const stripeOf = (p) => Math.floor((p % 300) / 50);
const values = Uint16Array.from({ length: 300 * 200 }, (_, p) => 500 + 2000 * (stripeOf(p) % 2) + 30 * stripeOf(p));
writeTiff(at("stripes.tif"), { width: 300, bands: [values] });
const { newPage } = useBrowser(at);

test("clicks classify the view, outlive a reload and a zoom, and export the whole image", async () => {
  const page = await startNotebook(await newPage({ expected: /404/ }));
  await enter(
    page,
    'const map = inter.Map(); map.addLayer(inter.loadLocalRaster("stripes.tif").mergeRegions(100).outlines()); globalThis.shown = map; await map.idle();',
  );
  const sheet = page.getByRole("dialog", { name: "Teach" });
  async function click(stripe) {
    await page.evaluate(
      async (column) => {
        const [[south, west], [north, east]] = await inter.loadLocalRaster("stripes.tif").getExtent();
        shown.leaflet.fire("click", {
          latlng: { lat: (south + north) / 2, lng: west + ((east - west) * column) / 300 },
        });
        await shown.idle();
      },
      50 * stripe + 25,
    );
  }
  await press(page, "Teach");
  for (const [i, name] of ["soil", "<b>roof"].entries()) {
    await sheet.getByLabel("Class name").nth(i).fill(name);
    await page.keyboard.press("Tab");
    for (const stripe of [i, i + 2, i + 4]) await click(stripe);
  }
  const legend = page.getByRole("listitem", { name: "Classes" }).locator(".rb-legend");
  expect(await legend.innerText()).toMatch(/<b>roof\s+soil/);
  await click(5);
  expect(await sheet.innerText()).toContain("Trained on 5 segments");
  expect(await seriousFindings(page)).toEqual([]);

  await saved(page);
  await page.reload();
  await press(page, "Run all");
  await settle(page);
  await page.evaluate("shown.zoom += 3; shown.idle()");
  expect(await page.evaluate("shown.samples.distinct('class')")).toEqual(["<b>roof", "soil"]);
  await press(page, "Teach");
  await soon(() => sheet.innerText()).toContain("Trained on 5 segments");
  const expected = values.map((_, p) => 2 - (stripeOf(p) % 2));
  const { bytes } = await downloaded(page, () => press(page, "Export GeoTIFF"));
  expect(differences((await readTiff(bytes)).bands[0], expected)).toBe(0);
  await press(sheet, "Copy as code");
  const code = await sheet.getByLabel("Code").inputValue();
  expect(await page.evaluate(`${code}.areaByClass()`)).toMatchObject([
    { class_name: "<b>roof", pixels: 30_000 },
    { pixels: 30_000 },
  ]);
});
