/* Writes a chain as the JavaScript that builds it. Every value goes through JSON, so none can become code. */
import { filterCall } from "../catalog/query.ts";
import type { Chain, Source, Step } from "../engine/chain.ts";
import { isOperand, type Param } from "../operators/params.ts";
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

function stepCall({ op, params: values }: Step): string {
  const { params } = operatorNamed(op);
  const code = ({ name }: Param): string =>
    isOperand(values[name]) ? callsOf(values[name] as Chain).join(".") : literal(values[name]);
  const isSet = (param: Param): boolean => !param.optional || values[param.name] !== param.default;
  const given = params.slice(0, 1 + params.findLastIndex(isSet));
  const fitsInOrder = ({ name, domain }: Param): boolean => values[name] !== undefined && domain.kind !== "attributes";
  if (given.every(fitsInOrder)) return `${op}(${given.map(code).join(", ")})`;
  return `${op}({ ${given
    .filter(isSet)
    .map((param) => `${param.name}: ${code(param)}`)
    .join(", ")} })`;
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
