import type { Step } from "../../chain/chain.ts";
import { valueCode } from "../../chain/code.ts";
import { isOperand, type Param } from "../../definition/params.ts";
import { operatorNamed } from "../../registry/registry.ts";
import type { Call } from "../kernel/calls.ts";

export const same = (a: unknown, b: unknown): boolean => JSON.stringify(a) === JSON.stringify(b);

/** The text that a call gives for each parameter, where that is sure, and how many it gives in order. */
function givenIn({ args, named }: Call, { op, params: values }: Step): [Map<string, string>, number] {
  const { params } = operatorNamed(op);
  const first = params[0].domain.kind;
  if (["bands", "numbers", "scheme"].includes(first) || args.some(({ kind }) => kind === "Spread"))
    return [new Map(), 0];
  const ordered = named ? args.slice(0, -1) : args;
  const texts = ordered.flatMap(({ kind, text }, i): [string, string][] => {
    // A last argument that is not written out may be an object of several.
    const isSure =
      i < args.length - 1 || /^(Number|String|Unary|Binary)/.test(kind) || isOperand(values[params[i].name]);
    return isSure ? [[params[i].name, text]] : [];
  });
  return [new Map([...texts, ...(named ?? [])]), ordered.length];
}

/** Keeps the comments and line breaks that stand between the arguments. */
function inPlaceOfArguments({ args, inside }: Call, texts: string[]): string {
  const between = (from: number, to: number): string => inside.text.slice(from - inside.from, to - inside.from);
  if (texts.length < args.length) return texts.join(", ");
  const before = (i: number): string =>
    args[i] ? between(args[i - 1]?.to ?? inside.from, args[i].from) : i > 0 ? ", " : "";
  return texts.map((text, i) => before(i) + text).join("") + between(args.at(-1)?.to ?? inside.from, inside.to);
}

/** The arguments that make `wanted`, in the manner of the call that made `made`. What has not changed keeps its text. */
export function argumentsFor(call: Call, made: Step, wanted: Step): string {
  const { params } = operatorNamed(made.op);
  const [given, ordered] = givenIn(call, made);
  const values = wanted.params;
  const textOf = ({ name, domain }: Param): string => {
    const text = (same(values[name], made.params[name]) && given.get(name)) || valueCode(values[name]);
    return params.length === 1 && domain.kind === "bands" ? text.slice(1, -1) : text;
  };
  const needed = params.filter(
    ({ name, default: usual }) => values[name] !== undefined && (given.has(name) || !same(values[name], usual)),
  );
  const byName = needed.findIndex(
    (param, i) => param !== params[i] || param.domain.kind === "attributes" || (given.size > ordered && i >= ordered),
  );
  const split = byName < 0 ? needed.length : byName;
  const pairs = needed.slice(split).map((param) => `${param.name}: ${textOf(param)}`);
  const texts = [...needed.slice(0, split).map(textOf), ...(pairs.length > 0 ? [`{ ${pairs.join(", ")} }`] : [])];
  return inPlaceOfArguments(call, texts);
}
