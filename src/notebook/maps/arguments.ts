import type { Step } from "../../chain/chain.ts";
import { valueCode } from "../../chain/code.ts";
import { isOperand, type Param } from "../../definition/params.ts";
import { operatorNamed } from "../../registry/registry.ts";
import type { Call, Piece } from "../kernel/calls.ts";

export const same = (a: unknown, b: unknown): boolean => JSON.stringify(a) === JSON.stringify(b);

/** What a call gives for each parameter, where that is sure, and how many it gives in order. */
function givenIn({ args, named }: Call, { op, params: values }: Step): [Map<string, Piece>, number] {
  const { params } = operatorNamed(op);
  const first = params[0].domain.kind;
  if (["bands", "numbers", "scheme"].includes(first) || args.some(({ kind }) => kind === "Spread"))
    return [new Map(), 0];
  const ordered = named ? args.slice(0, -1) : args;
  const pieces = ordered.flatMap((piece, i): [string, Piece][] => {
    // A last argument that is not written out may be an object of several.
    const isSure =
      i < args.length - 1 || /^(Number|String|Unary|Binary)/.test(piece.kind) || isOperand(values[params[i].name]);
    return isSure ? [[params[i].name, piece]] : [];
  });
  return [new Map([...pieces, ...(named ?? [])]), ordered.length];
}

/** The arguments with new values in place of the old, if the call has a place for each that has changed. */
function withValues({ inside }: Call, given: Map<string, Piece>, made: Step, { params }: Step): string | undefined {
  const changed = Object.keys({ ...made.params, ...params }).filter((name) => !same(params[name], made.params[name]));
  if (!changed.every((name) => given.has(name) && params[name] !== undefined)) return undefined;
  return [...given]
    .filter(([name]) => changed.includes(name))
    .sort(([, a], [, b]) => b.from - a.from)
    .reduce((text, [name, { kind, from, to }]) => {
      const value = `${kind === "PropertyDefinition" ? `${name}: ` : ""}${valueCode(params[name])}`;
      return text.slice(0, from - inside.from) + value + text.slice(to - inside.from);
    }, inside.text);
}

/** The arguments that make `wanted`, in the manner of the call that made `made`. What has not changed keeps its text. */
export function argumentsFor(call: Call, made: Step, wanted: Step): string {
  const { params } = operatorNamed(made.op);
  const [given, ordered] = givenIn(call, made);
  const kept = withValues(call, given, made, wanted);
  if (kept !== undefined) return kept;
  const values = wanted.params;
  const textOf = ({ name, domain }: Param): string => {
    const text = (same(values[name], made.params[name]) && given.get(name)?.text) || valueCode(values[name]);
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
  return texts.join(", ");
}
