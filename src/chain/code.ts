/* Writes a chain as the JavaScript that builds it. Every value goes through JSON, so none can become code. */
import { filterCall } from "../catalog/query.ts";
import { type Chain, operandsOf, type Source, type Step } from "../engine/chain.ts";
import { operatorNamed } from "../operators/registry.ts";

const WIDEST = 100;

function literal(value: unknown): string {
  if (value === Number.MAX_VALUE) return "Infinity";
  return Array.isArray(value) ? `[${value.map(literal).join(", ")}]` : (JSON.stringify(value) ?? "undefined");
}

function sourceCalls(source: Source): string[] {
  if (source.type === "file") return [`inter.loadLocalRaster(${literal(source.name)})`];
  const { name, filters, sort, limit, composite, maskClouds } = source;
  return [
    `inter.ImageCollection(${literal(name)})`,
    ...filters.map(filterCall),
    ...(sort ? [`sort(${literal(sort.field)}, ${sort.ascending})`] : []),
    ...(limit === undefined ? [] : [`limit(${limit})`]),
    ...(maskClouds ? ["maskClouds()"] : []),
    composite ? `composite(${literal(composite)})` : "process()",
  ];
}

function stepCall(step: Step): string {
  const { params } = operatorNamed(step.op);
  const given = params.slice(
    0,
    1 + params.findLastIndex((param) => !param.optional || step.params[param.name] !== param.default),
  );
  const args = given.map(({ name }) => {
    const operand = operandsOf(step).find((chain) => chain === step.params[name]);
    return operand ? callsOf(operand).join(".") : literal(step.params[name]);
  });
  return `${step.op}(${args.join(", ")})`;
}

const callsOf = ({ source, resampling, steps }: Chain): string[] => [
  ...sourceCalls(source),
  ...(resampling ? [`resample(${literal(resampling)})`] : []),
  ...steps.map(stepCall),
];

export function chainToCode(chain: Chain): string {
  const calls = callsOf(chain);
  return calls.join(calls.join(".").length > WIDEST ? "\n  ." : ".");
}
