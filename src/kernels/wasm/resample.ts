/* Takes a grid's pixels from an image; see ../resample.ts. */
import { Span, spanAt } from "./span";

/** It settles a centre that lies on a pixel's edge, whichever way rounding left it. */
const NUDGE = 1e-9;
/** Added to a whole number, it leaves that in a double's low bits, which is quicker than converting. */
const TO_LOW_BITS = f64(u64(1) << 52);

/** As ../runs.ts lays it out. */
@unmanaged
class Run {
  pixel: f64 = 0;
  length: f64 = 0;
  start: f64 = 0;
  u: f64 = 0;
  v: f64 = 0;
  du: f64 = 0;
  dv: f64 = 0;

  /** The column and the row of one of its pixels, in the two lanes of a vector. */
  @inline
  place(i: f64, scale: v128): v128 {
    const at = changetype<usize>(this);
    const along = f64x2.mul(v128.load(at, offsetof<Run>("du")), f64x2.splat(this.start + i));
    return f64x2.add(f64x2.mul(f64x2.add(v128.load(at, offsetof<Run>("u")), along), scale), f64x2.splat(NUDGE));
  }
}

@unmanaged
export class Picks {
  /** The window of the image that the picked pixels need. ../resample.ts reads and sets these, in this order. */
  left: i32 = i32.MAX_VALUE;
  top: i32 = i32.MAX_VALUE;
  right: i32 = -1;
  bottom: i32 = -1;

  constructor(
    public runs: usize,
    public count: i32,
    public scaleX: f64,
    public scaleY: f64,
    public mask: Span<u8>,
  ) {}

  @inline
  private run(index: i32): Run {
    return changetype<Run>(this.runs + usize(index) * offsetof<Run>());
  }

  /** `filled` may be at address 0, for none. */
  pick(filled: usize, width: i32, height: i32): void {
    for (let r = 0; r < this.count; r++) {
      const run = this.run(r);
      const first = i32(run.pixel);
      const length = i32(run.length);
      // A run is straight, so its ends speak for it.
      const whole = filled === 0 && this.include(run, 0, width, height) && this.include(run, length - 1, width, height);
      if (whole) memory.fill(this.mask.address(first), 1, length);
      else
        for (let i = 0; i < length; i++) {
          const wanted = filled === 0 || spanAt<u8>(filled)[first + i] === 0;
          this.mask[first + i] = u8(wanted && this.include(run, i, width, height));
        }
    }
  }

  private include(run: Run, i: i32, width: i32, height: i32): bool {
    const place = run.place(i, f64x2(this.scaleX, this.scaleY));
    const column = f64x2.extract_lane(place, 0);
    const row = f64x2.extract_lane(place, 1);
    if (!(column >= 0 && column < width && row >= 0 && row < height)) return false;
    this.left = min(this.left, i32(column));
    this.right = max(this.right, i32(column));
    this.top = min(this.top, i32(row));
    this.bottom = max(this.bottom, i32(row));
    return true;
  }

  takeNearest<T>(output: Span<T>, window: Span<T>): void {
    const scale = f64x2(this.scaleX, this.scaleY);
    const width = this.right - this.left + 1;
    const values = window.from(-this.top * width - this.left);
    const mask = this.mask;
    for (let r = 0; r < this.count; r++) {
      const run = this.run(r);
      for (let i: f64 = 0, p = i32(run.pixel), end = p + i32(run.length); p < end; i++, p++) {
        const place = f64x2.add(f64x2.floor(run.place(i, scale)), f64x2.splat(TO_LOW_BITS));
        if (mask[p] !== 0) output[p] = values[i32x4.extract_lane(place, 2) * width + i32x4.extract_lane(place, 0)];
      }
    }
  }

  /** `gaps` says whether `valid` holds a 0. */
  interpolate(output: Span<f64>, values: Span<f64>, valid: Span<u8>, gaps: bool, isCubic: bool): void {
    const scale = f64x2(this.scaleX, this.scaleY);
    const width = this.right - this.left + 1;
    for (let r = 0; r < this.count; r++) {
      const run = this.run(r);
      for (let i = 0, p = i32(run.pixel), length = i32(run.length); i < length; i++, p++) {
        if (this.mask[p] === 0) continue;
        const place = f64x2.sub(run.place(i, scale), f64x2.splat(0.5));
        const corner = f64x2.floor(place);
        const fx = f64x2.extract_lane(f64x2.sub(place, corner), 0);
        const fy = f64x2.extract_lane(f64x2.sub(place, corner), 1);
        const whole = i32x4.trunc_sat_f64x2_s_zero(corner);
        const q = (i32x4.extract_lane(whole, 1) - this.top) * width + i32x4.extract_lane(whole, 0) - this.left;
        output[p] =
          isCubic && (!gaps || allValid(valid.from(q), width))
            ? cubic(values.from(q), width, fx, fy)
            : bilinear(values.from(q), valid.from(q), width, fx, fy);
      }
    }
  }
}

function cubic(values: Span<f64>, width: i32, fx: f64, fy: f64): f64 {
  // The weights of the pixels before, after and further on, each for its difference from the one at x.
  const before = 0.5 * fx * (fx * (2 - fx) - 1);
  const after = 0.5 * fx * (1 + fx * (4 - 3 * fx));
  const further = 0.5 * fx * fx * (fx - 1);
  const a = weighRow(values.from(-width), before, after, further);
  const b = weighRow(values, before, after, further);
  const c = weighRow(values.from(width), before, after, further);
  const d = weighRow(values.from(2 * width), before, after, further);
  return b + 0.5 * fy * (c - a + fy * (2 * a - 5 * b + 4 * c - d + fy * (3 * (b - c) + d - a)));
}

function weighRow(v: Span<f64>, before: f64, after: f64, further: f64): f64 {
  return v[0] + before * (v[-1] - v[0]) + after * (v[1] - v[0]) + further * (v[2] - v[0]);
}

/** Leaves invalid pixels out. */
export function bilinear(values: Span<f64>, valid: Span<u8>, width: i32, fx: f64, fy: f64): f64 {
  let sum: f64 = 0;
  let total: f64 = 0;
  for (let k = 0; k < 4; k++) {
    const q = (k & 1) + (k >> 1) * width;
    const weight = (k & 1 ? fx : 1 - fx) * (k >> 1 ? fy : 1 - fy);
    if (weight === 0 || valid[q] === 0) continue;
    sum += weight * values[q];
    total += weight;
  }
  return sum / total;
}

function allValid(valid: Span<u8>, width: i32): bool {
  let all = 1;
  for (let q = -width; q <= 2 * width; q += width) all &= valid[q - 1] & valid[q] & valid[q + 1] & valid[q + 2];
  return all === 1;
}
