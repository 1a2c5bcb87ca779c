import { remainders } from "../kernels/modulo.ts";
import { isFloat, typeHolding, withoutNaN } from "../kernels/samples.ts";
import { type Band, derive } from "./layout.ts";
import { defineOperator } from "./operator.ts";
import { number } from "./params.ts";

function remainderBand({ type, kind, name, aliases, role }: Band, divisor: number): Band {
  const whole = !isFloat(type) && Number.isInteger(divisor);
  return {
    name,
    aliases,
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
  describe: (input, { divisor }) =>
    derive(
      input,
      "modulo",
      input.bands.map((band) => remainderBand(band, divisor)),
    ),
  run([raster], { params, output }) {
    const bands = raster.bands.map((values, i) => remainders(values, params.divisor, output.bands[i].type));
    return { bands, mask: withoutNaN(raster.mask, bands) };
  },
});
