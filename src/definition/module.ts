import type { Operator } from "./operator.ts";

/** A module, as far as planning and the workers know it. */
export interface OperatorModule<Operators extends readonly Operator[] = readonly Operator[]> {
  /** The name of its package. */
  name: string;
  version?: string;
  /** One line. */
  description: string;
  /** Other modules, and "rasterbook" itself: by name, or each with the range of versions that will do. */
  depends?: readonly string[] | Readonly<Record<string, string>>;
  operators?: Operators;
}
