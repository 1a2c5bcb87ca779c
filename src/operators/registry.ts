import { didYouMean, nearest, quote, RasterbookError } from "../errors.ts";
import * as builtIn from "./built-in.ts";
import { parseParams } from "./calls.ts";
import * as innerSteps from "./inner.ts";
import type { AnyParams, GlobalKernel, Operator } from "./operator.ts";

export type BuiltInOperator = (typeof builtIn)[keyof typeof builtIn];

export const operators = new Map<string, Operator>(Object.values(builtIn).map((operator) => [operator.name, operator]));

/** Steps that only the planner adds. */
const inner = new Map<string, Operator>(Object.values(innerSteps).map((operator) => [operator.name, operator]));

export const operatorNamed = (name: string): Operator => inner.get(name) ?? publicOperator(name);

export function publicOperator(name: string): Operator {
  const operator = operators.get(name);
  if (operator) return operator;
  const advice = didYouMean(nearest(name, operators.keys()));
  throw new RasterbookError("ArgumentError", `There is no operator ${quote(name)}.${advice}`);
}

/** An operator's parameters as a chain holds them: checked, and with the defaults written out. */
export function checkParams(operator: Operator, given: AnyParams): AnyParams {
  const params = parseParams(operator.name, operator.params, given);
  const fault = operator.check?.(params);
  if (fault) throw new RasterbookError("ArgumentError", `${operator.name}: ${fault}.`);
  return params;
}

export const globalKernel = (name: string): Required<GlobalKernel<AnyParams>> => operatorNamed(name) as never;
