/* A chain: a source and the steps applied to it, as plain data. docs/chains.md describes its JSON. */
import type { Query } from "../catalog/query.ts";
import type { Resampling } from "../kernels/resample.ts";
import type { AnyParams } from "../operators/operator.ts";
import { operatorNamed } from "../operators/registry.ts";

export const CHAIN_VERSION = 1;

export type Source =
  | ({ type: "collection" } & Query)
  /** A Blob is not JSON: in a chain that is saved, only the name remains. */
  | { type: "file"; name: string; blob?: Blob };

export interface Step {
  op: string;
  params: AnyParams;
}

/** Never changed once made, so holding one is a snapshot. */
export interface Chain {
  readonly version: typeof CHAIN_VERSION;
  readonly source: Source;
  readonly resampling?: Resampling;
  readonly steps: readonly Step[];
}

export type Mode = "tile" | "window";

export const modeOf = ({ steps }: Chain): Mode =>
  steps.some((step) => operatorNamed(step.op).trait === "global") ? "window" : "tile";
