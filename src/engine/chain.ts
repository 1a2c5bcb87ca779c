/* A chain: a source and the steps applied to it, as plain data. docs/chains.md describes its JSON. */
import type { Query } from "../catalog/query.ts";
import type { Composite } from "../kernels/composite.ts";
import type { Resampling } from "../kernels/resample.ts";
import type { AnyParams } from "../operators/operator.ts";
import { isOperand } from "../operators/params.ts";
import { operatorNamed } from "../operators/registry.ts";

export const CHAIN_VERSION = 1;

export type Source =
  | ({ type: "collection"; composite?: Composite } & Query)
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

/** The other chains that a step draws on. */
export const operandsOf = ({ params }: Step): Chain[] => Object.values(params).filter(isOperand) as Chain[];

const allSteps = ({ steps }: Chain): Step[] => steps.flatMap((step) => [...operandsOf(step).flatMap(allSteps), step]);

export const countSteps = (chain: Chain): number => allSteps(chain).length;

export const sourcesOf = (chain: Chain): Source[] =>
  [chain, ...allSteps(chain).flatMap(operandsOf)].map(({ source }) => source);

export const modeOf = (chain: Chain): Mode =>
  allSteps(chain).some((step) => operatorNamed(step.op).trait === "global") ? "window" : "tile";
