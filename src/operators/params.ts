/* The kinds of parameter that an operator can take, and the checking of a call against them. */
import { didYouMean, nearest, quote, RasterbookError } from "../errors.ts";
import type { BandName } from "./layout.ts";

/** What a control, a command or another language needs to know of a parameter's values. */
export type Domain =
  | { kind: "number"; min: number; max: number; integer: boolean }
  | { kind: "choice"; choices: readonly (string | number)[] }
  | { kind: "band" | "bands" | "scheme" };

export interface Param<Name extends string = string, Value = unknown, Optional extends boolean = boolean> {
  name: Name;
  doc: string;
  domain: Domain;
  optional: Optional;
  default?: Value;
  /** The value as a chain holds it, which is JSON. Calls `refuse` with what the value must be. */
  parse(value: unknown, refuse: (expected: string) => never): Value;
}

export type ValueOf<P> = P extends Param<string, infer Value> ? Value : never;
export type ParamValues<Params extends readonly Param[]> = { [P in Params[number] as P["name"]]: ValueOf<P> };

export function withDefault<Name extends string, Value>(
  param: Param<Name, Value, false>,
  value: NoInfer<Value>,
): Param<Name, Value, true> {
  return { ...param, optional: true, default: value };
}

export function number<const Name extends string>(
  name: Name,
  doc: string,
  { min = -Number.MAX_VALUE, max = Number.MAX_VALUE, integer = false, above = false } = {},
): Param<Name, number, false> {
  const [low, high] = [min > -Number.MAX_VALUE, max < Number.MAX_VALUE];
  const bounds = low && high ? ` from ${min} to ${max}` : low ? (above ? ` above ${min}` : ` of ${min} or more`) : "";
  return {
    name,
    doc,
    domain: { kind: "number", min, max, integer },
    optional: false,
    parse(given, refuse) {
      // JSON has no infinity, and as a threshold the largest number does the same.
      const value = given === Infinity && low && !above ? Number.MAX_VALUE : given;
      const fits = typeof value === "number" && (above ? value > min : value >= min) && value <= max;
      return fits && (!integer || Number.isInteger(value))
        ? value
        : refuse(`a ${integer ? "whole " : ""}number${bounds}`);
    },
  };
}

export function choice<const Name extends string, const Choice extends string | number>(
  name: Name,
  doc: string,
  choices: readonly Choice[],
): Param<Name, Choice, false> {
  return {
    name,
    doc,
    domain: { kind: "choice", choices },
    optional: false,
    parse: (value, refuse) => choices.find((one) => one === value) ?? refuse(`one of ${choices.map(quote).join(", ")}`),
  };
}

const isBandName = (value: unknown): value is BandName =>
  typeof value === "string" ? value !== "" : Number.isInteger(value) && (value as number) > 0;

export function band<const Name extends string>(name: Name, doc: string): Param<Name, BandName, false> {
  return {
    name,
    doc,
    domain: { kind: "band" },
    optional: false,
    parse: (value, refuse) => (isBandName(value) ? value : refuse("a band's name, or its number from 1")),
  };
}

/** As an operator's only parameter, the list may also be spread over the call's arguments. */
export function bandList<const Name extends string>(name: Name, doc: string): Param<Name, BandName[], false> {
  return {
    name,
    doc,
    domain: { kind: "bands" },
    optional: false,
    parse: (value, refuse) =>
      Array.isArray(value) && value.length > 0 && value.every(isBandName)
        ? [...value]
        : refuse("a list of band names, or of band numbers from 1"),
  };
}

export function parseParam<Value>(call: string, param: Param<string, Value>, value: unknown): Value {
  if (value === undefined && param.optional) return param.default as Value;
  return param.parse(value, (expected) => {
    const given = value === undefined ? "but none was given" : `not ${quote(value)}`;
    throw new RasterbookError("ArgumentError", `${call}: ${param.name} must be ${expected}, ${given}.`);
  });
}

/** Every parameter's checked value, defaults included. */
export function parseParams(
  call: string,
  params: readonly Param[],
  given: Record<string, unknown>,
): Record<string, unknown> {
  const names = params.map((param) => param.name);
  for (const name of Object.keys(given)) {
    if (names.includes(name)) continue;
    const advice = didYouMean(nearest(name, names)) || ` It takes ${names.join(", ") || "none"}.`;
    throw new RasterbookError("ArgumentError", `${call} has no parameter ${quote(name)}.${advice}`);
  }
  return Object.fromEntries(params.map((param) => [param.name, parseParam(call, param, given[param.name])]));
}

export const isPlainObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" &&
  value !== null &&
  !Object.getPrototypeOf(Object.getPrototypeOf(value) ?? Object.prototype);

/** Names a call's arguments: some in order, then perhaps an object that holds the rest by name. */
export function nameArguments(call: string, params: readonly Param[], args: unknown[]): Record<string, unknown> {
  const last = args.at(-1);
  const named = isPlainObject(last) ? { ...last } : undefined;
  const ordered = named ? args.slice(0, -1) : args;
  if (params[0]?.domain.kind === "bands" && ordered.length > 0) return { ...named, [params[0].name]: ordered.flat() };
  if (ordered.length > params.length) {
    const takes = params.map((param) => param.name).join(", ") || "no argument";
    throw new RasterbookError("ArgumentError", `${call} takes ${takes}, but was given ${ordered.length}.`);
  }
  const given = ordered.flatMap((value, i) => (value === undefined ? [] : [[params[i].name, value] as const]));
  const twice = given.find(([name]) => named?.[name] !== undefined);
  if (twice) throw new RasterbookError("ArgumentError", `${call}: ${twice[0]} is given twice.`);
  return { ...named, ...Object.fromEntries(given) };
}
