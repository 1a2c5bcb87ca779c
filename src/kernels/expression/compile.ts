/*
 * Turns a syntax tree into one loop over pixels. None of the user's text reaches the code: numbers are
 * printed anew, variables become indices, and all else comes from the vocabulary.
 */
import { allocate, type Mask, type Samples, typeOf } from "../samples.ts";
import { type Tree, variablesOf } from "./parse.ts";
import { BINARY, FUNCTIONS, PRELUDE, truth } from "./vocabulary.ts";

export type Operation = Extract<Tree, { operands: unknown }>;

/** `inputs` are in the order of the names that it was compiled with. A loop over gaps takes `masks`, and fills `valid`. */
export type Loop = (inputs: Samples[], output: Samples, masks?: Mask[], valid?: Uint8Array) => void;

/** The code of an operation, from that of its operands. */
export function emitOperation(node: Operation, operands: string[]): string {
  if (node.kind === "negation") return `(-${operands[0]})`;
  if (node.kind === "choice") return `(${truth(operands[0])} ? ${operands[1]} : ${operands[2]})`;
  return `(${(node.kind === "binary" ? BINARY[node.operator] : FUNCTIONS.get(node.name))?.emit(...operands)})`;
}

/** In pixels. */
const STRETCH = 4096;

type Stretch = (length: number, masks?: Mask[], valid?: Uint8Array) => void;

/**
 * Runs `body` for each pixel `p`. Input `i` is `v<i>` there, beside `output`, `masks` and `valid`. Every call must bring
 * arrays of the same types: they are copied through buffers, which the engine reads twice as fast since they never change.
 */
export function loopOver(names: string[], body: string, before = ""): Loop {
  const used = [...names.keys()].filter((i) => body.includes(`v${i}[`));
  const bind = new Function(
    "buffers",
    `${PRELUDE} const [output, ${used.map((i) => `v${i}`)}] = buffers;
    return (length, masks, valid) => { ${before} for (let p = 0; p < length; p++) { ${body} } };`,
  ) as (buffers: Samples[]) => Stretch;
  let buffers: Samples[];
  let run: Stretch;
  return (inputs, output, masks, valid) => {
    buffers ??= [output, ...used.map((i) => inputs[i])].map((samples) => allocate(typeOf(samples), STRETCH));
    run ??= bind(buffers);
    for (let from = 0; from < output.length; from += STRETCH) {
      const to = Math.min(output.length, from + STRETCH);
      for (let k = 0; k < used.length; k++) buffers[k + 1].set(inputs[used[k]].subarray(from, to));
      run(
        to - from,
        masks?.map((mask) => mask?.subarray(from, to) ?? null),
        valid?.subarray(from, to),
      );
      output.set(buffers[0].subarray(0, to - from), from);
    }
  };
}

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
