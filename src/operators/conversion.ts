/* Operators that change the type or the range of values. */
import { RasterbookError } from "../errors.ts";
import { castSamples, firstOutside } from "../kernels/cast.ts";
import { commonType, isFloat, PIXEL_TYPES, type PixelType, rangeOf } from "../kernels/samples.ts";
import type { Band } from "./layout.ts";
import { defineOperator } from "./operator.ts";
import { choice } from "./params.ts";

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
  run([{ bands, mask, tint }], { input, params: { type } }) {
    for (const [i, values] of bands.entries()) {
      const narrows = commonType([input.bands[i].type, type]) !== type;
      const label = narrows && input.bands[i].kind === "labels" ? firstOutside(values, mask, rangeOf(type)) : undefined;
      if (label !== undefined)
        throw new RasterbookError(
          "ArgumentError",
          `The label ${label} does not fit in ${type}. Take a wider type, such as uint32.`,
        );
    }
    const converted = bands.map((values) => castSamples(values, type));
    return { bands: converted, mask: mask, tint };
  },
});
