import { afterAll, afterEach, beforeAll, expect } from "vitest";
import { serve } from "../../src/cli/serve.ts";
import { launch } from "./launch.ts";

/**
 * Serves the built site, and a folder, to a browser for the tests of one file.
 * A test fails if its pages log an error or send a request to another host.
 */
export function useBrowser(folder?: () => string) {
  let browser;
  let served;
  const contexts = [];
  const complaints = [];
  beforeAll(async () => {
    [browser, served] = await Promise.all([launch(), serve({ site: "dist", folder: folder?.() }, 0)]);
  });
  afterEach(async () => {
    await Promise.all(contexts.splice(0).map((context) => context.close()));
    expect(complaints.splice(0)).toEqual([]);
  });
  afterAll(async () => {
    await browser?.close();
    served?.server.close();
  });

  async function newPage({ expected = /^$/, ...options } = {}) {
    const context = await browser.newContext({
      viewport: { width: 1280, height: 720 },
      baseURL: served.url,
      ...options,
    });
    contexts.push(context);
    const complain = (text) => expected.test(text) || complaints.push(text);
    context.on("weberror", (event) => complain(String(event.error())));
    context.on(
      "console",
      (message) => message.type() === "error" && complain(`${message.text()} ${message.location().url}`),
    );
    context.on("request", (request) => /^https?:\/\/(?!127\.0\.0\.1)/.test(request.url()) && complain(request.url()));
    return context.newPage();
  }

  /** A bare page that has imported the built library as `inter`, with a `map` that fills it. */
  async function openLibrary(options = {}) {
    const page = await newPage(options);
    const body = '<!doctype html><link rel="icon" href="data:,"><body style="margin: 0">';
    await page.route("**/bare.html*", (route) => route.fulfill({ contentType: "text/html", body }));
    await page.goto("bare.html?offline");
    await page.evaluate(`import("./browser/index.js").then(({ inter }) => {
      inter.configure({ folder: "data/" });
      Object.assign(window, { inter, map: inter.Map(null, { shareUrl: "./?offline" }) });
    })`);
    return page;
  }

  return { newPage, openLibrary };
}
