import fc from "fast-check";
import { expect, test } from "vitest";
import { HeldScans } from "../../src/messages/held-scans.ts";

const recipeFor = (id) => ({
  kind: "local",
  inputs: [{ kind: "finish", answered: { kept: id }, heldScan: { id, size: 2 ** 22 * (1 + (id % 3)) }, inputs: [] }],
});

test("a worker gets back every recipe whole, also once more has been sent than it holds", () => {
  const sent = (ids) => {
    const [pool, worker] = [new HeldScans(), new HeldScans()];
    for (const id of ids) expect(worker.fillIn(structuredClone(pool.leaveOut(recipeFor(id))))).toEqual(recipeFor(id));
  };
  fc.assert(fc.property(fc.array(fc.integer({ min: 1, max: 9 }), { minLength: 30 }), sent), { seed: 1 });
});

test("what a worker holds is sent only once", () => {
  const pool = new HeldScans();
  const send = () => [pool.holdsAny(recipeFor(1)), pool.leaveOut(recipeFor(1)).inputs[0].answered.kept];
  expect([send(), send()]).toEqual([
    [false, 1],
    [true, undefined],
  ]);
});

test("what a worker has scanned itself is not sent to it", () => {
  const [pool, worker] = [new HeldScans(), new HeldScans()];
  pool.reserve({ id: 1, size: 10 });
  worker.reserve({ id: 1, size: 10 }).kept = 1;
  const sent = pool.leaveOut(recipeFor(1));
  expect(sent.inputs[0].answered.kept).toBeUndefined();
  expect(worker.fillIn(sent)).toEqual(recipeFor(1));
});
