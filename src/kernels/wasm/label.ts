/* Labels the pixels of a block that has been cut. Each takes the label of its source, which comes no later. */
import { Span } from "./span";

/** As in ../objects/places.ts. */
const PLACE_PERIOD: u32 = 0xffff;

/** Of four places. Each step can be undone, so places keep distinct labels whose low bits vary. */
function mix(places: v128): v128 {
  const once = i32x4.mul(v128.xor(places, i32x4.shr_u(places, 16)), i32x4.splat(0x85ebca6b));
  const twice = i32x4.mul(v128.xor(once, i32x4.shr_u(once, 13)), i32x4.splat(0xc2b2ae35));
  return v128.xor(twice, i32x4.shr_u(twice, 16));
}

function columnBits(x: u32): u32 {
  return (x % PLACE_PERIOD) + 1;
}

function rowBits(y: u32): u32 {
  return (y % PLACE_PERIOD) << 16;
}

/** Never 0. */
export function placeLabel(x: u32, y: u32): u32 {
  return i32x4.extract_lane(mix(i32x4.splat(rowBits(y) | columnBits(x))), 0);
}

/** The window's corner is at `left` and `top`. `joined` says which `pending` pixels take the first pixels of their anchors. */
export function labelByPlace(
  sources: Span<u16>,
  blockX: u32,
  blockY: u32,
  width: i32,
  height: i32,
  left: u32,
  top: u32,
  windowWidth: u32,
  pending: Span<u16>,
  anchors: Span<u16>,
  firsts: Span<u32>,
  joined: Span<u16>,
  count: i32,
): Span<u32> {
  const size = width * height;
  const columns = Span.of<u32>(width + 4);
  const labels = Span.of<u32>(size + 4);
  for (let x = 0; x < width; x++) columns[x] = columnBits(left + blockX + x);
  for (let y = 0; y < height; y++) {
    const row = i32x4.splat(rowBits(top + blockY + y));
    for (let x = 0; x < width; x += 4) labels.setVector(y * width + x, mix(v128.or(row, columns.vector(x))));
  }
  for (let k = 0; k < count; k++) {
    const first = firsts[anchors[joined[k]]];
    labels[pending[joined[k]]] = placeLabel(left + (first % windowWidth), top + first / windowWidth);
  }
  for (let p = 0; p < size; p++) labels[p] = labels[sources[p]];
  return labels;
}

/** Counts on from each row's start. The `joined` pixels, which end with one past the block, have `given` labels. */
export function labelInOrder(
  sources: Span<u16>,
  mask: Span<u8>,
  width: i32,
  height: i32,
  rowStarts: Span<u32>,
  joined: Span<i32>,
  given: Span<u32>,
): Span<u32> {
  const labels = Span.of<u32>(width * height);
  for (let y = 0, p = 0, k = 0; y < height; y++) {
    const end = p + width;
    let last = rowStarts[y];
    while (p < end) {
      for (const stop = min(end, joined[k]); p < stop; p++) {
        last += u32(sources[p] === p) & mask[p];
        labels[p] = last;
      }
      if (p === end) break;
      labels[p++] = given[k];
      // A segment that started earlier has a lower label.
      last = max(last, given[k++]);
    }
  }
  for (let p = 0, size = width * height; p < size; p++) labels[p] = labels[sources[p]];
  return labels;
}
