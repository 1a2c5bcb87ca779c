import type { Range } from "./paint.ts";
import type { Mask, Samples } from "./samples.ts";

/** The range that leaves out `share` of the valid, finite values at each end. It is never empty. */
export function trimmedRange(values: Samples, mask: Mask, share: number): Range {
  const sorted = Float64Array.from(values)
    .filter((value, p) => mask?.[p] !== 0 && Number.isFinite(value))
    .sort();
  if (sorted.length === 0) return [0, 1];
  const skip = Math.floor(share * (sorted.length - 1));
  const candidates = [skip, 0].map((i): Range => [sorted[i], sorted[sorted.length - 1 - i]]);
  const reach = Math.abs(sorted[0]) || 1;
  return candidates.find(([min, max]) => min < max) ?? [sorted[0] - reach, sorted[0] + reach];
}
