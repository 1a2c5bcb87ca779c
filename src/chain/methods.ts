/* The types of the builder's operator methods, derived from the operators' definitions. */
import type { Operand, Param, ValueOf as Stored } from "../operators/params.ts";
import type { BuiltInOperator } from "../operators/registry.ts";

import type { ImageProcess } from "./process.ts";

type AsGiven<Value> = Value extends Operand ? ImageProcess : Value;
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
