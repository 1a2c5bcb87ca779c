import { expect, test } from "vitest";
import { foreignLanguage, fromIpynb, toIpynb } from "../../src/notebook/ipynb.ts";

const FOREIGN = {
  nbformat: 4,
  nbformat_minor: 5,
  metadata: {
    title: "Été",
    kernelspec: { name: "python3", display_name: "Python 3", language: "python" },
    language_info: { name: "python" },
    own: [1],
  },
  cells: [
    {
      id: "a",
      cell_type: "markdown",
      metadata: { tags: ["x"] },
      source: ["# Title\n", "![](attachment:a.png)"],
      attachments: { "a.png": { "image/png": "AAAA" } },
    },
    { id: "b", cell_type: "raw", metadata: {}, source: [] },
    {
      id: "c",
      cell_type: "code",
      metadata: {},
      source: ["1\n", "\n"],
      execution_count: 7,
      outputs: [
        { output_type: "stream", name: "stdout", text: "hi\n" },
        { output_type: "execute_result", execution_count: 7, data: { "application/json": { a: 1 } }, metadata: {} },
        { output_type: "error", ename: "E", evalue: "v", traceback: ["t"] },
      ],
    },
  ],
};
const parse = (json) => fromIpynb(json, "mine.ipynb");

test("a notebook from elsewhere goes out as it came in", () => {
  expect(toIpynb(parse(FOREIGN))).toEqual(FOREIGN);
  expect(foreignLanguage(parse(FOREIGN))).toBe("python");
});

test("cells with no id, a malformed one or a repeated one get their own", () => {
  const { title, cells } = parse({
    nbformat: 4,
    cells: [undefined, "a b", "x", "x"].map((id) => ({ id, cell_type: "code", source: "" })),
  });
  expect([title, new Set(cells.map(({ id }) => id)).size, cells.every(({ id }) => /^[\w-]+$/.test(id))]).toEqual([
    "mine",
    4,
    true,
  ]);
  expect(cells[0].outputs).not.toBe(cells[1].outputs);
});

test.each([
  [{ nbformat: 3, worksheets: [] }, "nbformat 3, and only 4 is read"],
  [{ cells: [] }, 'no "nbformat"'],
  [null, 'no "nbformat"'],
  [{ nbformat: 4, cells: [{ cell_type: "code" }] }, '"cells.0.source" is missing'],
])("%j is refused", (json, message) => {
  expect(() => parse(json)).toThrow(message);
});
