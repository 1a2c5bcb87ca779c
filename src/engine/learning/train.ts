/* Trains a classifier on what a chain holds in some labelled features. */

import type { VectorSource } from "../../catalog/query.ts";
import type { Chain } from "../../chain/chain.ts";
import { parseColour } from "../../definition/colours.ts";
import { bandsOfModel, isClassValue, type Model } from "../../definition/model.ts";
import { plural, quote, RasterbookError } from "../../errors.ts";
import { POLYGON } from "../../kernels/shapes/parts.ts";
import { needsImage } from "../../operators/objects/measuring.ts";
import { log } from "../../runtime/log.ts";
import { plan } from "../plan/plan.ts";
import { type Features, openFeatures } from "../sources/features.ts";
import { type Survey, type SurveyOptions, survey } from "../zones/survey.ts";
import { type Example, type ForestOptions, fitForest, numbered, usualAttributes, usualColour } from "./fit.ts";

export interface TrainingOptions extends ForestOptions, SurveyOptions {
  /** The one that holds each feature's class. "class" by default. */
  field?: string;
  /** For objects: the attributes, or expressions over them, to learn from. By default each band's mean and deviation. */
  attributes?: string[];
  /** A CSS colour for some of the classes, by their names. */
  colors?: Record<string, string>;
}

const MOST_CLASSES = 255;
/** A class with more pixels than this is thinned to about so many. */
const MOST_PIXELS = 10_000;

function fail(message: string): never {
  throw new RasterbookError("ArgumentError", message);
}

export interface Classes {
  classes: { value: number; name: string }[];
  /** The index of each feature's class, or -1. */
  labels: number[];
  areNumbers: boolean;
}

export function classesIn(call: string, features: Features, field: string): Classes {
  const [distinct, { values }] = [features.distinct(field).filter((value) => value !== ""), features.column(field)];
  const stray = distinct.every((value) => typeof value === "number")
    ? distinct.find((value) => !isClassValue(value))
    : undefined;
  if (stray !== undefined)
    fail(`${call}: a class must be a text, or a whole number from 0 to 65,534, but ${quote(field)} has ${stray}.`);
  const { classes, areWhole } = numbered(distinct.map(String));
  const names = classes.map(({ name }) => name);
  if (names.length > MOST_CLASSES)
    fail(`${call} takes up to ${MOST_CLASSES} classes, but ${quote(field)} has ${names.length} values.`);
  const labels = values.map((value) => (value === null ? -1 : names.indexOf(String(value))));
  const unnamed = labels.filter((label) => label < 0).length;
  if (unnamed > 0)
    log(
      "WARNING",
      `${quote(features.name)} has ${plural(unnamed, "feature")} with no ${quote(field)}, which ${call} leaves out.`,
    );
  return { classes, labels, areNumbers: areWhole };
}

async function pixelsIn({ stage, measure, sample }: Survey, { classes, labels }: Classes): Promise<Example[]> {
  const totals = classes.map(() => 0);
  for (const [feature, bands] of (await measure(stage, { coverage: false })).entries())
    if (labels[feature] >= 0) totals[labels[feature]] += Math.min(...(bands?.map(({ pixels }) => pixels) ?? [0]));
  const rows = await sample(stage, (feature) => (labels[feature] < 0 ? 0 : MOST_PIXELS / totals[labels[feature]]));
  return rows.map((row) => [labels[row[0]], row.subarray(2)]);
}

/**
 * A feature stands for an object if half of either lies in the other, as a point always does. An object with several
 * takes the class that has most of its pixels. The stage's bands are the label, the size, and the attributes.
 */
async function objectsIn(
  { stage, sample }: Survey,
  { classes, labels }: Classes,
  features: Features,
): Promise<Example[]> {
  const rows = (await sample(stage)).filter(([feature]) => labels[feature] >= 0);
  const [sizes, shared] = [new Map<number, number>(), new Map<string, { row: Float64Array; pixels: number }>()];
  for (const row of rows) {
    const [feature, pixels, object] = row;
    sizes.set(feature, (sizes.get(feature) ?? 0) + pixels);
    shared.set(`${feature} ${object}`, { row, pixels: pixels + (shared.get(`${feature} ${object}`)?.pixels ?? 0) });
  }
  const { kinds, objects: parts } = features.table.shapes;
  const objects = new Map<number, { values: Float64Array; votes: number[] }>();
  for (const { row, pixels } of shared.values()) {
    const [feature, , object, size] = row;
    if (kinds[parts[feature]] === POLYGON && 2 * pixels < Math.min(size, sizes.get(feature) as number)) continue;
    const known = objects.get(object) ?? { values: row.subarray(4), votes: classes.map(() => 0) };
    objects.set(object, known);
    known.votes[labels[feature]] += pixels;
  }
  return Array.from(objects.values(), ({ values, votes }) => [votes.indexOf(Math.max(...votes)), values]);
}

/** A chain of labels is trained by object. `image` is what they are measured on, if not what was segmented. */
export async function train(
  given: Chain,
  source: VectorSource,
  options: TrainingOptions,
  image?: Chain,
): Promise<Model> {
  const { field = "class", colors = {} } = options;
  const [features, stage] = await Promise.all([openFeatures(source), plan(given)]);
  const named = classesIn("trainClassifier", features, field);
  if (named.classes.length < 2)
    fail(`trainClassifier needs two classes or more, but ${quote(field)} has ${named.classes.length}.`);
  for (const [name, colour] of Object.entries(colors)) {
    if (!named.classes.some((one) => one.name === name))
      fail(`trainClassifier: colors names ${quote(name)}, which is no class.`);
    if (parseColour(colour) === undefined) fail(`trainClassifier: ${quote(colour)} is not a CSS colour.`);
  }
  const byObject =
    Boolean(options.attributes ?? image) ||
    (stage.layout.bands.length === 1 && stage.layout.bands[0].kind === "labels");
  const measured = byObject ? (image ? await plan(image) : stage.segmented)?.layout : stage.layout;
  const attributes = !byObject
    ? undefined
    : (options.attributes ??
      usualAttributes(measured ?? fail("trainClassifier: labels from a file need the { image } to measure them on.")));
  const step = attributes && { op: "#measureObjects", params: { attributes: ["SHAPE_Size", ...attributes], image } };
  const chain = step ? { ...given, steps: [...given.steps, step] } : given;
  const { result: examples } = await survey(`Sampling ${source.name}`, chain, features, options, (one) =>
    byObject ? objectsIn(one, named, features) : pixelsIn(one, named),
  );
  const found = new Set(examples.map(([label]) => label));
  const missing = named.classes.filter((_, k) => !found.has(k)).map(({ name }) => quote(name));
  if (missing.length > 0) {
    const why = byObject
      ? "hold no valid pixel, or lie in objects that another class has more of"
      : "lie outside the image, hold no pixel's centre, or hold only invalid pixels";
    fail(
      `trainClassifier found no valid sample of the class ${missing.join(", ")}. Its features ${why}. Add some, or leave it out with filterOn.`,
    );
  }
  const classes = named.classes.map((one, k) => ({
    ...one,
    color: Object.hasOwn(colors, one.name) ? colors[one.name] : usualColour(k),
  }));
  return fitForest(
    examples,
    { bands: bandsOfModel(attributes?.some(needsImage) === false ? undefined : measured), attributes, classes },
    options,
  );
}
