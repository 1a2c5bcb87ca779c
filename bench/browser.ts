/* Chromium, on empty pages of 1920 × 1080 pixels that can reach the built library and the benchmark's images. */
import type { Server } from "node:http";
import type { Browser, Page } from "playwright-core";
import { serve } from "../src/cli/serve.ts";
import { launch } from "../test/support/launch.ts";
import { folder } from "./scenes.ts";
import type { Spent } from "./timing.ts";

/** The middle of the Toulouse scene, and the zoom at which it shows in full resolution. */
export const TOULOUSE = { center: [43.75, 1.19], zoom: 11 };

export async function withBrowser<T>(
  use: (open: () => Promise<Page>, server: Server) => Promise<T>,
  site = "dist",
): Promise<T> {
  const [browser, { server, url }] = await Promise.all([launch(), serve({ site, folder }, 0)]);
  /** Each page has caches of its own. */
  async function open(): Promise<Page> {
    const page = await browser.newPage({ viewport: { width: 1920, height: 1080 }, baseURL: url });
    // Any file of the site gives the page its origin.
    await page.goto("sample/catalog.json?offline");
    await page.setContent('<!doctype html><body style="margin: 0"><div id="map" style="height: 100vh"></div>');
    return page;
  }
  try {
    return await use(open, server);
  } finally {
    await browser.close();
    server.close();
  }
}

export async function loadLibrary(page: Page): Promise<void> {
  await page.evaluate(`import("/browser/index.js").then(({ inter }) => {
    inter.configure({ folder: "/data/" });
    window.inter = inter;
  })`);
}

/** Gives the page a `map` of Toulouse. */
export async function addMap(page: Page, options: object = {}): Promise<Page> {
  await loadLibrary(page);
  await page.evaluate(`(window.map = inter.Map("map", ${JSON.stringify({ ...TOULOUSE, ...options })})).idle()`);
  return page;
}

/** How many seconds some statements take in a page. */
export const timeIn = (page: Page, statements: string): Promise<number> =>
  page.evaluate(`(async () => {
    const start = performance.now();
    ${statements};
    return (performance.now() - start) / 1000;
  })()`);

/** The same, with the processor time of all of the browser's processes. */
export async function spentIn(page: Page, statements: string): Promise<Spent> {
  const session = await (page.context().browser() as Browser).newBrowserCDPSession();
  const cpuSoFar = async (): Promise<number> =>
    (await session.send("SystemInfo.getProcessInfo")).processInfo.reduce((sum, { cpuTime }) => sum + cpuTime, 0);
  const before = await cpuSoFar();
  const seconds = await timeIn(page, statements);
  const cpu = (await cpuSoFar()) - before;
  await session.detach();
  return { seconds, cpu };
}
