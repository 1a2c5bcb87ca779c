import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { setTimeout as pause } from "node:timers/promises";
import { afterEach, beforeAll, expect, onTestFinished, test } from "vitest";
import { inter, useFiles } from "../support/library.ts";
import { fields } from "../support/random.ts";
import { serveLogged } from "../support/server.ts";
import { differences } from "../support/tiff.ts";

const { at, load, written, exported } = useFiles();
const values = Uint16Array.from(fields(2048, 1024, 6));
beforeAll(() => load({ width: 2048, bands: [values] }).write(at("cog.tif"), { overviews: "none" }));
afterEach(() => inter.configure({ timeout: 30 }));

/** Reads the whole file from a server that misbehaves as `intercept` says. */
async function readFrom(intercept) {
  const { url, log } = await serveLogged(at(), intercept);
  const { bands } = await written(inter.loadLocalRaster(`${url}cog.tif`));
  expect(differences(bands[0], values)).toBe(0);
  return log;
}

/** Misbehaves for the first few requests of pixels. */
const atFirst = (times, misbehave) => (request, response) =>
  !request.headers.range.startsWith("bytes=0-") && times-- > 0 && (misbehave(response) ?? true);

test("blocks that lie together come in one request", async () => {
  const { url, log } = await serveLogged(at());
  const p = inter.loadLocalRaster(`${url}cog.tif`);
  await exported(p, p.getExtent(), 9);
  // The view needs all 32 blocks. The rest are the checks of the file's version, and its header.
  expect(log.filter(({ range }) => !range.startsWith("bytes=0-")).length).toBeLessThanOrEqual(4);
});

test("no byte is fetched twice, however many workers need it", async () => {
  inter.configure({ workers: 4 });
  onTestFinished(() => inter.configure({ workers: availableParallelism() }));
  const { url, log } = await serveLogged(at());
  // Each tile's halo reaches into the blocks of its neighbours.
  await written(inter.loadLocalRaster(`${url}cog.tif`).meanFilter(2));
  const fetched = log.filter(({ range }) => !range.startsWith("bytes=0-")).reduce((sum, { bytes }) => sum + bytes, 0);
  expect(fetched / statSync(at("cog.tif")).size).toBeCloseTo(1, 1);
});

test("no more than 12 requests are under way to one origin", async () => {
  let [running, most] = [0, 0];
  const { url } = await serveLogged(at(), async () => {
    most = Math.max(most, ++running);
    await pause(30);
    running--;
  });
  // Narrow views down a column need blocks that lie far apart in the file.
  const views = Array.from({ length: 8 }, (_, i) => {
    const p = inter.loadLocalRaster(`${url}cog.tif?${i}`);
    return exported(
      p,
      [
        [43.52, 1.3],
        [43.61, 1.301],
      ],
      11,
    );
  });
  await Promise.all(views);
  expect(most).toBeGreaterThan(2);
  expect(most).toBeLessThanOrEqual(12);
});

test.each([500, 502, 503, 429])("a %i is tried again", (status) =>
  readFrom(atFirst(2, (response) => response.writeHead(status).end())),
);

test("a reply that breaks off, and a server that falls silent, are tried again", async () => {
  await readFrom(
    atFirst(
      1,
      (response) => void response.writeHead(206, { "Content-Length": 999 }).write("abc", () => response.destroy()),
    ),
  );
  inter.configure({ timeout: 2 });
  await readFrom(atFirst(1, () => true));
});

test("Retry-After is waited for, and pauses grow", async () => {
  const times = [];
  const { url } = await serveLogged(at(), (_, response) => {
    times.push(Date.now());
    return response.writeHead(429, times.length === 1 ? { "Retry-After": "1" } : {}).end();
  });
  await expect(written(inter.loadLocalRaster(`${url}cog.tif?secret=1`))).rejects.toThrow(
    /cog.tif": 127.0.0.1:\d+ answered 429/,
  );
  expect([1000, 500, 1000].map((least, i) => times[i + 1] - times[i] >= least - 5)).toEqual([true, true, true]);
  expect(times.length).toBe(4);
});

test("a server that stays silent, or asks for an hour's pause, fails with the cause; a 404 is not tried again", async () => {
  inter.configure({ timeout: 0.05 });
  await expect(readFrom(() => true)).rejects.toThrow("the server was silent for 0.05 s");
  inter.configure({ timeout: 30 });
  await expect(readFrom((_, response) => response.writeHead(503, { "Retry-After": "3600" }).end())).rejects.toThrow(
    "503",
  );
  const { url, log } = await serveLogged(at());
  await expect(written(inter.loadLocalRaster(`${url}absent.tif`))).rejects.toThrow("404");
  expect(log.length).toBe(1);
});

test("a server that ignores ranges, or cuts them short, gives the same pixels", async () => {
  await readFrom((request) => void delete request.headers.range);
  await readFrom((request) => {
    const [first, last] = request.headers.range.match(/\d+/g).map(Number);
    request.headers.range = `bytes=${first}-${Math.min(last, first + 20_000)}`;
  });
});

test("a file that changes while it is read is an error, and reads afresh the next time", async () => {
  let requests = 0;
  const { url } = await serveLogged(
    at(),
    (_, response) => void response.setHeader("ETag", ++requests > 6 ? '"new"' : '"old"'),
  );
  const p = inter.loadLocalRaster(`${url}cog.tif`);
  await expect(written(p)).rejects.toThrow("it changed on the server while it was being read");
  expect(differences((await written(p)).bands[0], values)).toBe(0);
});

test("a write that is killed leaves the earlier file, and nothing else", async () => {
  mkdirSync(at("killed"));
  const target = at("killed", "out.tif");
  writeFileSync(target, "earlier");
  const program = `import { inter } from "rasterbook";
    const onProgress = (share) => share > 0.6 && process.kill(process.pid, "SIGKILL");
    await inter.loadLocalRaster(process.argv[1]).write(process.argv[2], { onProgress });`;
  const [, signal] = await once(
    spawn(process.execPath, ["--input-type=module", "-e", program, at("cog.tif"), target]),
    "exit",
  );
  expect([signal, readdirSync(at("killed")), readFileSync(target, "utf8")]).toEqual([
    "SIGKILL",
    ["out.tif"],
    "earlier",
  ]);
});
