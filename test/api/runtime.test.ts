/* What the machine does to a run: limits, proxies, modes and links. */
import { execFile, spawnSync } from "node:child_process";
import { once } from "node:events";
import { chmodSync, lstatSync, mkdirSync, statSync, symlinkSync, writeFileSync } from "node:fs";
import { createServer, request } from "node:http";
import { resolve } from "node:path";
import { promisify } from "node:util";
import { deflateSync } from "node:zlib";
import { describe, expect, onTestFinished, test } from "vitest";
import { isExempt } from "../../src/host/node/proxy.ts";
import { decodeLink, encodeLink } from "../../src/map/link.ts";
import { CLI } from "../support/command.ts";
import { inter, useFiles } from "../support/library.ts";
import { serveLogged } from "../support/server.ts";
import { readTiff, writeTiff } from "../support/tiff.ts";

const { at } = useFiles();
const SMALL = writeTiff(at("small.tif"), { width: 2, bands: [Uint8Array.of(1, 2, 3, 4)] });
const valuesOf = async (path) => [...(await readTiff(path)).bands[0]];

function script(code) {
  const library = JSON.stringify(resolve("dist/node/index.js"));
  writeFileSync(at("script.mjs"), `import { inter } from ${library};\n${code}`);
  return at("script.mjs");
}

describe.runIf(process.platform === "linux")("under ulimit -v of 8 GB", () => {
  const limited = (...args) =>
    spawnSync("sh", ["-c", 'ulimit -v 8000000; exec "$@"', "sh", process.execPath, ...args], {
      encoding: "utf8",
      env: { ...process.env, RASTERBOOK_NUM_THREADS: "16" },
    });

  test("a command runs, with many workers too, and keeps its exit status", async () => {
    const large = writeTiff(at("large.tif"), { width: 1500, bands: [new Uint8Array(1500 ** 2).fill(7)] });
    for (const path of [SMALL, large])
      expect(limited(CLI, "Convert", "-in", path, "-out", at("limited.tif"))).toMatchObject({ status: 0 });
    expect(new Set(await valuesOf(at("limited.tif")))).toEqual(new Set([7]));
    expect(limited(CLI, "Convert", "-in", at("none.tif"), "-out", at("limited.tif")).status).toBe(1);
  });

  test("a script runs or is told the remedy, which works", () => {
    const path = script(`await inter.loadLocalRaster(${JSON.stringify(SMALL)}).labelcc(1, 1).stats();`);
    const { status, stderr } = limited(path);
    if (status !== 0) expect(stderr).toContain("start Node with --disable-wasm-trap-handler");
    expect(limited("--disable-wasm-trap-handler", path)).toMatchObject({ status: 0 });
  });
});

test.each([
  ['inter.loadLocalRaster("a.tif").labelcc(-1)', /ArgumentError.*labelcc/],
  ['await inter.loadLocalRaster("none.tif").stats()', /ReadError.*no such file/],
])("uncaught, %s shows its message and a short stack", (code, message) => {
  const { stderr } = spawnSync(process.execPath, [script(code)], { encoding: "utf8" });
  expect(stderr).toMatch(message);
  expect(stderr.length).toBeLessThan(3000);
});

describe.runIf(process.platform !== "win32")("writing over", () => {
  test.each([0o600, 0o664])("a file keeps its mode", async (mode) => {
    writeFileSync(at("kept.tif"), "");
    chmodSync(at("kept.tif"), mode);
    await inter.loadLocalRaster(SMALL).write(at("kept.tif"));
    expect(statSync(at("kept.tif")).mode & 0o777).toBe(mode);
  });

  test("a symbolic link writes where it leads, whether or not a file is there", async () => {
    mkdirSync(at("deep"));
    symlinkSync("deep/second.tif", at("first.tif"));
    symlinkSync("../target.tif", at("deep/second.tif"));
    for (const _ of ["new", "again"]) await inter.loadLocalRaster(SMALL).write(at("first.tif"));
    expect([lstatSync(at("first.tif")).isSymbolicLink(), await valuesOf(at("target.tif"))]).toEqual([
      true,
      [1, 2, 3, 4],
    ]);
    symlinkSync("loop.tif", at("loop.tif"));
    await expect(inter.loadLocalRaster(SMALL).write(at("loop.tif"))).rejects.toThrow("form a loop");
  });
});

