import type { Operand, Param, ValueOf as Stored } from "../definition/params.ts";
import type { BuiltInOperator } from "../registry/registry.ts";
import type { ImageProcess } from "./process.ts";
import type { Vector } from "./vector-source.ts";

type AsGiven<Value> = Value extends Operand ? ImageProcess | Exclude<Vector, string> : Value;
type ValueOf<P> = AsGiven<Stored<P>>;

type InOrder<Params> = Params extends readonly [infer First extends Param, ...infer Rest]
  ? First["optional"] extends true
    ? [ValueOf<First>?, ...InOrder<Rest>]
    : [ValueOf<First>, ...InOrder<Rest>]
  : [];

/** Some parameters in order, then an object with others by name. */
type Mixed<Params extends readonly Param[]> = Params extends readonly [
  infer First extends Param,
  ...infer Rest extends Param[],
]
  ? [{ [P in Params[number] as P["name"]]?: ValueOf<P> }] | [ValueOf<First>, ...Mixed<Rest>]
  : never;

type Spread<Params> = Params extends readonly [Param<string, (infer Member)[]>] ? [Member, ...Member[]] : never;

export type OperatorMethods = {
  [O in BuiltInOperator as O["name"]]: (
    ...args: InOrder<O["params"]> | Mixed<O["params"]> | Spread<O["params"]>
  ) => ImageProcess;
};

/** A module's types add its operators to this, and they become methods of every chain. */
// biome-ignore lint/suspicious/noEmptyInterface: modules merge their own members into it
export interface Methods {}
