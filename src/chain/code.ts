/* Writes a chain as the code that builds it. Every value goes through JSON, so none can become code. */
import { filterCall, type VectorSource } from "../catalog/query.ts";
import { isOperand, type Param } from "../definition/params.ts";
import { operatorNamed } from "../registry/registry.ts";
import type { Chain, Source, Step } from "./chain.ts";

const WIDEST = 100;

/** The language that a map's controls write. */
export const codeStyle: { language: "javascript" | "python" } = { language: "javascript" };

function literal(value: unknown): string {
  if (value === Number.MAX_VALUE) return "Infinity";
  return Array.isArray(value) ? `[${value.map(literal).join(", ")}]` : (JSON.stringify(value) ?? "undefined");
}

const PYTHON_WORDS: Record<string, string> = {
  true: "True",
  false: "False",
  null: "None",
  undefined: "None",
  Infinity: 'float("inf")',
};

/** Outside its texts, a literal differs between the two languages in a few words. */
const inPython = (code: string): string =>
  code.replace(
    /"(?:[^"\\]|\\.)*"|(?<![.\w])(?:true|false|null|undefined|Infinity)\b/g,
    (word) => PYTHON_WORDS[word] ?? word,
  );

export const pythonLiteral = (value: unknown): string => inPython(literal(value));

function vectorCalls(
  { type: _, name, geojson, blobs: __, filters, field, ...reading }: VectorSource,
  python: boolean,
): string[] {
  const pairs = Object.entries(reading).flatMap(([key, value]) =>
    value === undefined ? [] : `${key}${python ? "=" : ": "}${literal(value)}`,
  );
  const options = pairs.length === 0 ? [] : python ? pairs : [`{ ${pairs.join(", ")} }`];
  const start = `inter.VectorLayer(${[literal(geojson ?? name), ...options].join(", ")})`;
  return [start, ...filters.map(filterCall), ...(field === undefined ? [] : [`colorBy(${literal(field)})`])];
}

function sourceCalls(source: Source, python: boolean): string[] {
  if (source.type === "vector") return vectorCalls(source, python);
  if (source.type === "file") return [`inter.loadLocalRaster(${literal(source.name)})`];
  const { name, filters, sort, limit, composite, maskClouds } = source;
  return [
    `inter.ImageCollection(${literal(name)})`,
    ...filters.map((one) =>
      one.type === "geometry" ? `filterOnGeometry(${vectorCalls(one.vector, python).join(".")})` : filterCall(one),
    ),
    ...(sort ? [`sort(${literal(sort.field)}, ${sort.ascending})`] : []),
    ...(limit === undefined ? [] : [`limit(${limit})`]),
    ...(maskClouds ? ["maskClouds()"] : []),
    composite ? `composite(${literal(composite)})` : "process()",
  ];
}

export const valueCode = (value: unknown, python = false): string =>
  isOperand(value) ? callsOf(value as Chain, python).join(".") : literal(value);

export function stepCall({ op, params: values }: Step, python = false): string {
  const { params } = operatorNamed(op);
  const code = ({ name }: Param): string => valueCode(values[name], python);
  const isSet = (param: Param): boolean => !param.optional || values[param.name] !== param.default;
  const given = params.slice(0, 1 + params.findLastIndex(isSet));
  const fitsInOrder = ({ name, domain }: Param): boolean => values[name] !== undefined && domain.kind !== "attributes";
  if (given.every(fitsInOrder)) return `${op}(${given.map(code).join(", ")})`;
  const named = given.filter(isSet).map((param) => `${param.name}${python ? "=" : ": "}${code(param)}`);
  return python ? `${op}(${named.join(", ")})` : `${op}({ ${named.join(", ")} })`;
}

const callsOf = ({ source, resampling, steps }: Chain, python: boolean): string[] => [
  ...sourceCalls(source, python),
  ...(resampling ? [`resample(${literal(resampling)})`] : []),
  ...steps.map((step) => stepCall(step, python)),
];

export function chainToCode(chain: Chain, language = codeStyle.language): string {
  const calls = callsOf(chain, language === "python");
  const wraps = calls.join(".").length > WIDEST;
  if (language === "javascript") return calls.join(wraps ? "\n  ." : ".");
  return inPython(wraps ? `(\n    ${calls.join("\n    .")}\n)` : calls.join("."));
}
