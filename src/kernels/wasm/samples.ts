import { Span, spanAt } from "./span";

function sumOf<T>(values: Span<T>, from: i32, to: i32): f64 {
  let sum: i64 = 0;
  for (let p = from; p < to; p++) sum += i64(values[p]);
  return f64(sum);
}

/** Numbers of any pixel type, as `Workspace.putSamples` lays them out: the type's place in PIXEL_TYPES, then the numbers. */
@final
@unmanaged
export class Samples {
  type: i32 = 0;

  @inline
  get first(): usize {
    return changetype<usize>(this) + 16;
  }

  @inline
  at(index: i32): f64 {
    const first = this.first;
    switch (this.type) {
      case 0:
        return f64(spanAt<u8>(first)[index]);
      case 1:
        return f64(spanAt<i8>(first)[index]);
      case 2:
        return f64(spanAt<u16>(first)[index]);
      case 3:
        return f64(spanAt<i16>(first)[index]);
      case 4:
        return f64(spanAt<u32>(first)[index]);
      case 5:
        return f64(spanAt<i32>(first)[index]);
      case 6:
        return f64(spanAt<f32>(first)[index]);
      default:
        return spanAt<f64>(first)[index];
    }
  }

  sum(from: i32, to: i32): f64 {
    const first = this.first;
    if (this.type === 2) return sumOf(spanAt<u16>(first), from, to);
    if (this.type === 3) return sumOf(spanAt<i16>(first), from, to);
    let sum: f64 = 0;
    for (let p = from; p < to; p++) sum += this.at(p);
    return sum;
  }

  /** The value must lie in the type's range. */
  @inline
  set(index: i32, value: f64): void {
    const first = this.first;
    if (this.type < 2) spanAt<u8>(first)[index] = u8(i32(value));
    else if (this.type < 4) spanAt<u16>(first)[index] = u16(i32(value));
    else if (this.type < 6) spanAt<u32>(first)[index] = u32(i64(value));
    else if (this.type === 6) spanAt<f32>(first)[index] = f32(value);
    else spanAt<f64>(first)[index] = value;
  }

  get isWhole(): bool {
    return this.type < 6;
  }
}
