import type { OperatorModule } from "../../definition/module.ts";
import type { Operator } from "../../definition/operator.ts";
import type { Application } from "./application.ts";

/** What a module adds. docs/modules.md tells how to write one. */
export interface Module<Operators extends readonly Operator[] = readonly Operator[]> extends OperatorModule<Operators> {
  applications?: readonly Application[];
}

export const defineModule = <const Operators extends readonly Operator[] = []>(
  manifest: Module<Operators>,
): Module<Operators> => manifest;
