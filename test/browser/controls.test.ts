import { deflateSync, inflateSync } from "node:zlib";
import { decode } from "fast-png";
import { unzipSync } from "fflate";
import { expect, test } from "vitest";
import { useBrowser } from "../support/browser.ts";
import { writeCatalog } from "../support/catalog.ts";
import { colourCount, dragMap, shownPixels } from "../support/map.ts";
import { downloaded, drawnColours, press, soon, sources } from "../support/notebook.ts";
import { fields } from "../support/random.ts";
import { differences, readTiff, useScratch, writeTiff } from "../support/tiff.ts";

const at = useScratch();
writeTiff(at("fields.tif"), { width: 1200, bands: [Uint16Array.from(fields(1200, 900, 5, { noise: 20 }))] });
const CENTRE = [43.57, 1.34];
/** A square of 500 m, of values 10 and 12, round the centre of the view, in a plain of 200. */
const square = Uint8Array.from({ length: 1200 * 900 }, (_, p) =>
  Math.abs((p % 1200) - 594.5) < 25 && Math.abs(Math.floor(p / 1200) - 454.5) < 25 ? 10 + 2 * (p % 2) : 200,
);
writeTiff(at("square.tif"), { width: 1200, bands: [square] });
const day = (id, value) => ({
  id,
  properties: { datetime: `${id}T10:00:00Z` },
  assets: { red: { width: 1, bands: [Uint16Array.of(value)], size: 12000 } },
});
writeCatalog(at(), { "sentinel-2-l2a": [day("2022-06-09", 200), day("2022-06-02", 100)] });
const { openLibrary } = useBrowser(at);

const FIELDS = 'inter.loadLocalRaster("fields.tif")';
const SEGMENTS = `${FIELDS}.labelcc(20, 40).colorScheme("random")`;
const flat = (colour) => `${FIELDS}.classify(0).colorScheme({ 1: "${colour}" }), { name: "${colour}" }`;

async function open(...layers) {
  const page = await openLibrary({ permissions: ["clipboard-read", "clipboard-write"], expected: /404/ });
  await page.evaluate(`inter.configure({ catalog: "data/catalog.json" }); map.leaflet.setView([${CENTRE}], 14);
    ${layers.map((layer) => `map.addLayer(${layer});`).join("")} map.idle()`);
  return page;
}

/** The colour on the screen. */
async function seenAt(page, x, y = 600) {
  await page.evaluate("map.idle()");
  return [...decode(await page.screenshot({ clip: { x, y, width: 1, height: 1 } })).data.slice(0, 3)];
}

async function onTheView(dialog) {
  await dialog.getByLabel("Area").selectOption("view");
  await dialog.getByLabel("Grid").selectOption("map");
}

const stepsOf = (page) => page.evaluate("map.getChains().at(-1).toJSON().steps");
const card = (page, name) => page.getByRole("listitem", { name });

test("the layer list hides, orders, fades and removes layers", async () => {
  const page = await open(flat("red"), flat("blue"));
  expect(await seenAt(page, 640)).toEqual([0, 0, 255]);
  await page.getByRole("checkbox", { name: "blue" }).uncheck();
  expect(await seenAt(page, 640)).toEqual([255, 0, 0]);
  await page.getByRole("checkbox", { name: "blue" }).check();
  await card(page, "red").getByRole("button", { name: "Move layer up" }).click();
  expect(await seenAt(page, 640)).toEqual([255, 0, 0]);
  await card(page, "red").getByLabel("Opacity").fill("51");
  expect(differences(await seenAt(page, 640), [51, 0, 204], 1)).toBe(0);
  await card(page, "red").getByRole("button", { name: "Remove layer" }).click();
  expect([await seenAt(page, 640), await page.getByRole("listitem").count()]).toEqual([[0, 0, 255], 1]);
});

test("each layer has its legend, and a badge with its mode and time", async () => {
  const page = await open(`${FIELDS}.scale(500, 2500).colorScheme("dem")`, `${FIELDS}.classify(1000, 2000)`, SEGMENTS);
  const texts = (selector) => page.locator(selector).allInnerTexts();
  expect(await texts(".rb-badge")).toEqual(
    ["window", "tile", "tile"].map((mode) => expect.stringMatching(`^${mode} · \\d+ ms$`)),
  );
  expect((await texts(".rb-legend")).slice(1)).toEqual(["< 1000\n1000 to 2000\n≥ 2000", "500\n2500"]);
});

