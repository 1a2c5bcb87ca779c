import { Span, spanAt } from "./span";

/** A finite value less itself is 0, and any other is NaN. */
function areFinite<T extends number>(values: Span<T>, count: i32): bool {
  let bits = i32x4.splat(0);
  let p = 0;
  for (; p + values.lanes <= count; p += values.lanes)
    bits = v128.or(bits, v128.sub<T>(values.vector(p), values.vector(p)));
  for (; p < count; p++) if (!(abs(values[p]) < Infinity)) return false;
  return !v128.any_true(bits);
}

/** Of floats of 4 or 8 `bytes`. */
export function allFinite(bytes: i32, values: usize, count: i32): bool {
  return bytes === 4 ? areFinite(spanAt<f32>(values), count) : areFinite(spanAt<f64>(values), count);
}
