/*
 * Turns a syntax tree into one loop over pixels. None of the user's text reaches the code: numbers are
 * printed anew, variables become indices, and all else comes from the vocabulary.
 */
import type { Samples } from "../samples.ts";
import { type Tree, variablesOf } from "./parse.ts";
import { BINARY, FUNCTIONS, PRELUDE, truth } from "./vocabulary.ts";

export type Operation = Extract<Tree, { operands: unknown }>;

/** `inputs` are in the order of the names that it was compiled with. */
export type Loop = (inputs: Samples[], output: Samples) => void;

/** The code of an operation, from that of its operands. */
export function emitOperation(node: Operation, operands: string[]): string {
  if (node.kind === "negation") return `(-${operands[0]})`;
  if (node.kind === "choice") return `(${truth(operands[0])} ? ${operands[1]} : ${operands[2]})`;
  return `(${(node.kind === "binary" ? BINARY[node.operator] : FUNCTIONS.get(node.name))?.emit(...operands)})`;
}

/** A function of `inputs`, `output`, `masks` and `valid` that runs `body` for each pixel `p`. Input `i` is `v<i>` there. */
export const loopOver = <T>(names: string[], body: string, before = ""): T =>
  new Function(
    `${PRELUDE}
    return (inputs, output, masks, valid) => {
      ${names.map((_, i) => `const v${i} = inputs[${i}];`).join("")}${before}
      for (let p = 0; p < output.length; p++) { ${body} }
    };`,
  )();

export function compile(tree: Tree, names = [...variablesOf(tree).keys()]): Loop {
  const emit = (node: Tree): string => {
    if (node.kind === "number") return `(${node.value})`;
    if (node.kind === "variable") return `v${names.indexOf(node.name)}[p]`;
    return emitOperation(node, node.operands.map(emit));
  };
  return loopOver(names, `output[p] = ${emit(tree)};`);
}

/** Puts a tree in the place of each variable. */
export function substitute(tree: Tree, treeFor: (name: string) => Tree): Tree {
  if (tree.kind === "variable") return treeFor(tree.name);
  return "operands" in tree
    ? ({ ...tree, operands: tree.operands.map((operand) => substitute(operand, treeFor)) } as Tree)
    : tree;
}