test("dragging alpha segments anew before the mouse is let go, and Copy as code gives that chain", async () => {
  const page = await open(SEGMENTS);
  const before = await shownPixels(page);
  await press(page, "Adjust");
  await page.evaluate("map.idle()");
  const box = await page.getByRole("slider", { name: "alpha" }).boundingBox();
  await page.mouse.move(box.x + box.width / 5, box.y + box.height / 2);
  await page.mouse.down();
  await page.mouse.move(box.x + 9, box.y + box.height / 2, { steps: 5 });
  const during = await shownPixels(page);
  await page.mouse.up();
  const alpha = await page.getByLabel("alpha value").inputValue();
  expect([Number(alpha) < 10, differences(before.pixels, during.pixels) > 100_000]).toEqual([true, true]);

  await press(page, "Copy as code");
  await page.getByText("Copied.").waitFor();
  const code = await page.evaluate("navigator.clipboard.readText()");
  expect(code).toBe(`${FIELDS}.labelcc(${alpha}, 40).colorScheme("random")`);
  expect(differences((await shownPixels(await open(code))).pixels, during.pixels)).toBe(0);
});

test("every kind of parameter has a field, and a wrong value is refused beside it", async () => {
  const page = await open(`${FIELDS}.band(1).expression("b1 / 2").classify(400, 800).labelcc().colorScheme("random")`);
  await press(page, "Adjust");
  const type = async (label, text) => {
    await page.getByLabel(label, { exact: true }).fill(text);
    await page.keyboard.press("Enter");
  };
  await type("expression", "b1 / 3");
  await type("breaks", "300, 500, 700");
  await type("omega value", "0");
  await page.getByLabel("connectivity").selectOption("8");
  await page.getByRole("combobox", { name: "scheme" }).selectOption("Turbo");
  await page.getByLabel("reversed").check();
  await type("alpha value", "-5");
  await page.getByText("alpha must be a number of 0 or more, not -5").waitFor();
  expect((await stepsOf(page)).map(({ params }) => params)).toEqual([
    { band: 1 },
    { expression: "b1 / 3" },
    { breaks: [300, 500, 700] },
    { alpha: 255, omega: 0, connectivity: 8 },
    { scheme: "invTurbo" },
  ]);
});

test("a click gives the place, the values, and a segment's outline, area, mean, min and max", async () => {
  const page = await open('inter.loadLocalRaster("square.tif").labelcc(5, 5).modulo(256)');
  await page.mouse.click(640, 360);
  await page.evaluate("map.idle()");
  const sheet = page.getByRole("dialog", { name: "Inspect" });
  const text = await sheet.innerText();
  expect(text).toMatch(/43\.5(70|699)\d+° N, 1\.3(40|399)\d+° E.*Source\s+b1\s=\s1[02]\s+Result\s+label\s=\s\d+/s);
  expect(Number(/([\d.]+) ha/.exec(text)[1])).toBeCloseTo(25, 0);
  const [, mean, min, max] = (await sheet.getByRole("cell").allInnerTexts()).map(Number);
  expect([mean, min, max]).toEqual([expect.closeTo(11, 1), 10, 12]);
  // 500 m at 6.9 m a pixel, turned by a degree.
  const { width, height } = await page
    .locator(".rb-outline")
    .last()
    .evaluate((path) => ({ width: path.getBBox().width, height: path.getBBox().height }));
  expect(differences([width, height], [73.5, 73.5], 2)).toBe(0);
  await press(page, "Close");
  expect(await page.locator(".rb-outline").count()).toBe(0);
});

test("the histogram follows the view, and stretches between its percentiles", async () => {
  const page = await open(`${FIELDS}.scale(0, 60000)`);
  await press(page, "Adjust");
  const shape = async () => {
    await page.evaluate("map.idle()");
    return page.getByRole("img", { name: /Histogram from/ }).innerHTML();
  };
  const first = await shape();
  await dragMap(page, -150, 60);
  expect(await shape()).not.toBe(first);
  await page.getByLabel("Percentiles").selectOption("10");
  await press(page, "Stretch");
  const { pixels } = await shownPixels(page);
  const shares = [0, 255].map((grey) => pixels.filter((pixel) => (pixel & 255) === grey).length / pixels.length);
  expect(differences(shares, [0.1, 0.1], 0.01)).toBe(0);
  expect([(await stepsOf(page)).length, Number(await page.getByLabel("max value").inputValue())]).toEqual([
    1,
    (await stepsOf(page))[0].params.max,
  ]);
});

