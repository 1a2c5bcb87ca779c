import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { useBrowser } from "../support/browser.ts";
import { writeScene } from "../support/catalog.ts";
import { cells, drawnColours, press, settle, soon } from "../support/notebook.ts";
import { fields } from "../support/random.ts";
import { serveLogged } from "../support/server.ts";
import { serveStac } from "../support/stac-api.ts";
import { useScratch } from "../support/tiff.ts";

const at = useScratch();
function scene(id, datetime, epsg, corner) {
  const bands = ["blue", "green", "red", "nir"].map((key, i) => [
    key,
    { width: 300, bands: [Uint16Array.from(fields(300, 300, i + id.length))], size: 120, epsg, corner },
  ]);
  const scl = { ...bands[0][1], bands: [new Uint8Array(300 * 300).fill(4)] };
  const properties = { datetime, "eo:cloud_cover": id.length };
  return writeScene(at(), {
    id,
    collection: "sentinel-2-l2a",
    properties,
    assets: { ...Object.fromEntries(bands), scl },
  });
}
const items = [
  scene("toulouse", "2022-11-16T10:53:21Z", 32631, [356000, 4847000]),
  scene("zagreb", "2023-08-15T09:58:11Z", 32633, [558000, 5092000]),
  scene("zagreb-again", "2023-08-18T10:08:11Z", 32633, [558000, 5092000]),
];
const { newPage } = useBrowser();

async function expectAllWell(page) {
  await soon(() => page.locator(".leaflet-container").count()).toBeGreaterThan(0);
  await settle(page);
  for (const map of await page.locator(".leaflet-container").all())
    await soon(() => drawnColours(map)).toBeGreaterThan(2);
  expect(await page.locator(".nb-error, .rb-error, .nb-warning").allInnerTexts()).toEqual([]);
  expect(await page.locator(".nb-counter").allInnerTexts()).not.toContain("[ ]");
}

test("the first visit opens the tour and runs it, from a static site under a sub-path", async () => {
  const { url } = await serveLogged(".", (request, response) => {
    response.setHeader(
      "Content-Type",
      { html: "text/html", js: "text/javascript", css: "text/css" }[request.url.split(/[.?]/)[1]] ??
        "application/octet-stream",
    );
  });
  const page = await newPage();
  await page.goto(`${url}dist/index.html?offline`);
  await expectAllWell(page);
  expect(await page.getByRole("listitem", { name: "Segments" }).innerText()).toContain("window");
});

test.each(readdirSync("public/notebooks").filter((name) => name !== "tour.ipynb"))(
  "%s is in the list, and runs without an error",
  async (name) => {
    const { catalog } = await serveStac(at(), items, { extensions: ["item-search#sort"] });
    const page = await newPage();
    await page.goto("?offline#example=terrain");
    await cells(page).first().waitFor();
    await press(page, "Notebooks");
    await page.locator(`aside a[href="#example=${name.replace(".ipynb", "")}"]`).click();
    if (name !== "terrain.ipynb") await page.locator("aside").waitFor({ state: "hidden" });
    await page.evaluate((catalog) => inter.configure({ catalog }), catalog);
    await press(page, "Run all");
    await expectAllWell(page);
  },
);
