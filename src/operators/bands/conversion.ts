/* Operators that change the type or the range of values. */

import { type Band, derive, floatFor, type Layout, plainNames } from "../../definition/layout.ts";
import { type Answered, defineOperator } from "../../definition/operator.ts";
import { choice, number, withDefault } from "../../definition/params.ts";
import { RasterbookError } from "../../errors.ts";
import { castSamples, firstOutside } from "../../kernels/cast.ts";
import { allAtOnce } from "../../kernels/exchange.ts";
import { maskOf, onlyFinite } from "../../kernels/masks.ts";
import type { Range } from "../../kernels/paint.ts";
import {
  allocate,
  commonType,
  isFloat,
  PIXEL_TYPES,
  type PixelType,
  rangeOf,
  type Samples,
} from "../../kernels/samples.ts";
import { type Moments, mergeMoments, momentsOf, validValues } from "../../kernels/statistics.ts";
import type { Raster } from "../../raster/raster.ts";

function castBand(band: Band, type: PixelType): Band {
  const [min, max] = rangeOf(type);
  const { nodata = Number.NaN } = band;
  // Where values are clamped or cut, one of them may fall on the nodata value.
  const safe = commonType([band.type, type]) === type || (band.kind === "labels" && nodata >= min && nodata <= max);
  return { ...band, type, nodata: safe ? band.nodata : undefined, colours: isFloat(type) ? undefined : band.colours };
}

export const cast = defineOperator({
  name: "cast",
  doc: "Changes the pixel type. For a whole type, values are clamped to its range and then cut towards 0.",
  params: [choice("type", "The new type.", PIXEL_TYPES)],
  trait: "pixel",
  keepsBands: true,
  reads: () => [],
  describe: (input, { type }) => ({ ...input, bands: input.bands.map((band) => castBand(band, type)) }),
  run([raster], { input, params: { type } }) {
    for (const [i, values] of raster.bands.entries()) {
      const narrows = commonType([input.bands[i].type, type]) !== type;
      const label =
        narrows && input.bands[i].kind === "labels"
          ? firstOutside(values, maskOf(raster, i), rangeOf(type))
          : undefined;
      if (label !== undefined)
        throw new RasterbookError(
          "ArgumentError",
          `The label ${label} does not fit in ${type}. Take a wider type, such as uint32.`,
        );
    }
    return { ...raster, bands: raster.bands.map((values) => castSamples(values, type)) };
  },
});

/** The layout of floats that come from each band by itself. */
const remapped = (input: Layout, name: string, range?: Range): Layout =>
  derive(
    input,
    name,
    input.bands.map((band) => ({ ...plainNames(band), type: floatFor([band]), range })),
  );

/** (value − from) × rise ÷ run + to. In that order, the ends of a range map exactly. */
function mapLinearly(values: Samples, type: PixelType, from: number, run: number, to: number, rise: number): Samples {
  const result = allocate(type, values.length);
  for (let p = 0; p < values.length; p++) result[p] = ((values[p] - from) * rise) / run + to;
  return result;
}

export const shiftScale = defineOperator({
  name: "shiftScale",
  doc: "(value + shift) × scale.",
  params: [
    withDefault(number("shift", "What is added first."), 0),
    withDefault(number("scale", "What the sum is multiplied by."), 1),
  ],
  trait: "pixel",
  keepsBands: true,
  reads: () => [],
  describe: (input) => remapped(input, "shiftScale"),
  run([raster], { output, params: { shift, scale } }) {
    const bands = raster.bands.map((values, i) => mapLinearly(values, output.bands[i].type, -shift, 1, 0, scale));
    return onlyFinite(raster, bands);
  },
});

export const rescale = defineOperator({
  name: "rescale",
  doc: "Stretches each band in a straight line, so that its minimum and maximum get new values.",
  params: [
    withDefault(number("outmin", "The value of the minimum."), 0),
    withDefault(number("outmax", "The value of the maximum."), 255),
  ],
  trait: "global",
  portable: true,
  rereads: true,
  describe: (input, { outmin, outmax }) =>
    remapped(input, "rescale", outmin === outmax ? undefined : [Math.min(outmin, outmax), Math.max(outmin, outmax)]),
  passes: () => [
    {
      scan: ([raster]: Raster[]) => ({
        summary: raster.bands.map((values, i) => momentsOf(validValues(values, maskOf(raster, i)))),
      }),
      join: allAtOnce((blocks: Moments[][]) => {
        const totals = blocks[0].map((_, band) => mergeMoments(blocks.map((block) => block[band])));
        return blocks.map(() => totals);
      }),
    },
  ],
  finish({ reply }: Answered<undefined, Moments[]>, { output, params: { outmin, outmax } }, [raster]) {
    const bands = reply.map(({ min, max }, i) =>
      mapLinearly(raster.bands[i], output.bands[i].type, min, max - min || 1, outmin, outmax - outmin),
    );
    return onlyFinite(raster, bands);
  },
});
