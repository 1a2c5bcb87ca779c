/* Turns a chain into a tree of stages, with every band, type and file settled. */
import { Cache } from "../io/cache.ts";
import { shownBands } from "../operators/display.ts";
import { type Layout, numberOf } from "../operators/layout.ts";
import type { Operator } from "../operators/operator.ts";
import { operatorNamed } from "../operators/registry.ts";
import { type Bounds, unite } from "../raster/bounds.ts";
import type { Chain, Step } from "./chain.ts";
import { openCollection } from "./collection-source.ts";
import type { Mosaic } from "./mosaic.ts";
import { openFile } from "./source.ts";

interface Common {
  /** Equal for stages that give equal values. Styling does not change it. */
  key: string;
  layout: Layout;
  /** Whether this stage, or one that it draws on, is global. */
  global: boolean;
}

export type SourceStage = Common & { kind: "source"; mosaic: Mosaic };
export type StepStage = Common & { kind: "step"; step: Step; operator: Operator; inputs: Stage[] };
export type Stage = SourceStage | StepStage;

const computes = (operator: Operator): boolean => operator.trait !== "pixel" || operator.run !== undefined;

/** With `shownOnly`, the result has just the bands that show, and no other is read. */
export async function plan(chain: Chain, shownOnly = false): Promise<Stage> {
  const { source } = chain;
  const opened = await (source.type === "file" ? openFile(source.name, source.blob) : openCollection(source));
  const whole = opened.layout;
  const steps = shownOnly ? [...chain.steps, ...stepsToShow(layoutAfter(whole, chain.steps))] : chain.steps;

  const first = steps.find((step) => computes(operatorNamed(step.op)));
  const reads = first && operatorNamed(first.op).reads?.(whole, first.params);
  const indices = [...new Set(reads ?? whole.bands.keys())];
  const hinted = steps.map((step) => operatorNamed(step.op).resampling).find(Boolean);
  const { bands, scenes } = await opened.take(indices, chain.resampling ?? hinted ?? "nearest");
  const mosaic = { scenes, types: bands.map((band) => band.type) };
  const layout = { ...whole, bands: bands.map((band, i) => ({ ...band, number: numberOf(band, indices[i]) })) };
  return steps.reduce<Stage>(applyStep, { kind: "source", key: keyFor(mosaic), layout, global: false, mosaic });
}

export const layoutAfter = (layout: Layout, steps: readonly Step[]): Layout =>
  steps.reduce((input, { op, params }) => operatorNamed(op).describe(input, params), layout);

function stepsToShow(layout: Layout): Step[] {
  const shown = shownBands(layout);
  if (shown.length === layout.bands.length && shown.every((index, i) => index === i)) return [];
  return [{ op: "bands", params: { bands: shown.map((index) => numberOf(layout.bands[index], index)) } }];
}

function applyStep(input: Stage, step: Step): Stage {
  const operator = operatorNamed(step.op);
  const layout = operator.describe(input.layout, step.params);
  if (!computes(operator)) return { ...input, layout };
  const global = input.global || operator.trait === "global";
  return { kind: "step", key: keyFor([input.key, step]), layout, global, step, operator, inputs: [input] };
}

const MOST_KEYS = 1024;
const keys = new Cache<string>(MOST_KEYS, () => 1);
let keyCount = 0;

/** A short name for a long description. */
function keyFor(description: unknown): string {
  const text = JSON.stringify(description);
  return keys.get(text) ?? keys.set(text, String(++keyCount));
}

export const sourceOf = (stage: Stage): SourceStage => (stage.kind === "source" ? stage : sourceOf(stage.inputs[0]));

/** The box round each scene that has a place on Earth. */
export const sceneBounds = (stage: Stage): Bounds[] =>
  sourceOf(stage).mosaic.scenes.flatMap(({ bounds }) => (bounds ? [bounds] : []));

export function boundsOfStage(stage: Stage): Bounds | null {
  const all = sceneBounds(stage);
  return all.length > 0 ? unite(all) : null;
}
