import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { request } from "node:http";
import { text } from "node:stream/consumers";
import { afterAll, beforeAll, expect, test } from "vitest";
import { useScratch } from "../support/tiff.ts";

const at = useScratch();
let child;
let address;

beforeAll(async () => {
  for (const folder of ["served/deep", "served-too"]) mkdirSync(at(folder), { recursive: true });
  for (const name of ["secret.txt", "served-too/secret.txt", "served/.env"]) writeFileSync(at(name), "secret");
  writeFileSync(at("served/deep/é 1.tif"), "0123456789");
  writeFileSync(at("served/catalog.json"), "{}");
  symlinkSync(at("secret.txt"), at("served/out.txt"));
  symlinkSync(at("served-too"), at("served/beside"));
  symlinkSync(at("served/deep/é 1.tif"), at("served/in.tif"));
  symlinkSync(at("served/.env"), at("served/shown.txt"));
  mkdirSync(at("served/.git"));
  writeFileSync(at("served/.git/config"), "secret");
  symlinkSync(at("served/.git"), at("served/git"));
  child = spawn(process.execPath, ["dist/node/cli.js", "serve", at("served"), "--port", "0"]);
  address = new URL(/http\S+/.exec((await once(child.stdout, "data"))[0])[0]);
});
afterAll(() => child.kill());

/** The path goes as written, where `fetch` would tidy it. */
async function get(path, headers = {}, method = "GET") {
  const [response] = await once(
    request({ host: address.hostname, port: address.port, path, headers, method }).end(),
    "response",
  );
  return { status: response.statusCode, range: response.headers["content-range"], body: await text(response) };
}

test("it prints a loopback address, where the page knows of the folder's catalogue", async () => {
  expect(address.hostname).toBe("127.0.0.1");
  expect((await get("/?offline")).body).toContain('<meta name="rasterbook-catalog" content="data/catalog.json">');
});

test.each([
  [undefined, 200, undefined, "0123456789"],
  ["bytes=2-4", 206, "bytes 2-4/10", "234"],
  ["bytes=8-", 206, "bytes 8-9/10", "89"],
  ["bytes=-3", 206, "bytes 7-9/10", "789"],
  ["bytes=8-99", 206, "bytes 8-9/10", "89"],
  ["bytes=10-", 416, "bytes */10", ""],
  ["bytes=5-2", 200, undefined, "0123456789"],
])("the range %s is answered with %i", async (header, status, range, body) => {
  expect(await get("/data/deep/%C3%A9%201.tif", header && { range: header })).toEqual({ status, range, body });
});

test.each([
  "/data/../secret.txt",
  "/data/%2e%2e/secret.txt",
  "/data/deep%2f..%2f..%2fsecret.txt",
  "/data/..%5csecret.txt",
  "/data/out.txt",
  "/data/beside/secret.txt",
  "/data/.env",
  "/data/shown.txt",
  "/data/git/config",
  "/data/deep",
  "/data/in.tif%00",
  "/../package.json",
])("%s is not served", async (path) => {
  expect((await get(path)).status).toBe(404);
});

test("a link that stays in the folder is served", async () => {
  expect((await get("/data/in.tif")).body).toBe("0123456789");
});

test("another Host, another method and a malformed address are refused", async () => {
  const replies = [
    get("/", { host: "localhost.invalid" }),
    get("/data/in.tif", {}, "PUT"),
    get("/%zz"),
    get("/", { host: "localhost:1" }),
  ];
  expect((await Promise.all(replies)).map(({ status }) => status)).toEqual([403, 405, 400, 200]);
});

test.each([
  [() => ["serve", at("absent")], "there is no such folder"],
  [() => ["serve", "--port", "many"], "--port must be a whole number"],
  [() => ["serve", "--port", address.port], "it is in use"],
  [() => ["serv"], 'There is no application "serv". Did you mean "serve"?'],
])("a wrong command fails with its cause and no stack: %s", (args, message) => {
  const { status, stderr } = spawnSync(process.execPath, ["dist/node/cli.js", ...args()], { encoding: "utf8" });
  expect([status, stderr.includes(message), /\n\s+at /.test(stderr)]).toEqual([1, true, false]);
});
