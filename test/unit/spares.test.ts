import { expect, test } from "vitest";
import { openScratch } from "../../src/host/node/scratch.ts";
import { allocate } from "../../src/kernels/samples.ts";
import { release, Spares } from "../../src/kernels/spares.ts";

const SIZE = 2 ** 16;

test("a released array is empty, and the next one of its size holds only zeros", () => {
  const spent = allocate("uint8", SIZE).fill(7);
  release(spent.buffer);
  expect(spent.length).toBe(0);
  expect(allocate("uint16", SIZE / 2).some((value) => value !== 0)).toBe(false);
});

test("spares keep the latest buffers within their capacity, and give each once", () => {
  const spares = new Spares(2 * SIZE);
  for (const value of [1, 2, 3]) spares.add(new Uint8Array(SIZE).fill(value).buffer);
  expect(spares.take(SIZE + 1)).toBeUndefined();
  const taken = [1, 2, 3].map(() => spares.take(SIZE));
  expect(taken.map((buffer) => buffer && new Uint8Array(buffer)[0])).toEqual([3, 2, undefined]);
});

test("the temporary file gives back arrays that are empty, that share a buffer, or that are thousands", async () => {
  const whole = Float64Array.of(1.5, Number.NaN, -0, 4);
  const many = Array.from({ length: 3000 }, (_, i) => Int32Array.of(i));
  const value = { none: new Uint8Array(), whole, part: whole.subarray(1, 3), many, name: "é", mask: null };
  const scratch = await openScratch();
  await scratch.put("first", Uint8Array.of(1));
  await scratch.put("second", value);
  expect(await scratch.get("second")).toEqual(value);
  expect(await scratch.get("first")).toEqual(Uint8Array.of(1));
  await scratch.close();
});
