import { allocate, isFloat, type PixelType, type Samples } from "./samples.ts";

/** Remainders from 0 up to the divisor, for negative values too. */
export function remainders(values: Samples, divisor: number, type: PixelType): Samples {
  const result = allocate(type, values.length);
  // An array of whole numbers keeps only the low bits of what it is given.
  if (!isFloat(type) && divisor === 256 ** result.BYTES_PER_ELEMENT) {
    result.set(values);
    return result;
  }
  if (!isFloat(type) && divisor <= 2 ** 30 && (divisor & (divisor - 1)) === 0) {
    for (let p = 0, bits = divisor - 1; p < values.length; p++) result[p] = values[p] & bits;
    return result;
  }
  for (let p = 0; p < values.length; p++) {
    const rest = values[p] % divisor;
    result[p] = rest < 0 ? rest + divisor : rest + 0; // adding 0 turns -0 into 0
  }
  return result;
}
