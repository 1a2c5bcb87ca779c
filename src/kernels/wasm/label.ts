/* Labels the pixels of a block that has been cut. Each takes the label of its source, which comes no later. */
import { LabelTable } from "./label-table";
import { Samples } from "./samples";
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

/** The parts of a block that wait for the rim, and the rim's reply. ../constrained/label.ts lays it out. */
@unmanaged
export class Pending {
  count!: i32;
  pixels!: Span<u16>;
  anchors!: Span<u16>;
  weights!: Samples;
  rimLength!: i32;
  limits!: Span<f64>;
  firsts!: Span<u32>;

  @inline
  joins(i: i32): bool {
    return this.weights.at(i) < this.limits[this.anchors[i]];
  }
}

/** The window's corner is at `left` and `top`. */
export function labelByPlace(
  sources: Span<u16>,
  blockX: u32,
  blockY: u32,
  width: i32,
  height: i32,
  left: u32,
  top: u32,
  windowWidth: u32,
  pending: Pending,
): Span<u32> {
  const size = width * height;
  const columns = Span.of<u32>(width + 4);
  const labels = Span.of<u32>(size + 4);
  for (let x = 0; x < width; x++) columns[x] = columnBits(left + blockX + x);
  for (let y = 0; y < height; y++) {
    const row = i32x4.splat(rowBits(top + blockY + y));
    for (let x = 0; x < width; x += 4) labels.setVector(y * width + x, mix(v128.or(row, columns.vector(x))));
  }
  const firsts = pending.firsts;
  const ofRim = Span.of<u32>(pending.rimLength);
  for (let k = 0; k < pending.rimLength; k++)
    ofRim[k] = placeLabel(left + (firsts[k] % windowWidth), top + firsts[k] / windowWidth);
  for (let i = 0; i < pending.count; i++) {
    const p = pending.pixels[i];
    labels[p] = select(ofRim[pending.anchors[i]], labels[p], pending.joins(i));
  }
  for (let p = 0; p < size; p++) labels[p] = labels[sources[p]];
  return labels;
}

/** ../constrained/label.ts tells what the fields hold, and reads them in this order. */
@unmanaged
export class Gathered {
  joined: Span<u16>;
  pieces: Span<u16>;
  joinedCount: i32 = 0;
  firsts: Span<u16>;
  ranks: Span<u16>;
  labels: Span<f64>;
  pieceCount: i32 = 0;

  constructor(parts: i32, pieces: i32) {
    this.joined = Span.of<u16>(parts + 1);
    this.pieces = Span.of<u16>(parts);
    this.firsts = Span.of<u16>(pieces);
    this.ranks = Span.of<u16>(pieces);
    this.labels = Span.of<f64>(pieces);
  }
}

/** Takes the parts that join the rim off `rowCounts`. */
export function gatherParts(pending: Pending, ranks: Span<u16>, rowCounts: Span<u16>, width: i32): Gathered {
  const gathered = new Gathered(pending.count, pending.rimLength);
  const joined = gathered.joined;
  let count = 0;
  for (let i = 0; i < pending.count; i++) {
    joined[count] = u16(i);
    count += i32(pending.joins(i));
  }
  const table = new LabelTable(gathered.labels, pending.rimLength);
  // Per anchor: one more than its piece, once that is known.
  const known = Span.of<i32>(pending.rimLength).clear(pending.rimLength);
  for (let k = 0, y = 0, taken = 0; k < count; k++) {
    const i = joined[k];
    const p = pending.pixels[i];
    const anchor = pending.anchors[i];
    for (; i32(p) >= (y + 1) * width; y++) taken = 0;
    if (known[anchor] === 0) {
      const piece = table.count;
      known[anchor] = table.indexOf(pending.firsts[anchor]) + 1;
      if (table.count > piece) {
        gathered.firsts[piece] = p;
        gathered.ranks[piece] = u16(ranks[i] - taken);
      }
    }
    joined[k] = p;
    gathered.pieces[k] = u16(known[anchor] - 1);
    rowCounts[y]--;
    taken++;
  }
  gathered.joinedCount = count;
  gathered.pieceCount = table.count;
  return gathered;
}

/** Counts on from each row's start. The `joined` pixels, which end with one past the block, take the `given` labels of their `pieces`. */
export function labelInOrder(
  sources: Span<u16>,
  mask: Span<u8>,
  width: i32,
  height: i32,
  rowStarts: Span<u32>,
  joined: Span<i32>,
  pieces: Span<u16>,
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
      const label = given[pieces[k++]];
      labels[p++] = label;
      // A segment that started earlier has a lower label.
      last = max(last, label);
    }
  }
  for (let p = 0, size = width * height; p < size; p++) labels[p] = labels[sources[p]];
  return labels;
}
