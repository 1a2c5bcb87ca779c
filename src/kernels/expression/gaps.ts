import { compile, emitOperation, type Loop, loopOver } from "./compile.ts";
import { type Tree, variablesOf } from "./parse.ts";
import { BINARY, truth } from "./vocabulary.ts";

/** What a variable's invalid pixels stand for. `single` is set if its values are float32. */
export interface Gap {
  nodata?: number;
  single?: boolean;
}

/** Nothing for a variable that is never invalid. */
export type GapOf = (name: string) => Gap | undefined;

function constantOf(tree: Tree): number | undefined {
  if (tree.kind === "number") return tree.value;
  const inner = tree.kind === "negation" ? constantOf(tree.operands[0]) : undefined;
  return inner === undefined ? undefined : -inner;
}

/** For a comparison of a band with its own nodata value, or with itself: that band, and the result in its gaps. */
function testForGaps(node: Tree, gapOf: GapOf): { name: string; inGaps: number } | undefined {
  if (node.kind !== "binary" || !BINARY[node.operator].compares) return undefined;
  const [band, other] = node.operands[0].kind === "variable" ? node.operands : node.operands.toReversed();
  const gap = band.kind === "variable" && gapOf(band.name);
  if (!gap) return undefined;
  const { nodata = Number.NaN, single } = gap;
  const round = single ? Math.fround : Number;
  const isItself = other.kind === "variable" && other.name === band.name;
  if (!isItself && round(constantOf(other) ?? Number.NaN) !== round(nodata)) return undefined;
  const [stored, result] = [{ kind: "number", value: nodata } as const, new Float64Array(1)];
  compile({ ...node, operands: [stored, stored] })([], result);
  return { name: band.name, inGaps: result[0] };
}

const asksValid = (node: Tree): boolean => node.kind === "call" && node.name === "valid";
const deciderOf = (node: Tree): ((operand: string) => string) | undefined =>
  node.kind === "binary" ? BINARY[node.operator].decides : undefined;

/** Whether the result is simply valid where all of the variables are. */
export function usesAll(node: Tree, gapOf: GapOf): boolean {
  if (!("operands" in node)) return true;
  if (node.kind === "choice" || asksValid(node) || deciderOf(node) || testForGaps(node, gapOf)) return false;
  return node.operands.every((operand) => usesAll(operand, gapOf));
}

/** Whether the result may be valid where no band is. */
export function needsNoBand(node: Tree, gapOf: GapOf): boolean {
  if (!("operands" in node)) return node.kind === "number" || !gapOf(node.name);
  if (asksValid(node) || testForGaps(node, gapOf)) return true;
  const [first, ...others] = node.operands.map((operand) => needsNoBand(operand, gapOf));
  if (deciderOf(node)) return first || others[0];
  return first && (node.kind === "choice" ? others.includes(true) : !others.includes(false));
}

/** Each operation becomes two constants: its value, and whether that is valid. */
export function compileMasked(tree: Tree, gapOf: GapOf, names = [...variablesOf(tree).keys()]): Loop {
  const lines: string[] = [];
  const hasValue = (name: string): string => `(m${names.indexOf(name)} === null || m${names.indexOf(name)}[p] !== 0)`;
  function emit(node: Tree): [value: string, valid: string] {
    if (node.kind === "number") return [`(${node.value})`, "true"];
    if (node.kind === "variable") return [`v${names.indexOf(node.name)}[p]`, hasValue(node.name)];
    const parts = node.operands.map(emit);
    const [values, valids] = [parts.map(([value]) => value), parts.map(([, valid]) => valid)];
    const [test, decides] = [testForGaps(node, gapOf), deciderOf(node)];
    let [value, valid] = [emitOperation(node, values), valids.join(" && ")];
    if (test) [value, valid] = [`${hasValue(test.name)} ? ${value} : ${test.inGaps}`, "true"];
    else if (asksValid(node)) [value, valid] = [`${valid} ? ${value} : 0`, "true"];
    else if (node.kind === "choice") valid = `${valids[0]} && (${truth(values[0])} ? ${valids[1]} : ${valids[2]})`;
    else if (decides) valid += values.map((operand, i) => ` || ${valids[i]} && ${decides(operand)}`).join("");
    const n = lines.length;
    lines.push(`const t${n} = ${value}, k${n} = ${valid};`);
    return [`t${n}`, `k${n}`];
  }
  const [value, valid] = emit(tree);
  const masks = names.map((_, i) => `const m${i} = masks[${i}];`).join("");
  return loopOver(names, `${lines.join("")} output[p] = ${value}; valid[p] = ${valid} ? 1 : 0;`, masks);
}
