import fc from "fast-check";
import { expect, test } from "vitest";
import { HeldScans } from "../../src/messages/held-scans.ts";

const jobFor = (id) => ({
  recipe: {
    kind: "local",
    inputs: [{ kind: "finish", answered: { kept: id }, heldScan: { id, size: 2 ** 22 * (1 + (id % 3)) }, inputs: [] }],
  },
});

test("a worker gets back every recipe whole, also once more has been sent than it holds", () => {
  const sent = (ids) => {
    const [pool, worker] = [new HeldScans(), new HeldScans()];
    for (const id of ids) expect(worker.receiving(structuredClone(pool.sending(jobFor(id))))[0]).toEqual(jobFor(id));
  };
  fc.assert(fc.property(fc.array(fc.integer({ min: 1, max: 9 }), { minLength: 30 }), sent), { seed: 1 });
});

test("what a worker holds is sent only once", () => {
  const pool = new HeldScans();
  const send = () => [pool.holdsAny(jobFor(1).recipe), pool.sending(jobFor(1)).recipe.inputs[0].answered.kept];
  expect([send(), send()]).toEqual([
    [false, 1],
    [true, undefined],
  ]);
});

test("what a worker has scanned itself is not sent to it", () => {
  const [pool, worker] = [new HeldScans(), new HeldScans()];
  const [, done] = worker.receiving(pool.sending({ hold: { id: 1, size: 10 } }));
  done({ kept: 1 });
  const sent = pool.sending(jobFor(1));
  expect(sent.recipe.inputs[0].answered.kept).toBeUndefined();
  expect(worker.receiving(sent)[0]).toEqual(jobFor(1));
});
