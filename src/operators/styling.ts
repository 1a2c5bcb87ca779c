/* Operators that say how a chain shows, and leave its values as they are. */

import { schemeNamed } from "../colours/schemes.ts";
import { type CustomScheme, checkCustomScheme } from "../definition/colours.ts";
import type { Layout, Style } from "../definition/layout.ts";
import { defineOperator } from "../definition/operator.ts";
import { number, type Param } from "../definition/params.ts";

const restyle = (input: Layout, style: Partial<Style>): Layout => ({ ...input, style: { ...input.style, ...style } });

export const scale = defineOperator({
  name: "scale",
  doc: "Spreads the colours from min to max. The values stay as they are.",
  params: [
    number("min", "The value of the first colour.", { like: "value" }),
    number("max", "The value of the last colour.", { like: "value" }),
  ],
  trait: "pixel",
  describe: (input, { min, max }) => restyle(input, { range: [min, max] }),
  check: ({ min, max }) => (min === max ? `min and max must differ, but both are ${min}` : undefined),
});

export const opacity = defineOperator({
  name: "opacity",
  doc: "Lets what lies below show through.",
  params: [number("opacity", "From 0, invisible, to 255, opaque.", { min: 0, max: 255, integer: true })],
  trait: "pixel",
  describe: (input, { opacity }) => restyle(input, { opacity }),
});

const scheme: Param<"scheme", string | CustomScheme, false> = {
  name: "scheme",
  doc: 'A name such as "random", "dem" or "viridis"; a list of colours or of [value, colour] stops; or a map from values to colours.',
  domain: { kind: "scheme" },
  optional: false,
  parse: (value, refuse) =>
    typeof value === "string" && schemeNamed(value) ? value : checkCustomScheme(value, refuse),
};

export const colorScheme = defineOperator({
  name: "colorScheme",
  doc: "Colours one band. An export then writes these colours.",
  params: [scheme],
  trait: "pixel",
  describe: (input, { scheme }) => restyle(input, { scheme }),
});
