/* `rasterbook serve`: the page, and a folder of the user's under /data/, for this machine alone. */

import { once } from "node:events";
import { readFile, realpath, stat } from "node:fs/promises";
import { createServer, type IncomingMessage, type Server, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { environment } from "#environment";
import { quote, RasterbookError } from "../errors.ts";
import type { Bundle } from "../registry/bundles.ts";
import { findUnder, sendFile } from "./files.ts";
import { listFolder } from "./listing.ts";

export interface Roots {
  site: string;
  folder?: string;
  /** Gives the modules that the page is to load. */
  modules?(): Promise<Bundle[]>;
}

export const DEFAULT_PORT = 8417;

/** With no port, the default one, or any free one if that is taken. */
export async function serve({ site, folder, modules }: Roots, port?: number): Promise<{ server: Server; url: string }> {
  if (folder !== undefined && !(await stat(folder).catch(() => undefined))?.isDirectory()) {
    throw new RasterbookError("ReadError", `Cannot serve ${quote(folder)}: there is no such folder.`);
  }
  const roots = { site: await realpath(site), folder: folder && (await realpath(folder)), modules };
  const server = createServer((request, response) => {
    answer(request, response, roots).catch(() =>
      response.headersSent ? response.destroy() : refuse(response, 500, "The file cannot be read."),
    );
  });
  const listen = (on: number): Promise<unknown> => once(server.listen(on, "127.0.0.1"), "listening");
  await listen(port ?? DEFAULT_PORT).catch((error: NodeJS.ErrnoException) => {
    if (port === undefined) return listen(0);
    const reason = error.code === "EADDRINUSE" ? "it is in use" : error.message;
    throw new RasterbookError("ArgumentError", `Cannot listen on port ${port}: ${reason}.`);
  });
  return { server, url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/` };
}

function refuse(response: ServerResponse, status: number, reason: string): void {
  response.writeHead(status, { "Content-Type": "text/plain; charset=utf-8" }).end(`${reason}\n`);
}

async function answer(request: IncomingMessage, response: ServerResponse, roots: Roots): Promise<void> {
  const { site, folder, modules } = roots;
  response.setHeader("X-Content-Type-Options", "nosniff");
  response.setHeader("Cross-Origin-Resource-Policy", "same-origin");
  response.setHeader("Cache-Control", "no-cache");
  // Another name means that some site has pointed its own domain at this machine.
  if (!/^(localhost|127\.0\.0\.1|\[::1\])(:\d+)?$/i.test(request.headers.host ?? "")) {
    return refuse(response, 403, "This server answers only to localhost and 127.0.0.1.");
  }
  if (request.method !== "GET" && request.method !== "HEAD") {
    return refuse(response.setHeader("Allow", "GET, HEAD"), 405, "Only GET and HEAD are allowed.");
  }
  let segments: string[];
  try {
    segments = (request.url ?? "").split("?")[0].split("/").filter(Boolean).map(decodeURIComponent);
  } catch {
    return refuse(response, 400, "The address is malformed.");
  }
  if (["", "index.html"].includes(segments.join("/"))) {
    return void response.writeHead(200, { "Content-Type": "text/html; charset=utf-8" }).end(await page(roots));
  }
  const sendJson = (value: unknown): void =>
    void response.writeHead(200, { "Content-Type": "application/json" }).end(JSON.stringify(value));
  if (modules && segments.join("/") === "modules.json") return sendJson(await modules());
  if (folder && segments.join("/") === "listing.json") return sendJson(await listFolder(folder));
  const own = folder && segments[0] === "data";
  const path = await (own ? findUnder(folder, segments.slice(1)) : findUnder(site, segments));
  if (!path) return refuse(response, 404, "There is no such file.");
  // A page among the user's files must not run with the notebook's storage in reach.
  if (own) response.setHeader("Content-Security-Policy", "sandbox");
  await sendFile(request, response, path);
}

/** The page, told where the folder and its catalogue are. */
async function page({ site, folder, modules }: Roots): Promise<string> {
  const settings = [
    folder && '<meta name="rasterbook-folder" content="data/"><meta name="rasterbook-listing" content="listing.json">',
    folder &&
      (await findUnder(folder, ["catalog.json"])) &&
      '<meta name="rasterbook-catalog" content="data/catalog.json">',
    modules && '<meta name="rasterbook-modules" content="modules.json">',
    environment.offline && '<meta name="rasterbook-offline" content="true">',
  ];
  return (await readFile(join(site, "index.html"), "utf8")).replace(
    "</head>",
    `${settings.filter(Boolean).join("")}</head>`,
  );
}
