import { maskOf, validityOf } from "./masks.ts";
import { allocate, type Pixels, type PixelType } from "./samples.ts";

export const COMPOSITES = ["median", "mean", "min", "max", "count"] as const;
export type Composite = (typeof COMPOSITES)[number];

/** Each takes the first `count` values, in rising order. */
const REDUCERS: Record<Composite, (sorted: Float64Array, count: number) => number> = {
  median: (sorted, count) => (sorted[(count - 1) >> 1] + sorted[count >> 1]) / 2,
  mean(sorted, count) {
    let sum = 0;
    for (let i = 0; i < count; i++) sum += sorted[i];
    return sum / count;
  },
  min: (sorted) => sorted[0],
  max: (sorted, count) => sorted[count - 1],
  count: (_, count) => count,
};

/** Reduces, at each pixel of each band, the layers that are valid there. A pixel with none is invalid. */
export function composite(
  layers: Pixels[],
  method: Composite,
  types: PixelType[],
  size: number,
): Omit<Pixels, "width" | "height"> {
  const bands = types.map((type) => allocate(type, size));
  const sorted = new Float64Array(layers.length);
  const reduce = REDUCERS[method];
  const masks = bands.map((output, band) => {
    const mask = new Uint8Array(size);
    const planes = layers.map((layer) => ({ values: layer.bands[band], valid: maskOf(layer, band) }));
    for (let p = 0; p < size; p++) {
      let count = 0;
      for (const { values, valid } of planes) {
        if (valid?.[p] === 0) continue;
        const value = values[p];
        let at = count++;
        for (; at > 0 && sorted[at - 1] > value; at--) sorted[at] = sorted[at - 1];
        sorted[at] = value;
      }
      if (count === 0) continue;
      output[p] = reduce(sorted, count);
      mask[p] = 1;
    }
    return mask;
  });
  return { bands, ...validityOf(masks) };
}
