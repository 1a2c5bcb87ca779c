/* Puts a check into every loop and function of a cell, so that none can hold the page for ever. Lines stay in place. */
import type { AnyNode, Program } from "acorn";

const isNode = (value: unknown): value is AnyNode => typeof (value as AnyNode | null)?.type === "string";
const LOOP = /^(While|DoWhile|For|ForIn|ForOf)Statement$/;

/** The result calls the `Loops` that is named `$loops`. */
export function guarded(code: string, program: Program): string {
  /** What opens goes in before the children, and what closes after them. The sort keeps that order. */
  const insertions: [at: number, text: string][] = [];

  function visit(node: AnyNode, mayWait: boolean, labelledFrom = node.start): void {
    const closing: typeof insertions = [];
    let inner = mayWait;
    const wrap = (start: number, end: number, before: string, after: string): void => {
      insertions.push([start, before]);
      closing.unshift([end, after]);
    };
    if (LOOP.test(node.type) && "body" in node && isNode(node.body)) {
      const pause = mayWait ? "await $loops.pause($since)" : "$loops.ask()";
      wrap(labelledFrom, node.end, "{ const $since = $loops.stops; ", "}");
      wrap(node.body.start, node.body.end, `{ if ($loops.due($since)) ${pause}; `, "}");
    } else if ("params" in node) {
      inner = node.async;
      const check = "$loops.due($loops.stops) && $loops.ask()";
      if (node.body.type === "BlockStatement") insertions.push([node.body.start + 1, `${check};`]);
      else wrap(node.body.start, node.body.end, `(${check}, `, ")");
    } else if (node.type === "StaticBlock") inner = false;
    for (const child of Object.values(node).flat().filter(isNode))
      visit(child, inner, node.type === "LabeledStatement" ? labelledFrom : child.start);
    insertions.push(...closing);
  }
  visit(program, true);
  let done = 0;
  const parts = insertions
    .sort(([a], [b]) => a - b)
    .map(([at, text]) => {
      const kept = code.slice(done, at);
      done = at;
      return kept + text;
    });
  return parts.join("") + code.slice(done);
}
