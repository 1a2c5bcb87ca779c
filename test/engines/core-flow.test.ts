/* Draw, slide, drop a file, export and reload, in the browsers' other engines. */

import { expect, test } from "vitest";
import { inOrder } from "../support/definition.ts";
import { fields } from "../support/random.ts";
import { BROWSERS, runIn } from "../support/remote.ts";
import { differences, readTiff, tiffBytes } from "../support/tiff.ts";
import { wardSlowly } from "../support/ward.ts";

const image = { width: 60, height: 40, bands: [Uint16Array.from(fields(60, 40, 3, { side: 9, noise: 20 }))] };

/** Runs in the browser, on the page in a frame. */
async function coreFlow(bytes) {
  const frame = Object.assign(document.createElement("iframe"), { src: "./?offline", width: 1280, height: 800 });
  document.body.append(frame);
  const errors = [];
  frame.onload = () => {
    frame.contentWindow.addEventListener("error", ({ message }) => errors.push(message));
    frame.contentWindow.addEventListener(
      "unhandledrejection",
      (event) => event.defaultPrevented || errors.push(String(event.reason)),
    );
  };
  const all = (selector, within = frame.contentDocument) => [...within.querySelectorAll(selector)];
  async function until(what, find) {
    for (const end = Date.now() + 40_000; Date.now() < end; await new Promise((go) => setTimeout(go, 50))) {
      const found = find();
      if (found) return found;
    }
    throw new Error(
      `Waited in vain for ${what}. ${errors} ${all(".rb-problem, .nb-error, [role=alert]").map((one) => one.textContent)}`,
    );
  }
  const named = (selector, name, within) =>
    until(name, () =>
      all(selector, within).find((one) => !one.hidden && (one.getAttribute("aria-label") ?? one.textContent) === name),
    );
  const press = async (name, within) => (await named("button", name, within)).click();
  const pixelsOf = (map) =>
    all("[class*=leaflet-rasterbook] canvas", map).flatMap((canvas) =>
      canvas.width * canvas.height
        ? [new Uint32Array(canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data.buffer)]
        : [],
    );
  const colours = (map) => new Set(pixelsOf(map).flatMap((pixels) => [...new Set(pixels)])).size;
  const sum = (map) => pixelsOf(map).reduce((total, pixels) => total + pixels.reduce((a, b) => a + b, 0), 0);
  const drawn = (pick) =>
    until("a drawn map", () => {
      const map = pick(all(".rb-map"));
      return (
        map &&
        all(".rb-busy").length === 0 &&
        !frame.contentDocument.body.textContent.includes("[*]") &&
        colours(map) > 20 &&
        map
      );
    });
  const set = (input, value, type) => Object.assign(input, { value }).dispatchEvent(new Event(type, { bubbles: true }));

  const tour = await drawn((maps) => maps[0]);
  const before = sum(tour);
  await press("Adjust", tour);
  set(await named("input", "alpha", tour), 10, "input");
  await until("a new picture", () => sum(tour) !== before);

  const count = all(".rb-map").length;
  const { DataTransfer, DragEvent, File, URL } = frame.contentWindow;
  const dataTransfer = new DataTransfer();
  dataTransfer.items.add(new File([Uint8Array.from(bytes)], "dropped.tif"));
  frame.contentDocument.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
  const map = await drawn((maps) => maps[count]);
  await press("Segment", map);
  const card = await named("li", "Segments of dropped.tif", map);
  await press("Adjust", card);
  set(await named("input", "scale value", card), 150, "change");

  let offered;
  URL.createObjectURL = (blob) => {
    offered = blob;
    return "";
  };
  frame.contentWindow.HTMLAnchorElement.prototype.click = () => {};
  await press("Export", map);
  (await until("the dialog", () => all(".rb-form .rb-primary", map)[0])).click();
  const exported = [...new Uint8Array(await (await until("a download", () => offered)).arrayBuffer())];

  await named("*", "Saved");
  const old = frame.contentDocument;
  frame.contentWindow.location.reload();
  await until("a map's picture", () => frame.contentDocument !== old && all(".nb-picture img").length > 0);
  await press("Run all");
  await drawn((maps) => maps[count]);
  return { exported, errors };
}

test.for(Object.keys(BROWSERS))("the core flow works in %s", { timeout: 180_000 }, async (browser) => {
  const { exported, errors } = await runIn(browser, coreFlow, [...new Uint8Array(tiffBytes(image))]);
  const { bands, epsg } = await readTiff(Uint8Array.from(exported));
  const expected = inOrder(wardSlowly(image, 150));
  expect([errors, epsg, differences(inOrder(bands[0]), expected)]).toEqual([[], 32631, 0]);
});
