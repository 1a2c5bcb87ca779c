import { RasterbookError } from "../errors.ts";
import { remainders } from "../kernels/modulo.ts";
import { intersectMasks, isFloat, onlyFinite, typeHolding } from "../kernels/samples.ts";
import { bandsIn, calculate, calculateBands } from "./formula.ts";
import { type Band, type BandName, derive, findBand, floatFor, indexOfBand, type Layout, listBands } from "./layout.ts";
import { defineOperator } from "./operator.ts";
import { band, choice, formula, number, optional, orChain } from "./params.ts";

export const expression = defineOperator({
  name: "expression",
  doc: 'Band maths, such as "(B08 - B04) / (B08 + B04)". Bands go by name, or as b1, b2 and so on.',
  params: [formula("expression", "What to compute at each pixel.")],
  trait: "pixel",
  reads: (input, { expression }) => bandsIn(expression, input),
  describe: (input, { expression }) =>
    derive(input, "expression", [{ type: floatFor(bandsIn(expression, input).map((i) => input.bands[i])) }]),
  run([raster], { input, output, params }) {
    const values = [calculateBands(params.expression, input, raster, output.bands[0].type)];
    return { bands: values, mask: onlyFinite(raster.mask, values) };
  },
});

function redAndNir(input: Layout, { red, nir }: { red?: BandName; nir?: BandName }): number[] {
  const first = (names: string[]): number => names.map((name) => indexOfBand(input, name)).find((i) => i >= 0) ?? -1;
  const found = [red ? findBand(input, red) : first(["red"]), nir ? findBand(input, nir) : first(["nir", "nir08"])];
  if (!found.includes(-1)) return found;
  const missing = found[0] < 0 ? "red" : "near-infrared";
  throw new RasterbookError(
    "BandError",
    `ndvi finds no ${missing} band in ${input.name}. Name both, as in ndvi(3, 4). ${listBands(input)}`,
  );
}

export const ndvi = defineOperator({
  name: "ndvi",
  doc: "The vegetation index (nir − red) / (nir + red).",
  params: [
    optional(band("red", 'The red band. By default the one named "red".')),
    optional(band("nir", 'The near-infrared band. By default "nir", or else "nir08".')),
  ],
  trait: "pixel",
  reads: redAndNir,
  describe(input, params) {
    redAndNir(input, params);
    return derive(input, "ndvi", [{ type: "float32", name: "ndvi", range: [-0.2, 1], scheme: "RdYlGn" }]);
  },
  run([{ bands, mask }], { input, params }) {
    const inputs = redAndNir(input, params).map((i) => bands[i]);
    const values = [calculate("ndvi(red, nir)", inputs, "float32", bands[0].length)];
    return { bands: values, mask: onlyFinite(mask, values) };
  },
});

const TESTS = ["<", "<=", ">", ">=", "==", "!=", "&&", "||"] as const;
const TRUTH: Band = { type: "uint8", kind: "classes", nodata: 255, range: [0, 1], scheme: "grey" };

export const math = defineOperator({
  name: "math",
  doc: "Combines each band with a number, or with another chain. A comparison gives 1 or 0.",
  params: [
    choice("operation", "What to do.", ["+", "-", "*", "/", "^", "min", "max", ...TESTS]),
    orChain(number("operand", "A number, or a chain with one band or as many as this one.")),
  ],
  trait: "pixel",
  keepsBands: true,
  // Another chain's bands pair with these by their places, so none may be dropped.
  reads: (_, { operand }) => (typeof operand === "number" ? [] : undefined),
  describe(input, { operation }, [other]) {
    const count = other?.bands.length ?? 1;
    if (count !== 1 && count !== input.bands.length) {
      throw new RasterbookError(
        "BandError",
        `math cannot pair the bands of ${input.name} (${input.bands.length}) with those of ${other.name} (${count}).`,
      );
    }
    const type = floatFor([...input.bands, ...(other?.bands ?? [])]);
    const result: Band = TESTS.some((test) => test === operation) ? TRUTH : { type };
    return derive(
      input,
      "math",
      input.bands.map(({ name, aliases, number, role }) => ({ name, aliases, number, role, ...result })),
    );
  },
  run([{ bands, mask }, other], { output, params: { operation, operand } }) {
    const text = /^m/.test(operation) ? `${operation}(a, b)` : `a ${operation} b`;
    const { length } = bands[0];
    const seconds = other?.bands ?? [new Float64Array(length).fill(operand as number)];
    const values = bands.map((first, i) =>
      calculate(text, [first, seconds[i] ?? seconds[0]], output.bands[i].type, length),
    );
    return { bands: values, mask: onlyFinite(intersectMasks(mask, other?.mask ?? null), values) };
  },
});

export const unscale = defineOperator({
  name: "unscale",
  doc: "Turns stored values into physical ones, by the scale and offset that the file or the catalogue states.",
  params: [],
  trait: "pixel",
  keepsBands: true,
  reads: () => [],
  describe: (input) =>
    derive(
      input,
      "unscale",
      input.bands.map((one) => ({
        name: one.name,
        aliases: one.aliases,
        number: one.number,
        role: one.role,
        type: floatFor([one]),
      })),
    ),
  run: ([{ bands, mask }], { input, output }) => ({
    bands: bands.map((values, i) => {
      const { scale = 1, offset = 0 } = input.bands[i];
      return calculate(`value * ${scale} + ${offset}`, [values], output.bands[i].type, values.length);
    }),
    mask,
  }),
});

function remainderBand({ type, kind, name, aliases, number, role }: Band, divisor: number): Band {
  const whole = !isFloat(type) && Number.isInteger(divisor);
  return {
    name,
    aliases,
    number,
    role,
    type: whole ? typeHolding(0, divisor - 1) : isFloat(type) ? type : "float64",
    kind: kind && "classes",
    range: [0, whole && divisor > 1 ? divisor - 1 : divisor],
  };
}

export const modulo = defineOperator({
  name: "modulo",
  doc: "The remainder of each value, from 0 up to the divisor.",
  params: [number("divisor", "What to divide by.", { min: 0, above: true })],
  trait: "pixel",
  keepsBands: true,
  reads: () => [],
  describe: (input, { divisor }) =>
    derive(
      input,
      "modulo",
      input.bands.map((band) => remainderBand(band, divisor)),
    ),
  run([raster], { params, output }) {
    const bands = raster.bands.map((values, i) => remainders(values, params.divisor, output.bands[i].type));
    return { bands, mask: onlyFinite(raster.mask, bands) };
  },
});