test("the swipe shows one layer on each side of its divider, wherever the map and the divider go", async () => {
  const page = await open(flat("red"), flat("blue"));
  const sides = async (x) => [await seenAt(page, x - 20), await seenAt(page, x + 20)];
  const SPLIT = [
    [255, 0, 0],
    [0, 0, 255],
  ];
  await press(page, "Swipe between the top two layers");
  expect(await sides(640)).toEqual(SPLIT);
  await page.getByRole("slider", { name: "Swipe position" }).hover();
  await page.mouse.down();
  await page.mouse.move(400, 400);
  await page.mouse.up();
  await dragMap(page, 90, 0);
  expect(await sides(400)).toEqual(SPLIT);
  await page.getByRole("slider", { name: "Swipe position" }).press("End");
  expect(await seenAt(page, 1200)).toEqual([255, 0, 0]);
  await press(page, "Swipe between the top two layers");
  expect(await seenAt(page, 300)).toEqual([0, 0, 255]);
});

test("the date slider steps through a collection's days", async () => {
  const page = await open('inter.ImageCollection("S2").mean().scale(0, 255)');
  await press(page, "Adjust");
  const seen = [];
  for (const key of ["ArrowRight", "ArrowRight", "Home"]) {
    await page.getByRole("slider", { name: "Date" }).press(key);
    seen.push([
      await page.getByRole("slider", { name: "Date" }).getAttribute("aria-valuetext"),
      (await seenAt(page, 640))[0],
    ]);
  }
  expect(seen).toEqual([
    ["2022-06-02, 1 scene", 100],
    ["2022-06-09, 1 scene", 200],
    ["All dates, 2 scenes", 150],
  ]);
});

test("search goes to a place or to coordinates, the scale bar follows, and the map fills the screen", async () => {
  const page = await open();
  expect(await page.locator(".leaflet-control-scale").innerText()).toBe("500 m");
  const search = async (text) => {
    await page.getByRole("textbox", { name: "Place" }).fill(text);
    await page.keyboard.press("Enter");
    return page.evaluate("map.idle().then(() => Object.values(map.leaflet.getCenter()))");
  };
  await press(page, "Find a place");
  await search("Zagrebb");
  await page.getByText('Did you mean "Zagreb, HR"').waitFor();
  expect(differences(await search("zagreb"), [45.81, 15.98], 0.02)).toBe(0);
  expect(await page.locator(".leaflet-control-scale").innerText()).toBe("2 km");
  await press(page, "Find a place");
  expect(differences(await search("-33.9, 18.4"), [-33.9, 18.4], 0.001)).toBe(0);
  await press(page, "Full screen");
  await soon(() => page.evaluate("document.fullscreenElement === map.leaflet.getContainer()")).toBe(true);
});

test("the export dialog states the size, and writes the view as a PNG and a drawn box's values as a GeoTIFF", async () => {
  const page = await open(SEGMENTS);
  await press(page, "Export");
  const dialog = page.getByRole("dialog", { name: "Export" });
  const submit = () => dialog.getByRole("button", { name: "Export" }).click();
  await onTheView(dialog);
  await dialog.getByText("1,280 × 720 pixels, 3.69 MB before compression").waitFor();
  await dialog.getByLabel("Format").selectOption("PNG");
  const picture = await downloaded(page, submit);
  expect([
    picture.name,
    differences(new Uint32Array(decode(picture.bytes).data.slice().buffer), (await shownPixels(page)).pixels),
  ]).toEqual(["export.png", 0]);
  await dialog.getByLabel("Content").selectOption("Values");
  await dialog.getByText("A PNG holds up to 4 bands of uint8 or uint16").waitFor();

  await dialog.getByLabel("Format").selectOption("GeoTIFF");
  await dialog.getByLabel("Area").selectOption("A drawn box");
  await dragMap(page, 100, 50);
  await dialog.getByRole("spinbutton", { name: "Zoom" }).fill("15");
  await dialog.getByText(/^20[0-2] × 10[0-2] pixels/).waitFor();
  const { bands, corner, size } = await readTiff((await downloaded(page, submit)).bytes);
  expect([
    bands.length,
    bands[0].constructor,
    Math.abs(corner[0] - (1.34 * Math.PI * 6378137) / 180) < 3 * size,
  ]).toEqual([1, Uint32Array, true]);
  expect((await downloaded(page, submit)).name).toBe("export (2).tif");
});

