/* Separable filters; see ../convolve.ts. Every sum is taken in the order of the weights, whichever way it is reached. */
import { Span } from "./span";

@unmanaged
export class Filter {
  constructor(
    public weights: Span<f64>,
    public length: i32,
  ) {}
}

/** `sums[i]` weighs the `taps[k][i]`. It is filled up to a multiple of 8, so all need that much room. */
function weigh(sums: Span<f64>, count: i32, taps: Span<Span<f64>>, filter: Filter): void {
  for (let i = 0; i < count; i += 8) {
    let a = f64x2.splat(0);
    let b = a;
    let c = a;
    let d = a;
    for (let k = 0; k < filter.length; k++) {
      const weight = f64x2.splat(filter.weights[k]);
      const tap = taps[k].from(i);
      a = f64x2.add(a, f64x2.mul(weight, tap.vector(0)));
      b = f64x2.add(b, f64x2.mul(weight, tap.vector(2)));
      c = f64x2.add(c, f64x2.mul(weight, tap.vector(4)));
      d = f64x2.add(d, f64x2.mul(weight, tap.vector(6)));
    }
    sums.setVector(i, a);
    sums.setVector(i + 2, b);
    sums.setVector(i + 4, c);
    sums.setVector(i + 6, d);
  }
}

/** In place. Lines start `apart` from one another, and have `count` pixels that lie `step` apart. */
export function filterLines(
  values: Span<f64>,
  mask: Span<u8>,
  lines: i32,
  apart: i32,
  count: i32,
  step: i32,
  filter: Filter,
): void {
  const radius = filter.length >> 1;
  const run = Span.of<f64>(count + radius + 8, radius);
  const sums = Span.of<f64>(count + 8);
  const taps = Span.of<Span<f64>>(filter.length);
  for (let k = 0; k < filter.length; k++) taps[k] = run.from(k - radius);
  for (let line = 0; line < lines; line++) {
    for (let start = 0; start < count; ) {
      const first = line * apart + start * step;
      let length = 0;
      for (let p = first; start + length < count && mask[p] !== 0; p += step) run[length++] = values[p];
      start += length + 1;
      if (length === 0) continue;
      for (let k = 1; k <= radius; k++) {
        run[-k] = run[0];
        run[length - 1 + k] = run[length - 1];
      }
      weigh(sums, length, taps, filter);
      for (let i = 0; i < length; i++) values[first + i * step] = sums[i];
    }
  }
}

/** Filters the columns of a plane that has no invalid pixel, a row at a time. */
export function filterDown(values: Span<f64>, width: i32, height: i32, filter: Filter): Span<f64> {
  const sums = Span.of<f64>(width * height + 8);
  const taps = Span.of<Span<f64>>(filter.length);
  for (let y = 0; y < height; y++) {
    for (let k = 0; k < filter.length; k++)
      taps[k] = values.from(width * max(0, min(height - 1, y + k - (filter.length >> 1))));
    weigh(sums.from(y * width), width, taps, filter);
  }
  return sums;
}
