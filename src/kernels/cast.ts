import {
  allocate,
  commonType,
  convert,
  isFloat,
  type Mask,
  type PixelType,
  rangeOf,
  type Samples,
  typeOf,
} from "./samples.ts";

const LARGEST_FLOAT32 = (2 - 2 ** -23) * 2 ** 127;

/** Clamps to the type's range. A whole type then cuts towards 0, and takes NaN as 0. */
export function castSamples(values: Samples, type: PixelType): Samples {
  if (commonType([typeOf(values), type]) === type) return convert(values, type);
  const [min, max] = isFloat(type) ? [-LARGEST_FLOAT32, LARGEST_FLOAT32] : rangeOf(type);
  const result = allocate(type, values.length);
  for (let p = 0; p < values.length; p++) result[p] = Math.max(min, Math.min(max, values[p]));
  return result;
}

/** The first valid value that lies outside a range. */
export function firstOutside(values: Samples, mask: Mask, [min, max]: [number, number]): number | undefined {
  for (let p = 0; p < values.length; p++) if ((values[p] < min || values[p] > max) && mask?.[p] !== 0) return values[p];
  return undefined;
}
