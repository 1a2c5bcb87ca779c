import { runInNewContext } from "node:vm";
import { expect, test } from "vitest";
import { Kernel, Run } from "../../src/notebook/kernel/kernel.ts";

/** Runs cells in a new kernel. Each gives its value, `[message, count, line]` for an error, or "skipped". */
function runCells(...sources) {
  const kernel = new Kernel(
    () => ({ $import: async () => ({ default: 1, two: 2 }) }),
    () => {},
  );
  return Promise.all(
    sources.map(
      (source) =>
        new Promise((resolve) => {
          const failed = (error, { count, line }) => resolve([error.message, count, line]);
          kernel.submit({
            source,
            run: new Run(),
            started() {},
            finished: resolve,
            failed,
            ended: () => resolve("skipped"),
          });
        }),
    ),
  );
}

test.each([
  [["const a = 1", "const a = 2; a", "a"], 2],
  [
    ["let a = 1, b", "a += 1; b ??= 5", "[a, b]"],
    [2, 5],
  ],
  [["let a = 1", "let a", "a"], undefined],
  [
    ["const [[a], { b, c: d = 4, ...e }] = [[1], { b: 2, f: 3 }]", "[a, b, d, e]"],
    [1, 2, 4, { f: 3 }],
  ],
  [
    ["const early = f(); function f() { return 1 }", "[early, f.name]"],
    [1, "f"],
  ],
  [["function f() { return 1 }\nconst g = () => f()", "function f() { return 2 }", "g()"], 2],
  [["class A { static n = 1 }\n[1].length", "class A { static n = 2 }", "A.n"], 2],
  [["interface P { x: number }\nconst p = <P>{ x: await Promise.resolve(3) } satisfies P;", "p.x as number"], 3],
  [["enum E { A = 5 }", "E.A"], 5],
  [
    ['import one, { two as b } from "x"\nimport * as all from "x"', "[one, b, all.two]"],
    [1, 2, 2],
  ],
  [["export const a = 1", "a // a comment"], 1],
  [["{ a: 1 }"], { a: 1 }],
  [["Promise.resolve(4);"], 4],
  [
    ["const name = 1, top = 2, Map = 3", "[name, top, Map, typeof globalThis.Map]"],
    [1, 2, 3, "function"],
  ],
  [["for (const i of [1]) { const inner = i }", "typeof inner"], "undefined"],
  [[""], undefined],
])("%j ends with %j", async (cells, expected) => {
  expect((await runCells(...cells)).at(-1)).toEqual(expected);
});

test("an error gives its run and line, and the cells that wait do not run", async () => {
  expect(await runCells("type T = {\n  a: 1\n}\nconst a = 1\nmissing", "1")).toEqual([
    ["missing is not defined", 1, 5],
    "skipped",
  ]);
  expect((await runCells("function f() {\n  throw new Error('in f')\n}", "\n\n\nf()"))[1]).toEqual(["in f", 1, 2]);
  expect(await runCells("1\nawait Promise.reject({ message: 'no stack' })")).toEqual([["no stack", 1, 2]]);
  expect((await runCells("1\nconst = 2"))[0].slice(1)).toEqual([1, 2]);
  expect((await runCells("undeclared = 1"))[0][0]).toBe("undeclared is not defined");
});

test.each([
  "let n = 0; a: for (const i of [1, 2, 3]) for (;;) { n += i; continue a; } n",
  "let n = 0; if (n) while (n) n--; else do n++; while (n < 4); n",
  "const f = (a) => (b) => ({ a, b }); JSON.stringify(f(1)(2))",
  "function* g() { for (let i = 0; i < 3; i++) yield i; } [...g()].join()",
  "class A { static n = 0; static { while (A.n < 5) A.n++; } get n() { return A.n; } } new A().n",
  "const fs = []; for (let i = 0; i < 3; i++) fs.push(() => i); fs.map((f) => f()).join()",
])("the guards on loops do not change what %s gives", async (source) => {
  expect(await runCells(source)).toEqual([runInNewContext(source)]);
});
