import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { join } from "node:path";
import { onTestFinished } from "vitest";

/** Serves a folder on loopback for one test, and logs the requests. `intercept` may answer one itself, and then returns true. */
export async function serveLogged(folder, intercept = () => false) {
  const log = [];
  const server = createServer(async (request, response) => {
    const path = decodeURIComponent(request.url.split("?")[0]);
    const entry = { path, url: request.url, range: request.headers.range, bytes: 0 };
    log.push(entry);
    response.setHeader("Access-Control-Allow-Origin", "*");
    if (await intercept(request, response)) return;
    const content = await readFile(join(folder, path)).catch(() => undefined);
    if (!content) return void response.writeHead(404).end();
    const [first, last] = request.headers.range?.match(/\d+/g).map(Number) ?? [];
    const body = first === undefined ? content : content.subarray(first, last + 1);
    entry.bytes = body.length;
    if (first !== undefined)
      response.writeHead(206, { "Content-Range": `bytes ${first}-${first + body.length - 1}/${content.length}` });
    response.end(body);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => {
    server.closeAllConnections();
    server.close();
  });
  return { url: `http://127.0.0.1:${server.address().port}/`, log };
}
