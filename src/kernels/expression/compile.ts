/*
 * Turns a syntax tree into one loop over pixels. None of the user's text reaches the code: numbers are
 * printed anew, variables become indices, and all else comes from the vocabulary.
 */
import type { Samples } from "../samples.ts";
import { type Tree, variablesOf } from "./parse.ts";
import { BINARY, FUNCTIONS, PRELUDE, truth } from "./vocabulary.ts";

/** `inputs` are in the order of `variablesOf`. */
export type Loop = (inputs: Samples[], output: Samples) => void;

export function compile(tree: Tree): Loop {
  const names = [...variablesOf(tree).keys()];
  const emit = (node: Tree): string => {
    if (node.kind === "number") return `(${node.value})`;
    if (node.kind === "variable") return `v${names.indexOf(node.name)}[p]`;
    const operands = node.operands.map(emit);
    if (node.kind === "negation") return `(-${operands[0]})`;
    if (node.kind === "choice") return `(${truth(operands[0])} ? ${operands[1]} : ${operands[2]})`;
    return `(${(node.kind === "binary" ? BINARY[node.operator] : FUNCTIONS.get(node.name))?.emit(...operands)})`;
  };
  return new Function(
    `${PRELUDE}
    return ([${names.map((_, i) => `v${i}`)}], output) => {
      for (let p = 0; p < output.length; p++) output[p] = ${emit(tree)};
    };`,
  )();
}
