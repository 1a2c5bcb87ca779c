/* A chain: a source and the steps applied to it, as plain data. docs/chains.md describes its JSON. */
import type { Query } from "../catalog/query.ts";
import type { Composite } from "../kernels/composite.ts";
import type { Resampling } from "../kernels/resample.ts";
import type { AnyParams } from "../operators/operator.ts";
import { isOperand } from "../operators/params.ts";
import { operatorNamed } from "../operators/registry.ts";
import type { Grid } from "../raster/grid.ts";

export const CHAIN_VERSION = 1;

export type CollectionSource = Query & { type: "collection"; composite?: Composite; maskClouds?: boolean };

/** In a chain that is saved, only the type and the name remain. */
export type FileSource = {
  type: "file";
  name: string;
  /** The file and its sidecars. */
  blobs?: Blob[];
  /** A grid of the file's size, to take in place of its own. */
  laidOn?: Grid;
};

export type Source = CollectionSource | FileSource;

export interface Step {
  op: string;
  params: AnyParams;
  /** Where the operator comes from, if it is not built in. */
  module?: string;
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

export const allSteps = ({ steps }: Chain): Step[] =>
  steps.flatMap((step) => [...operandsOf(step).flatMap(allSteps), step]);

export const countSteps = (chain: Chain): number => allSteps(chain).length;

export const sourcesOf = (chain: Chain): Source[] =>
  [chain, ...allSteps(chain).flatMap(operandsOf)].map(({ source }) => source);

export const modeOf = (chain: Chain): Mode =>
  allSteps(chain).some((step) => operatorNamed(step.op).trait === "global") ? "window" : "tile";

export interface ChainJson {
  version: number;
  source: { type: string; name: string; [key: string]: unknown };
  resampling?: string;
  steps: { op: string; params: Record<string, unknown>; module?: string }[];
}

export const chainToJson = (chain: Chain): ChainJson =>
  JSON.parse(
    JSON.stringify(chain, (_, value) =>
      value?.type === "file" && value.name ? { type: "file", name: value.name } : value,
    ),
  );
