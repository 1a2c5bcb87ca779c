/* Chromium, on a page that has the built library and a map of 1920 × 1080 pixels. */
import type { Page } from "playwright-core";
import { serve } from "../src/cli/serve.ts";
import { launch } from "../test/support/launch.ts";
import { folder } from "./scenes.ts";

export async function withBrowser<T>(use: (open: () => Promise<Page>) => Promise<T>): Promise<T> {
  const [browser, { server, url }] = await Promise.all([launch(), serve({ site: "dist", folder }, 0)]);
  async function open(): Promise<Page> {
    const page = await browser.newPage({ viewport: { width: 1920, height: 1080 }, baseURL: url });
    // Any file of the site gives the page its origin.
    await page.goto("sample/catalog.json?offline");
    await page.setContent('<!doctype html><body style="margin: 0">');
    await page.evaluate(`import("/browser/index.js").then(({ inter }) => {
      inter.configure({ folder: "/data/" });
      Object.assign(window, { inter, map: inter.Map(null, { baseMap: false }) });
    })`);
    return page;
  }
  try {
    return await use(open);
  } finally {
    await browser.close();
    server.close();
  }
}
