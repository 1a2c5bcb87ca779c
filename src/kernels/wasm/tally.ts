/* Running measures of objects; see ../objects/tally.ts, which lays out the classes here. ../objects/wide.ts explains the sums. */
import {
  BORDER_ACROSS,
  BORDER_DOWN,
  EDGES_ACROSS,
  EDGES_DOWN,
  EXTREME,
  LEFT,
  MOMENT,
  ON_BORDER,
  RIGHT,
  SIZE,
  TOP,
  WEIGHT,
} from "./measures";
import { Samples } from "./samples";
import { Span } from "./span";

/** Pixels of one object that follow one another in a row of a block. Positions count from the window's corner. */
@unmanaged
export class Run {
  x: i32 = 0;
  y: i32 = 0;
  length: i32 = 0;
  /** Whether the pixel before the first belongs to the object. */
  continued: bool = false;
  /** How many of the pixels lie just under another of the object's. */
  covered: i32 = 0;
  /** The index of the first pixel in the block. */
  start: i32 = 0;
}

@unmanaged
class Measure {
  kind!: i32;
  /** Where its numbers start in a row. */
  offset!: i32;
  /** What these mean depends on the kind. */
  i!: i32;
  j!: i32;
  k!: i32;
  band!: Samples | null;
  mask!: Span<u8> | null;

  @inline
  counts(p: i32): bool {
    const mask = this.mask;
    return mask ? mask[p] !== 0 : true;
  }
}

const SPLITTER: f64 = 134217729;

function lostInProduct(a: f64, b: f64): f64 {
  const aHigh = SPLITTER * a - (SPLITTER * a - a);
  const bHigh = SPLITTER * b - (SPLITTER * b - b);
  return aHigh * bHigh - a * b + aHigh * (b - bHigh) + (a - aHigh) * bHigh + (a - aHigh) * (b - bHigh);
}

function addWide(total: Span<f64>, high: f64, low: f64): void {
  const before = total[0];
  const sum = before + high;
  const share = sum - before;
  total[1] += before - (sum - share) + (high - share) + low;
  total[0] = sum;
}

/** Of equal values, the first in row order stays. */
function keepLeast(least: Span<f64>, value: f64, x: f64, y: f64): void {
  if (value < least[0] || (value === least[0] && (y < least[2] || (y === least[2] && x < least[1])))) {
    least[0] = value;
    least[1] = x;
    least[2] = y;
  }
}

/** What a run gives a measure of one whole number. */
function wholeOf(measure: Measure, run: Run): i32 {
  const end = run.x + run.length;
  const sides = i32(run.x === 0) + i32(end === measure.i);
  const edges = i32(run.y === 0) + i32(run.y === measure.j - 1);
  switch (measure.kind) {
    case SIZE:
      return run.length;
    case EDGES_ACROSS:
      return 2 * (run.length - run.covered);
    case EDGES_DOWN:
      return run.continued ? 0 : 2;
    case ON_BORDER:
      return edges > 0 ? run.length : min(run.length, sides);
    case BORDER_ACROSS:
      return run.length * edges;
    case BORDER_DOWN:
      return sides;
    case LEFT:
      return run.x;
    case TOP:
      return run.y;
    case RIGHT:
      return -end;
    default:
      return -run.y - 1;
  }
}

function powerOf(base: f64, exponent: i32): f64 {
  return exponent === 0 ? 1 : exponent === 1 ? base : base * base;
}

/** The measures, and one block of the image that they are taken of. */
@unmanaged
export class Tally {
  width!: i32;
  private count!: i32;
  private measures!: Span<Measure>;
  private empty!: Span<f64>;
  /** As `Weights` has them. */
  private weights!: Span<f64>;
  private top!: i32;
  private left!: i32;
  private shift!: i32;
  private cells!: i32;

  clear(row: Span<f64>): void {
    for (let k = 0; k < this.width; k++) row[k] = this.empty[k];
  }

  add(row: Span<f64>, run: Run): void {
    for (let m = 0; m < this.count; m++) {
      const measure = this.measures[m];
      const own = row.from(measure.offset);
      if (measure.kind < LEFT) own[0] += wholeOf(measure, run);
      else if (measure.kind < WEIGHT) own[0] = min<f64>(own[0], wholeOf(measure, run));
      else if (measure.kind === MOMENT) this.addMoment(own, measure, run);
      else if (measure.kind === EXTREME) this.addExtreme(own, measure, run);
      else this.addWeight(own, run);
    }
  }

  private addWeight(total: Span<f64>, run: Run): void {
    const terms = this.weights.from(2 * this.cells * (run.y - this.top));
    const end = run.x + run.length - this.left;
    for (let x = run.x - this.left; x < end; ) {
      const cell = x >> this.shift;
      const first = x - (cell << this.shift);
      const count = min(end - x, (1 << this.shift) - first);
      addWide(total, terms[2 * cell] * count + terms[2 * cell + 1] * ((count * (2 * first + count - 1)) >> 1), 0);
      x += count;
    }
  }

  private addMoment(total: Span<f64>, measure: Measure, run: Run): void {
    const band = measure.band;
    const down = powerOf(run.y, measure.j);
    // Sums of whole numbers along a run are exact as they are, and the commonest by far.
    if (band && measure.i + measure.j === 0 && measure.k <= i32(band.isWhole)) {
      const end = run.start + run.length;
      let sum: f64 = 0;
      if (!measure.mask) sum = measure.k === 0 ? run.length : band.sum(run.start, end);
      else for (let p = run.start; p < end; p++) if (measure.counts(p)) sum += measure.k === 0 ? 1 : band.at(p);
      addWide(total, sum, 0);
      return;
    }
    for (let n = 0; n < run.length; n++) {
      let high = down * powerOf(run.x + n, measure.i);
      let low: f64 = 0;
      if (band) {
        if (!measure.counts(run.start + n)) continue;
        const value = band.at(run.start + n);
        for (let power = 0; power < measure.k; power++) {
          if (high !== 1 || low !== 0) low = low * value + lostInProduct(high, value);
          high *= value;
        }
      }
      addWide(total, high, low);
    }
  }

  private addExtreme(least: Span<f64>, measure: Measure, run: Run): void {
    const band = measure.band as Samples;
    for (let n = 0; n < run.length; n++)
      if (measure.counts(run.start + n)) keepLeast(least, band.at(run.start + n) * measure.i, run.x + n, run.y);
  }

  merge(row: Span<f64>, other: Span<f64>): void {
    for (let m = 0; m < this.count; m++) {
      const kind = this.measures[m].kind;
      const own = row.from(this.measures[m].offset);
      const given = other.from(this.measures[m].offset);
      if (kind < LEFT) own[0] += given[0];
      else if (kind < WEIGHT) own[0] = min(own[0], given[0]);
      else if (kind === EXTREME) keepLeast(own, given[0], given[1], given[2]);
      else addWide(own, given[0], given[1]);
    }
  }
}

export function mergeRows(tally: Tally, rows: Span<f64>, others: Span<f64>, count: i32): void {
  for (let at = 0; at < count * tally.width; at += tally.width) tally.merge(rows.from(at), others.from(at));
}