test("a polygon layer is solid along outlines and faint within, and the dialog saves it in vector formats", async () => {
  const page = await open(
    'inter.loadLocalRaster("square.tif").connectedComponents({ expr: "1", mask: "b1 < 50" }).vectorize()',
  );
  const { pixels, width } = await shownPixels(page);
  const alphas = Array.from(pixels.subarray(360 * width, 361 * width), (pixel) => pixel >>> 24).filter(Boolean);
  expect([alphas[0], alphas[30] < 128, alphas.at(-1), Math.abs(alphas.length - 72) < 3]).toEqual([
    255,
    true,
    255,
    true,
  ]);
  await press(page, "Export");
  const dialog = page.getByRole("dialog", { name: "Export" });
  const submit = () => dialog.getByRole("button", { name: "Export" }).click();
  const zip = await downloaded(page, submit);
  expect([zip.name, Object.keys(unzipSync(zip.bytes)).sort().join()]).toEqual([
    "export.zip",
    "export.cpg,export.dbf,export.prj,export.shp,export.shx",
  ]);
  await dialog.getByLabel("Format").selectOption("GeoJSON");
  const { features } = JSON.parse((await downloaded(page, submit)).bytes);
  expect(features.map(({ properties }) => Math.round(properties.area / 1e4))).toEqual([25]);
  await dialog.getByLabel("Format").selectOption("GeoPackage");
  expect((await downloaded(page, submit)).bytes.toString("latin1", 0, 15)).toBe("SQLite format 3");
});

test("the export dialog refuses too large a size, shows progress, and cancels", async () => {
  const page = await open(SEGMENTS);
  await press(page, "Export");
  const dialog = page.getByRole("dialog", { name: "Export" });
  await onTheView(dialog);
  await dialog.getByRole("spinbutton", { name: "Zoom" }).fill("20");
  await dialog.getByText("is past the limit").waitFor();
  expect(await dialog.getByRole("button", { name: "Export" }).isDisabled()).toBe(true);
  await dialog.getByRole("spinbutton", { name: "Zoom" }).fill("17");
  await dialog.getByRole("button", { name: "Export" }).click();
  await soon(() => dialog.getByRole("progressbar").evaluate((bar) => bar.value)).toBeGreaterThan(0);
  await dialog.getByRole("button", { name: "Cancel" }).click();
  await dialog.getByText("Cancelled.").waitFor();
});

const linkTo = (json) => `?offline#map=${deflateSync(JSON.stringify(json)).toString("base64url")}`;
const LINK_VERSION_1 = {
  version: 1,
  center: [expect.closeTo(43.57, 3), expect.closeTo(1.34, 3)],
  zoom: 14,
  catalog: "/data/catalog.json",
  layers: [
    {
      name: '"); window.ran = 1; ("<b>',
      visible: true,
      forceWindowBased: true,
      chain: {
        version: 1,
        source: { type: "file", name: "fields.tif" },
        steps: [{ op: "scale", params: { min: 500, max: 2500 } }],
      },
    },
  ],
};

test("a share link holds the view and the chains as data, opens as that map, and becomes a notebook on request", async () => {
  const { name } = LINK_VERSION_1.layers[0];
  const page = await open(`${FIELDS}.scale(500, 2500), ${JSON.stringify({ name, forceWindowBased: true })}`);
  const shown = await shownPixels(page);
  await press(page, "Share");
  const link = await page.getByRole("textbox", { name: "Link" }).inputValue();
  await page.getByText("Whoever opens it needs fields.tif too").waitFor();
  expect(JSON.parse(inflateSync(Buffer.from(link.split("#map=")[1], "base64url")))).toEqual(LINK_VERSION_1);

  const other = await open();
  await other.evaluate(
    (link) =>
      map
        .zoomToExtent([
          [0, 0],
          [1, 1],
        ])
        .then(() => map.openLink(link)),
    link,
  );
  expect(differences((await shownPixels(other)).pixels, shown.pixels)).toBe(0);

  await page.goto(linkTo({ ...LINK_VERSION_1, center: CENTRE }));
  await page.getByRole("checkbox", { name }).waitFor();
  await soon(() => drawnColours(page.locator("main"))).toBe(colourCount(shown));
  await press(page, "Open in a notebook");
  await soon(async () => (await sources(page))[0]).toContain(`map.addLayer(${FIELDS}.scale(500, 2500)`);
  await press(page, "Run all");
  await page.getByRole("checkbox", { name }).waitFor();
  expect(await page.evaluate("window.ran")).toBe(undefined);
});

test("a link that is cut short, too new, or holds anything but a chain is refused with the cause", async () => {
  const page = await open();
  const good = { ...LINK_VERSION_1, center: CENTRE };
  const layer = {
    ...good.layers[0],
    chain: { ...good.layers[0].chain, steps: [{ op: "expression", params: { expression: "alert`1`" } }] },
  };
  for (const [link, message] of [
    [linkTo(good).slice(0, -20), "This share link is damaged"],
    [linkTo({ ...good, version: 2 }), "This share link has version 2"],
    [linkTo({ ...good, catalog: "javascript:1" }), "This share link is damaged"],
    [linkTo({ ...good, layers: [layer] }), "Expected an operator"],
  ]) {
    await page.goto(link);
    await page.getByText(message).waitFor();
  }
});
