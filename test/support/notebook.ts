import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { expect } from "vitest";

/** Waits for a page to catch up. */
export const soon = (read) => expect.poll(read, { timeout: 30_000, interval: 50 });

export const cells = (page) => page.locator(".nb-cell");
export const outputs = (page, index) => cells(page).nth(index).locator(".nb-outputs");
export const sources = (page) => page.locator(".nb-cell .cm-content").allInnerTexts();
export const press = (page, name) => page.getByRole("button", { name, exact: true }).first().click();
export const saved = (page) => page.getByText("Saved", { exact: true }).waitFor();

/** A new, empty notebook, with its first cell being edited. */
export async function startNotebook(page) {
  await page.goto("?offline#example=terrain");
  await cells(page).first().waitFor();
  await press(page, "Notebooks");
  await press(page, "New");
  await saved(page);
  return page;
}

/** Waits until no cell is running and no map is drawing. */
export async function settle(page) {
  await page.waitForFunction(
    () => !document.querySelector(".rb-busy") && !document.body.textContent.includes("[*]"),
    undefined,
    { timeout: 100_000 },
  );
}

/** Types into the cell that is being edited, and runs it with Shift+Enter. */
export async function enter(page, ...codes) {
  for (const code of codes) {
    await page.keyboard.insertText(code);
    await page.keyboard.press("Shift+Enter");
  }
  await settle(page);
}

export async function downloaded(page, act) {
  const [download] = await Promise.all([page.waitForEvent("download"), act()]);
  return { name: download.suggestedFilename(), bytes: readFileSync(await download.path()) };
}

/** Drops files on an element, as from the desktop. */
export async function drop(target, files) {
  const listed = Object.entries(files).map(([name, bytes]) => [name, Buffer.from(bytes).toString("base64")]);
  await target.evaluate((element, listed) => {
    const dataTransfer = new DataTransfer();
    for (const [name, base64] of listed)
      dataTransfer.items.add(new File([Uint8Array.from(atob(base64), (c) => c.charCodeAt(0))], name));
    element.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
  }, listed);
}

/** How many colours the layers of the maps under an element have drawn. */
export const drawnColours = (target) =>
  target.evaluate((element) => {
    const colours = new Set();
    for (const canvas of element.querySelectorAll("[class*=leaflet-rasterbook] canvas")) {
      for (const colour of new Uint32Array(
        canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data.buffer,
      ))
        colours.add(colour);
    }
    return colours.size;
  });

export async function seriousFindings(page) {
  await page.evaluate(readFileSync(createRequire(import.meta.url).resolve("axe-core/axe.min.js"), "utf8"));
  const { violations } = await page.evaluate("axe.run()");
  return violations
    .filter(({ impact }) => impact === "serious" || impact === "critical")
    .flatMap(({ id, nodes }) =>
      nodes.map(({ html, failureSummary }) => `${id}: ${html.slice(0, 150)} ${failureSummary}`),
    );
}
