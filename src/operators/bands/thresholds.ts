import { derive, onlyBand } from "../../definition/layout.ts";
import { defineOperator } from "../../definition/operator.ts";
import type { Param } from "../../definition/params.ts";

const MOST_BREAKS = 254;

const breaks: Param<"breaks", number[], false> = {
  name: "breaks",
  doc: "Where each class after the first begins, in rising order.",
  domain: { kind: "numbers" },
  optional: false,
  parse: (value, refuse) =>
    Array.isArray(value) &&
    value.length > 0 &&
    value.length <= MOST_BREAKS &&
    value.every((at, i) => Number.isFinite(at) && (i === 0 || at > value[i - 1]))
      ? [...value]
      : refuse(`a list of 1 to ${MOST_BREAKS} numbers in rising order`),
};

export const classify = defineOperator({
  name: "classify",
  doc: "Sorts values into classes from 0: a value's class is the number of breaks at or below it.",
  params: [breaks],
  trait: "pixel",
  describe(input, { breaks }) {
    onlyBand(input, "classify");
    const classes = [
      `< ${breaks[0]}`,
      ...breaks.map((from, i) => (i + 1 < breaks.length ? `${from} to ${breaks[i + 1]}` : `≥ ${from}`)),
    ];
    return derive(input, "classify", [
      {
        type: "uint8",
        name: "class",
        kind: "classes",
        nodata: 255,
        range: [0, breaks.length],
        scheme: "viridis",
        classes,
      },
    ]);
  },
  run([{ bands, mask }], { input, params }) {
    // A float32 that was stored as 0.7 lies just below the double 0.7, and still belongs at that break.
    const limits = input.bands[0].type === "float32" ? params.breaks.map(Math.fround) : params.breaks;
    const [values] = bands;
    const classes = new Uint8Array(values.length);
    for (let p = 0; p < values.length; p++)
      while (classes[p] < limits.length && values[p] >= limits[classes[p]]) classes[p]++;
    return { bands: [classes], mask };
  },
});
