/* Chains as stored data. docs/chains.md describes the format. */
import * as v from "valibot";
import type { Filter, VectorSource } from "../catalog/query.ts";
import { CHAIN_VERSION, type Chain, type ChainJson, type Source } from "../chain/chain.ts";
import { isOperand } from "../definition/params.ts";
import { messageOf, quote, RasterbookError } from "../errors.ts";
import { COMPOSITES } from "../kernels/composite.ts";
import { RESAMPLINGS } from "../kernels/resample.ts";
import { checkLimit, checkSort, dateFilter, fieldFilter, placeFilter, seasonFilter, valueFilter } from "./filters.ts";
import { makeStep, withSteps } from "./steps.ts";

const text = v.pipe(v.string(), v.nonEmpty());

const FieldSchema = v.strictObject({
  type: v.literal("field"),
  field: text,
  comparison: text,
  value: v.union([v.string(), v.number(), v.boolean()]),
});

const VectorSchema = v.strictObject({
  type: v.literal("vector"),
  name: text,
  geojson: v.optional(v.custom<object>((value) => typeof value === "object" && value !== null)),
  filters: v.optional(v.array(FieldSchema), []),
  crs: v.optional(v.union([text, v.number()])),
  ...v.entriesFromList(["layer", "x", "y", "encoding", "field"], v.optional(text)),
});

const FilterSchema = v.variant("type", [
  v.strictObject({ type: v.literal("place"), name: text }),
  v.strictObject({ type: v.literal("date"), from: text, to: text }),
  v.strictObject({
    type: v.literal("season"),
    unit: v.picklist(["month", "dayOfYear"]),
    from: v.number(),
    to: v.number(),
  }),
  v.strictObject({ type: v.literal("geometry"), vector: VectorSchema }),
  FieldSchema,
]);

const SourceSchema = v.variant("type", [
  v.strictObject({ type: v.literal("file"), name: text }),
  VectorSchema,
  v.strictObject({
    type: v.literal("collection"),
    name: text,
    filters: v.optional(v.array(FilterSchema), []),
    sort: v.optional(v.strictObject({ field: text, ascending: v.boolean() })),
    limit: v.optional(v.number()),
    maskClouds: v.optional(v.boolean()),
    composite: v.optional(v.picklist(COMPOSITES)),
  }),
]);

const ChainSchema = v.strictObject({
  version: v.literal(CHAIN_VERSION),
  source: SourceSchema,
  resampling: v.optional(v.picklist(RESAMPLINGS)),
  steps: v.array(
    v.strictObject({ op: text, module: v.optional(text), params: v.optional(v.record(v.string(), v.unknown()), {}) }),
  ),
});

const DEEPEST = 500;

function notAChain(reason: string): never {
  throw new RasterbookError("FormatError", `This is not a chain: ${reason}.`);
}

/** Takes the data, or its text. Everything is checked as if it had been built call by call. */
export function chainFromJson(given: unknown, depth = 0): Chain {
  if (depth > DEEPEST) notAChain(`it nests chains more than ${DEEPEST} deep`);
  let json = given;
  try {
    if (typeof given === "string") json = JSON.parse(given.trim());
  } catch (error) {
    notAChain(`it is not JSON (${messageOf(error)})`);
  }
  const version = (json as ChainJson | null)?.version;
  if (typeof version === "number" && version > CHAIN_VERSION) {
    throw new RasterbookError(
      "FormatError",
      `This chain has version ${version}, and this Rasterbook reads up to ${CHAIN_VERSION}. Upgrade it.`,
    );
  }
  const result = v.safeParse(ChainSchema, json, { abortEarly: true });
  if (!result.success) {
    const [issue] = result.issues;
    const where = v.getDotPath(issue);
    if (!where) notAChain("it is not an object");
    if (issue.expected === "never") notAChain(`${quote(where)} has no meaning in one`);
    notAChain(
      issue.input === undefined ? `${quote(where)} is missing` : `${quote(where)} cannot be ${quote(issue.input)}`,
    );
  }
  const { source, steps, ...rest } = result.output;
  const checked = steps.map(({ op, params, module }) => {
    const entries = Object.entries(params).map(([name, value]) => [
      name,
      isOperand(value) ? chainFromJson(value, depth + 1) : value,
    ]);
    return makeStep(op, Object.fromEntries(entries), module);
  });
  return withSteps({ ...rest, source: checkSource(source), steps: [] }, checked);
}

const checkVector = (source: v.InferOutput<typeof VectorSchema>): VectorSource => ({
  ...source,
  filters: source.filters.map(({ field, comparison, value }) => valueFilter(field, comparison, value)),
});

function checkSource(source: v.InferOutput<typeof SourceSchema>): Source {
  if (source.type === "file") return source;
  if (source.type === "vector") return checkVector(source);
  const { filters, sort, limit } = source;
  return {
    ...source,
    filters: filters.map(checkFilter),
    sort: sort && checkSort(sort.field, sort.ascending),
    limit: limit === undefined ? undefined : checkLimit(limit),
  };
}

function checkFilter(filter: v.InferOutput<typeof FilterSchema>): Filter {
  if (filter.type === "place") return placeFilter(filter.name);
  if (filter.type === "geometry") return { type: "geometry", vector: checkVector(filter.vector) };
  if (filter.type === "season") return seasonFilter(filter.unit, filter.from, filter.to);
  return filter.type === "date"
    ? dateFilter([filter.from, filter.to])
    : fieldFilter(filter.field, filter.comparison, filter.value);
}
