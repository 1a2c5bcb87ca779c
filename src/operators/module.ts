import type { Application } from "../applications/application.ts";
import type { Operator } from "./operator.ts";

/** What a module adds. docs/modules.md tells how to write one. */
export interface Module<Operators extends readonly Operator[] = readonly Operator[]> {
  /** The name of its package. */
  name: string;
  version?: string;
  /** One line. */
  description: string;
  /** Other modules, and "rasterbook" itself: by name, or each with the range of versions that will do. */
  depends?: readonly string[] | Readonly<Record<string, string>>;
  operators?: Operators;
  applications?: readonly Application[];
}

export const defineModule = <const Operators extends readonly Operator[] = []>(
  manifest: Module<Operators>,
): Module<Operators> => manifest;
