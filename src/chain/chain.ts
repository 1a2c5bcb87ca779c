/* A chain: a source and the steps applied to it, as plain data. docs/chains.md describes its JSON. */

import type { Query } from "../catalog/query.ts";
import type { Remark } from "../catalog/remarks.ts";
import type { AnyParams } from "../definition/operator.ts";
import { isOperand } from "../definition/params.ts";
import type { Composite } from "../kernels/composite.ts";
import type { Resampling } from "../kernels/resample.ts";
import type { Grid } from "../raster/grid.ts";
import { operatorNamed } from "../registry/registry.ts";

export const CHAIN_VERSION = 1;

/** How far a piece of work trusts a collection's items. They are no part of a chain that is saved. */
export interface Checks {
  /** Set for a measurement or an export. */
  exact?: boolean;
  /** Opens every scene's files before anything is read. */
  all?: boolean;
  /** Takes a type that holds any value, for scenes that are searched for. */
  wide?: boolean;
  /** The scenes to do without. */
  failed?: Remark[];
}

export type CollectionSource = Query & {
  type: "collection";
  composite?: Composite;
  maskClouds?: boolean;
  checks?: Checks;
};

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

/** The chain with these checks on each collection that it combines. A terrain fails by itself if it lacks a scene. */
export function withChecks(chain: Chain, checks: Checks): Chain {
  if (!sourcesOf(chain).some(({ type }) => type === "collection")) return chain;
  const checked = (step: Step): Step => ({
    ...step,
    params: Object.fromEntries(
      Object.entries(step.params).map(([name, value]) => [
        name,
        isOperand(value) ? withChecks(value as Chain, checks) : value,
      ]),
    ),
  });
  const { source, steps } = chain;
  return {
    ...chain,
    source: source.type === "collection" ? { ...source, checks } : source,
    steps: steps.map((step) => (step.op === "elevation" ? step : checked(step))),
  };
}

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
      value?.type === "file" && value.name
        ? { type: "file", name: value.name }
        : value?.type === "collection"
          ? { ...value, checks: undefined }
          : value,
    ),
  );
