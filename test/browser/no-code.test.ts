/* What the map's controls make of any file. */
import { decode, encode } from "fast-png";
import { expect, test } from "vitest";
import { useBrowser } from "../support/browser.ts";
import { shownPixels } from "../support/map.ts";
import { downloaded, press, soon } from "../support/notebook.ts";
import { fields } from "../support/random.ts";
import { serveLogged } from "../support/server.ts";
import { differences, readTiff, useScratch, writeTiff } from "../support/tiff.ts";

const at = useScratch();
const values = fields(300, 200, 5, { noise: 20 });
writeTiff(at("fields.tif"), { width: 300, bands: [Uint16Array.from(values)] });
writeTiff(at("ndvi.tif"), { width: 300, bands: [Float32Array.from(values, (value) => value / 3000)] });
writeTiff(at("four.tif"), { width: 300, bands: [10, 90, 170, 250].map((level) => new Uint8Array(60000).fill(level)) });
const { openLibrary } = useBrowser(at);
const file = (name) => `inter.loadLocalRaster("${name}.tif")`;

async function open(layer, options) {
  const page = await openLibrary({ expected: /404/, ...options });
  await page.evaluate(`map.addLayer(${layer}); map.idle()`);
  return page;
}

const middle = async (page) => {
  const { pixels, width } = await shownPixels(page);
  return [...new Uint8Array(Uint32Array.of(pixels[360 * width + 640]).buffer)];
};

test("a first layer is zoomed to, and its pickers choose bands and a scheme", async () => {
  const page = await open(`${file("four")}.scale(0, 255)`);
  expect([await page.evaluate("map.zoom"), await middle(page)]).toEqual([15, [10, 90, 170, 255]]);
  await press(page, "Adjust");
  await page.getByRole("combobox", { name: "red" }).selectOption({ index: 3 });
  expect(await middle(page)).toEqual([250, 90, 170, 255]);
  await page.getByRole("combobox", { name: "show" }).selectOption("1");
  expect(await middle(page)).toEqual([250, 250, 250, 255]);
  await page.getByRole("combobox", { name: "scheme" }).selectOption("Reds");
  await soon(async () => (await middle(page))[1]).toBe(2);
  await page.evaluate("map.leaflet.setView([0, 0], 3)");
  await press(page, "Zoom to layer");
  await soon(() => page.evaluate("map.zoom")).toBe(15);
});

test("sliders on an NDVI take their range and step from it", async () => {
  const page = await open(`${file("ndvi")}.labelcc()`);
  await press(page, "Adjust");
  const alpha = page.getByRole("slider", { name: "alpha" });
  await soon(() => alpha.evaluate(({ min, max, step }) => [+min, max >= 0.5 && max <= 2, step < 0.01])).toEqual([
    0,
    true,
    true,
  ]);
  expect(await page.locator(".rb-legend").innerText()).toBe("A colour for each segment");
});

test("the inspector follows a slider, and says which pixels it counts", async () => {
  const page = await open(`${file("fields")}.labelcc(0, 0)`);
  await page.mouse.click(640, 360);
  const pixels = async () =>
    Number(/([\d,]+) pixel/.exec(await page.locator(".rb-found").innerText())?.[1].replace(",", ""));
  await soon(pixels).toBeLessThan(100);
  await press(page, "Adjust");
  for (const name of ["alpha", "omega"]) {
    await page.getByLabel(`${name} value`).fill("40");
    await page.keyboard.press("Enter");
  }
  await soon(pixels).toBeGreaterThan(1000);
  await page.getByText(/Counted on the map's pixels at zoom 15, 3\.4[67] m across/).waitFor();
});

test("a file is exported whole on its own grid, or in any CRS and pixel size", async () => {
  const page = await open(file("fields"));
  await press(page, "Export");
  const dialog = page.getByRole("dialog", { name: "Export" });
  const save = async () =>
    readTiff((await downloaded(page, () => dialog.getByRole("button", { name: "Export" }).click())).bytes);
  await dialog.getByText(/^3(\.00)? km × 2(\.00)? km on the ground, 10(\.0)? m a pixel/).waitFor();
  const own = await save();
  expect([own.epsg, own.corner, own.size, differences(own.bands[0], Uint16Array.from(values))]).toEqual([
    32631,
    [360000, 4830000],
    10,
    0,
  ]);
  await dialog.getByLabel("Grid").selectOption("crs");
  await dialog.getByRole("textbox", { name: "CRS" }).fill("EPSG:2154");
  await dialog.getByRole("spinbutton", { name: "Pixel size" }).fill("25");
  expect(await save()).toMatchObject({ epsg: 2154, size: 25 });
});

test("a dense screen gets twice the pixels of an image, and the same labels", async () => {
  const widthAt = async (layer, deviceScaleFactor) => {
    const page = await open(layer, { deviceScaleFactor });
    const density = await page
      .locator("[class*=leaflet-rasterbook] canvas")
      .first()
      .evaluate((canvas) => canvas.width / canvas.getBoundingClientRect().width);
    return { density, ...(await shownPixels(page)) };
  };
  const [image, ...labels] = [
    await widthAt(file("fields"), 2),
    await widthAt(`${file("fields")}.labelcc(20, 40)`, 1),
    await widthAt(`${file("fields")}.labelcc(20, 40)`, 2),
  ];
  expect([image.density, differences(labels[0].pixels, labels[1].pixels)]).toEqual([2, 0]);
});

test("the base map can be an address", async () => {
  const tile = encode({ width: 1, height: 1, data: Uint8Array.of(1, 200, 3), channels: 3 });
  const { url } = await serveLogged(at(), (_, response) => response.end(tile));
  const page = await openLibrary();
  await press(page, "Base map");
  await page.getByRole("combobox", { name: "Source" }).selectOption("An address");
  await page.getByLabel("Address of tiles").fill("nowhere");
  await press(page, "Use");
  await page.getByText("an address with {z}, {x} and {y}").waitFor();
  await page.getByLabel("Address of tiles").fill(`${url}{z}/{x}/{y}.png`);
  await press(page, "Use");
  const seen = async () => [
    ...decode(await page.screenshot({ clip: { x: 640, y: 500, width: 1, height: 1 } })).data.slice(0, 3),
  ];
  await soon(seen).toEqual([1, 200, 3]);
});