test("a server that ignores ranges and states over 2 GiB is refused before its body comes", async () => {
  const { url } = await serveLogged(at(), (_, response) => {
    response.writeHead(200, { "Content-Length": 2 ** 31 + 1 }).flushHeaders();
    return true;
  });
  await expect(inter.loadLocalRaster(`${url}huge.tif`).stats()).rejects.toThrow("past the limit of 2 GiB");
});

describe("a share link past a limit", () => {
  const chain = inter.loadLocalRaster("a.tif").toJSON();
  const layer = { name: "a", visible: true, forceWindowBased: false, chain };
  const view = { version: 1, center: [0, 0], zoom: 3, layers: [] };

  test.each([
    [{ layers: Array(65).fill(layer) }, "has 65 layers, and the limit is 64"],
    [{ layers: [{ ...layer, name: "a".repeat(2 ** 20) }] }, "past the limit of 1 MiB"],
    [{ zoom: 99 }, "has 99 in its zoom"],
  ])("is refused with the cause, %$", async (change, message) => {
    const link = `#map=${deflateSync(JSON.stringify({ ...view, ...change })).toString("base64url")}`;
    await expect(decodeLink(link)).rejects.toThrow(message);
  });

  test("is not made", async () => {
    const layers = Array(65).fill({ ...layer, chain: inter.loadLocalRaster("a.tif").toLayer().chain });
    await expect(encodeLink({ ...view, layers }, "http://localhost/")).rejects.toThrow("has 65 layers");
  });
});

describe("a proxy", () => {
  /** It passes plain requests on, and refuses tunnels. */
  async function startProxy() {
    const log = [];
    const server = createServer((asked, response) => {
      log.push([asked.url, asked.headers["proxy-authorization"]]);
      request(asked.url, { headers: asked.headers }, (reply) =>
        reply.pipe(response.writeHead(reply.statusCode, reply.headers)),
      ).end();
    }).on("connect", (asked, socket) => {
      log.push([asked.url]);
      socket.end("HTTP/1.1 403 Forbidden\r\n\r\n");
    });
    await once(server.listen(0, "127.0.0.1"), "listening");
    onTestFinished(() => void server.close());
    return { address: `127.0.0.1:${server.address().port}`, log };
  }
  const clean = Object.fromEntries(Object.entries(process.env).filter(([name]) => !/_proxy$/i.test(name)));
  const convert = (url, env) =>
    promisify(execFile)(process.execPath, [CLI, "Convert", "-in", url, "-out", at("far.tif")], {
      env: { ...clean, ...env },
    });

  test("carries requests, with its password, unless NO_PROXY lists the server", async () => {
    const [{ url }, { address, log }] = await Promise.all([serveLogged(at()), startProxy()]);
    await convert(`${url}small.tif`, { HTTP_PROXY: address, no_proxy: "example.org, 127.0.0.0/8" });
    await convert(`${url}small.tif`, { HTTPS_PROXY: address });
    expect(log).toEqual([]);
    await convert(`${url}small.tif`, { http_proxy: `http://me:p%40ss@${address}` });
    expect(log[0]).toEqual([`${url}small.tif`, `Basic ${btoa("me:p@ss")}`]);
    expect(await valuesOf(at("far.tif"))).toEqual([1, 2, 3, 4]);
  });

  test("is asked for a tunnel to HTTPS, and named if it refuses", async () => {
    const [{ url }, { address, log }] = await Promise.all([serveLogged(at()), startProxy()]);
    const asking = convert(`${url.replace("http", "https")}small.tif`, { HTTPS_PROXY: address });
    await expect(asking).rejects.toThrow(new RegExp(`through the proxy ${address}.*403`));
    expect(log[0]).toEqual([new URL(url).host]);
  });

  test.each([
    ["https://a.example.org", ".example.org", true],
    ["https://example.org", "x, *.EXAMPLE.org", true],
    ["https://badexample.org", "example.org,", false],
    ["https://example.org", "example.org:443", true],
    ["http://example.org", "example.org:443", false],
    ["http://10.1.2.3", "10.0.0.0/8", true],
    ["http://11.1.2.3", "10.0.0.0/8 ::1", false],
    ["http://[::1]:80", "::1", true],
    ["http://any", "*", true],
  ])("%s under NO_PROXY=%s is exempt: %s", (url, list, exempt) => expect(isExempt(new URL(url), list)).toBe(exempt));
});
