/* Checks a module's manifest, and that it fits among the others. */
import { satisfies, validate } from "compare-versions";
import { version } from "../../package.json";
import type { Module } from "../applications/definition/module.ts";
import { ImageProcess } from "../builders/process.ts";
import { quote, RasterbookError } from "../errors.ts";
import { operators } from "../registry/registry.ts";

export const ENGINE = { name: "rasterbook", version };
/** Names become code in two languages, and words of a command. */
const NAME = /^[a-z][a-z\d]*$/i;
export const PACKAGE_NAME = /^(@[a-z\d][\w.-]*\/)?[a-z\d][\w.-]*$/;

export function refuse(module: string, fault: string): never {
  throw new RasterbookError("ModuleError", `The module ${quote(module)} ${fault}.`);
}

export const rangesOf = ({ depends = [] }: Module): [name: string, range: string][] =>
  Array.isArray(depends) ? depends.map((name) => [name, "*"]) : Object.entries(depends);

export function checkManifest(module: Module, entry: string): void {
  if (typeof module?.name !== "string")
    refuse(entry, "must have defineModule({ name, description, … }) as its default export");
  const { name, operators: own = [], applications = [] } = module;
  if (!PACKAGE_NAME.test(name) || name === ENGINE.name) refuse(name, "must be named as its package is");
  if (typeof module.description !== "string") refuse(name, "needs a description");
  if (module.version !== undefined && !validate(module.version))
    refuse(name, `has the version ${quote(module.version)}, which is not like 1.2.3`);
  if (!Array.isArray(own) || !Array.isArray(applications))
    refuse(name, "must list its operators, and its applications, in an array");
  for (const one of [...own, ...applications]) {
    if (!NAME.test(one?.name ?? "") || typeof one.doc !== "string" || !Array.isArray(one.params))
      refuse(name, `must give ${quote(one?.name)} a name of letters and digits, a doc and a list of params`);
    const isOperator = own.includes(one);
    const stray = one.params.find(
      (param: { name: string }) => !NAME.test(isOperator ? param.name : param.name.replaceAll(".", "")),
    );
    if (stray) refuse(name, `has the parameter ${quote(stray.name)}, whose name is not of letters and digits`);
    const needs: Record<string, string[]> = { pixel: [], neighbourhood: ["halo", "run"], global: ["passes", "finish"] };
    if (isOperator && !Object.hasOwn(needs, one.trait))
      refuse(name, `must give ${one.name} the trait "pixel", "neighbourhood" or "global"`);
    const missing = (isOperator ? ["describe", ...needs[one.trait]] : ["run"]).find(
      (key) => typeof one[key] !== "function",
    );
    if (missing) refuse(name, `must give ${one.name} the function ${missing}`);
  }
}

export function checkVersion(module: Module, other: Pick<Module, "name" | "version">, range: string): void {
  let fits = range === "*";
  try {
    fits ||= other.version !== undefined && satisfies(other.version, range);
  } catch {
    refuse(module.name, `asks for ${other.name} ${quote(range)}, which is not a range such as ^1.2.0`);
  }
  if (!fits)
    refuse(
      module.name,
      `needs ${other.name} ${range}, but the one here has ${other.version ? `the version ${other.version}` : "no version"}`,
    );
}

/** What every chain has, whatever the modules. `then` would make one pass for a promise. */
const TAKEN = new Set([
  ...Object.getOwnPropertyNames(ImageProcess.prototype).filter((name) => !operators.has(name)),
  ...Object.getOwnPropertyNames(Object.prototype),
  "then",
  "toXarray",
  "serve",
  "module",
  "help",
]);

/** Modules were once free to take these names, so one that does takes the place of the built-in call. */
const YIELDING = new Set(
  `clip rasterize composite zonalStats timeSeries sample areaByClass ZonalStatistics Rasterization
  mergeRegions trainClassifier predict accuracy kmeans remap where majority medianFilter erode dilate opening closing slope aspect
  KMeansClassification ClassificationMapRegularization BinaryMorphologicalOperation GrayScaleMorphologicalOperation
  TrainImagesClassifier ImageClassifier ComputeConfusionMatrix`.split(/\s+/),
);

/** Operators and applications are all commands, so they share their names. */
export function checkClashes(module: Module, others: Module[]): void {
  const namesOf = ({ operators = [], applications = [] }: Module): string[] =>
    [...operators, ...applications].map(({ name }) => name);
  const own = namesOf(module);
  for (const [i, name] of own.entries()) {
    const rivals = YIELDING.has(name) ? others.filter((other) => !other.name.startsWith("rasterbook/")) : others;
    const owner =
      rivals.find((other) => namesOf(other).includes(name))?.name ??
      (TAKEN.has(name) && !YIELDING.has(name) ? ENGINE.name : undefined);
    if (owner) refuse(module.name, `adds ${quote(name)}, and so does ${quote(owner)}`);
    if (own.indexOf(name) < i) refuse(module.name, `adds ${quote(name)} twice`);
  }
}
