import { expose } from "comlink";
import { expect, onTestFinished, test, vi } from "vitest";
import { Pool } from "../../src/engine/pool/pool.ts";
import { reportOf } from "../../src/messages/report.ts";

/** A pool of one worker that holds each job until it is told to finish it. */
function manualPool() {
  const held = new Map();
  const cancelled = [];
  const deaths = [];
  const start = (onDeath) => {
    const { port1, port2 } = new MessageChannel();
    const run = ({ id, inputs: [input] }) =>
      new Promise((resolve) => held.set(input.name, { id, input, finish: resolve }));
    expose({ run, cancel: (id) => void cancelled.push(id) }, port2);
    deaths.push(onDeath);
    onTestFinished(() => port1.close());
    return { endpoint: port1, setBusy() {}, stop() {} };
  };
  const started = (...names) => vi.waitFor(() => expect([...held.keys()]).toEqual(names), 10_000);
  return { pool: new Pool({ count: 1, start }), held, cancelled, deaths, started };
}

test("a superseded job that is waiting never starts, and a running one is told to stop", async () => {
  const { pool, held, cancelled, started } = manualPool();
  const old = new AbortController();
  const stale = ["a", "b", "c", "d"].map((name) => pool.run("evaluate", { name }, { signal: old.signal }));
  const fresh = pool.run("evaluate", { name: "e" });
  await started("a", "b", "c");
  old.abort();
  for (const outcome of await Promise.allSettled(stale)) expect(outcome.reason.name).toBe("AbortError");
  await vi.waitFor(() => expect(cancelled).toEqual([...held.values()].map((job) => job.id)), 10_000);
  held.get("a").finish({ value: { outputs: ["too late"], report: reportOf(new AbortController().signal) } });
  await started("a", "b", "c", "e");
  held.get("e").finish({ value: { outputs: ["newest"], report: reportOf(new AbortController().signal) } });
  expect(await fresh).toBe("newest");
});

test("a worker's death fails its jobs, and another takes those that wait", async () => {
  const { pool, held, deaths, started } = manualPool();
  const jobs = ["a", "b", "c", "d"].map((name) => pool.run("evaluate", { name }).catch((error) => error.message));
  await started("a", "b", "c");
  deaths[0]("it ran out of memory");
  await started("a", "b", "c", "d");
  held.get("d").finish({ value: { outputs: ["done"], report: reportOf(new AbortController().signal) } });
  expect(await Promise.all(jobs)).toEqual([...Array(3).fill("A worker stopped: it ran out of memory."), "done"]);
});

test("arrays that are given are moved, and others are copied", async () => {
  const { pool, held, started } = manualPool();
  const [given, lent] = [new Uint8Array(9), new Uint8Array(9)];
  void pool.run("join", { name: "a", given }, { give: true });
  void pool.run("join", { name: "b", lent });
  await started("a", "b");
  expect([given.length, held.get("a").input.given.length, lent.length]).toEqual([0, 9, 9]);
});
