import { afterAll, afterEach, beforeAll, expect } from "vitest";
import { serve } from "../../src/cli/serve.ts";
import { launch } from "./launch.ts";

const BARE = '<!doctype html><link rel="icon" href="data:,"><body style="margin: 0">';

/** It must come from the server: a browser takes a page that a test makes up for a public one, which may not read loopback. */
function addBarePage(server) {
  const [site] = server.listeners("request");
  server.off("request", site).on("request", (request, response) => {
    if (!request.url.startsWith("/bare.html")) return site(request, response);
    response.writeHead(200, { "Content-Type": "text/html" }).end(BARE);
  });
}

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
    addBarePage(served.server);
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
    await page.goto("bare.html?offline");
    await page.evaluate(`import("./browser/index.js").then(({ inter }) => {
      inter.configure({ folder: "data/" });
      Object.assign(window, { inter, map: inter.Map(null, { shareUrl: "./?offline" }) });
    })`);
    return page;
  }

  return { newPage, openLibrary };
}
