/* Colours as users write them, and the colour schemes that they make of them. */
import { color } from "d3-color";
import { quote } from "../errors.ts";
import { packColour } from "../kernels/paint.ts";
import { isPlainObject, type Param } from "./params.ts";

/** Any CSS name, hex, `rgb()` or `hsl()` colour. */
export function parseColour(text: unknown): number | undefined {
  const parsed = typeof text === "string" ? color(text)?.rgb().clamp() : undefined;
  return parsed && packColour(parsed.r, parsed.g, parsed.b, Math.round(255 * parsed.opacity));
}

export function colour<const Name extends string>(name: Name, doc: string): Param<Name, string, false> {
  return {
    name,
    doc,
    domain: { kind: "colour" },
    optional: false,
    parse: (value, refuse) => (parseColour(value) === undefined ? refuse("a CSS colour") : (value as string)),
  };
}

/** Colours to spread evenly, `[value, colour]` stops, or a map from each value to its colour. */
export type CustomScheme = string[] | [number, string][] | Record<number, string>;

const MOST_COLOURS = 1024;

export function checkCustomScheme(value: unknown, refuse: (expected: string) => never): CustomScheme {
  const checked = (given: unknown): string =>
    parseColour(given) === undefined ? refuse(`made of CSS colours, which ${quote(given)} is not`) : (given as string);
  const count = Array.isArray(value) || isPlainObject(value) ? Object.keys(value).length : 0;
  if (count < (Array.isArray(value) ? 2 : 1) || count > MOST_COLOURS) {
    refuse(
      `a scheme's name, a list of 2 to ${MOST_COLOURS} colours or [value, colour] stops, or a map from values to colours`,
    );
  }
  if (!Array.isArray(value)) {
    const entries = Object.entries(value as object);
    if (!entries.every(([key]) => key.trim() !== "" && Number.isFinite(Number(key))))
      refuse("a map whose keys are numbers");
    return Object.fromEntries(entries.map(([key, text]) => [key, checked(text)]));
  }
  if (!Array.isArray(value[0])) return value.map(checked);
  const rising = value.every(
    (stop, i) => stop?.length === 2 && Number.isFinite(stop[0]) && (i === 0 || stop[0] >= value[i - 1][0]),
  );
  return rising
    ? value.map(([at, text]): [number, string] => [at, checked(text)])
    : refuse("[value, colour] stops in rising order");
}

/** The values are in rising order. A plain list of colours has none. */
export function readCustomScheme(scheme: CustomScheme): {
  kind: "stops" | "table";
  values?: number[];
  colours: Uint32Array;
} {
  const pack = (texts: string[]): Uint32Array => Uint32Array.from(texts, (text) => parseColour(text) as number);
  if (Array.isArray(scheme) && typeof scheme[0] === "string")
    return { kind: "stops", colours: pack(scheme as string[]) };
  const pairs = (Array.isArray(scheme) ? (scheme as [number, string][]) : Object.entries(scheme)).toSorted(
    (a, b) => +a[0] - +b[0],
  );
  return {
    kind: Array.isArray(scheme) ? "stops" : "table",
    values: pairs.map(([at]) => +at),
    colours: pack(pairs.map(([, text]) => text)),
  };
}
