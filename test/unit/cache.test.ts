import { expect, test } from "vitest";
import { Cache } from "../../src/runtime/cache.ts";

test("the least recently used values go once the bytes pass the capacity", () => {
  const cache = new Cache(25_000);
  for (const key of ["a", "b"]) cache.set(key, { bands: [new Uint8Array(10_000)] });
  cache.get("a");
  cache.set("c", new Float64Array(1250));
  expect(["a", "b", "c"].filter((key) => cache.get(key))).toEqual(["a", "c"]);
});

test("callers share one load, and a failure is tried again", async () => {
  const cache = new Cache(10, () => 1);
  let calls = 0;
  const load = async () => (++calls === 1 ? Promise.reject(new Error("down")) : calls);
  await expect(Promise.all([cache.load("a", load), cache.load("a", load)])).rejects.toThrow("down");
  expect([await cache.load("a", load), await cache.load("a", load)]).toEqual([2, 2]);
});
