/*
 * Gathers rows of labels into objects, from top to bottom. It keeps only the stripes of the objects that reach the last
 * row. An object ends as soon as a row goes by without it, so objects come in order of last pixel.
 */
import { Outlines, Stripe } from "./rings";
import { Samples } from "./samples";
import { Span } from "./span";
import { Run, Tally } from "./tally";

/** Some rows of a block, as ../objects/tracer.ts lays them out. */
@unmanaged
class Block {
  width!: i32;
  labels!: Samples;
  mask!: Span<u8>;
  tally!: Tally;
}

/** An object so far. */
@unmanaged
class Shape {
  label: f64 = 0;
  /** Its list of stripes. The tail is its last in row order. */
  head: Stripe = changetype<Stripe>(0);
  tail: Stripe = changetype<Stripe>(0);
  count: i32 = 0;
  /** The shape that it has merged into, or else itself. */
  into: Shape = this;
  /** In the stack that it is on. */
  next: Shape = this;

  constructor(public row: Span<f64>) {}

  get current(): Shape {
    let shape: Shape = this;
    while (shape.into !== shape) {
      shape.into = shape.into.into;
      shape = shape.into;
    }
    return shape;
  }
}

@unmanaged
class Stack {
  count: i32 = 0;
  private top: Shape = changetype<Shape>(0);

  push(shape: Shape): void {
    shape.next = this.top;
    this.top = shape;
    this.count++;
  }

  pop(): Shape {
    const shape = this.top;
    this.top = shape.next;
    this.count--;
    return shape;
  }

  /** This reverses their order. */
  moveTo(other: Stack): void {
    while (this.count > 0) other.push(this.pop());
  }
}

@unmanaged
class Row {
  count: i32 = 0;
  constructor(
    public stripes: Span<Stripe>,
    public shapes: Span<Shape>,
  ) {}
}

function newRow(width: i32): Row {
  return new Row(Span.of<Stripe>(width), Span.of<Shape>(width));
}

@unmanaged
export class Tracer {
  private y: i32 = 0;
  private run: Run = new Run();
  /** No stripe of the row above before this one reaches the run. */
  private reaching: i32 = 0;
  private outlines: Outlines = new Outlines();
  ended: Stack = new Stack();
  private endedStripes: i32 = 0;
  /** Those that have merged into others in this row, and may still be looked up. */
  private lost: Stack = new Stack();
  private spareShapes: Stack = new Stack();
  private spareStripes: Stripe = changetype<Stripe>(0);
  private spareCount: i32 = 0;
  /** The most stripes that it has held at once. */
  held: i32 = 0;

  constructor(
    private above: Row,
    private row: Row,
    private corners: bool,
    private tallyWidth: i32,
  ) {}

  /** A row of no blocks ends every object. */
  addRow(blocks: Span<Block>, count: i32, y: i32): void {
    const run = this.run;
    run.y = this.y;
    for (let b = 0, left = 0; b < count; left += blocks[b++].width) {
      const labels = blocks[b].labels;
      const mask = blocks[b].mask;
      const first = y * blocks[b].width;
      for (let p = first, end = first + blocks[b].width; p < end; ) {
        const start = p++;
        if (mask[start] === 0) continue;
        const label = labels.at(start);
        while (p < end && mask[p] !== 0 && labels.at(p) === label) p++;
        run.x = left + start - first;
        run.length = p - start;
        run.start = start;
        this.addRun(run, label, blocks[b].tally);
      }
    }
    this.endRow();
  }

  private addRun(run: Run, label: f64, tally: Tally): void {
    const above = this.above;
    const row = this.row;
    const last = row.count - 1;
    // A stripe may go on from the block before.
    run.continued = last >= 0 && row.stripes[last].end === run.x && row.shapes[last].label === label;
    run.covered = 0;
    const stripe = run.continued ? row.stripes[last] : this.newStripe(run);
    stripe.end = run.x + run.length;
    let shape: Shape | null = run.continued ? row.shapes[last] : null;
    while (this.reaching < above.count && above.stripes[this.reaching].end < run.x) this.reaching++;
    for (let i = this.reaching; i < above.count && above.stripes[i].start <= stripe.end; i++) {
      const overlap = min(stripe.end, above.stripes[i].end) - max(run.x, above.stripes[i].start);
      if (above.shapes[i].label !== label || (overlap === 0 && !this.corners)) continue;
      if (shape) this.absorb(shape, above.shapes[i].current, tally);
      else shape = above.shapes[i].current;
      if (overlap > 0) stripe.join(above.stripes[i]);
      run.covered += overlap;
    }
    if (!shape) shape = this.newShape(label, stripe, tally);
    tally.add(shape.row, run);
    if (run.continued) return;
    shape.tail.next = stripe;
    shape.tail = stripe;
    shape.count++;
    row.stripes[row.count] = stripe;
    row.shapes[row.count++] = shape;
  }

  private absorb(shape: Shape, other: Shape, tally: Tally): void {
    if (shape === other) return;
    other.tail.next = shape.head;
    shape.head = other.head;
    shape.count += other.count;
    tally.merge(shape.row, other.row);
    other.into = shape;
    this.lost.push(other);
  }

  private endRow(): void {
    const above = this.above;
    const row = this.row;
    for (let i = 0; i < above.count; i++) {
      const shape = above.shapes[i].current;
      if (shape.tail !== above.stripes[i]) continue;
      this.ended.push(shape);
      this.endedStripes += shape.count;
    }
    for (let i = 0; i < row.count; i++) row.shapes[i] = row.shapes[i].current;
    this.lost.moveTo(this.spareShapes);
    this.above = row;
    this.row = above;
    this.reaching = above.count = 0;
    this.y++;
  }

  /** Gives the label and the tally's row of each object that has ended since the last call, and returns their outlines. */
  take(labels: Span<f64>, rows: Span<f64>): Outlines {
    this.outlines.reset(this.endedStripes);
    this.ended.moveTo(this.lost);
    for (let i = 0; this.lost.count > 0; i++) {
      const shape = this.lost.pop();
      labels[i] = shape.label;
      for (let k = 0; k < this.tallyWidth; k++) rows[i * this.tallyWidth + k] = shape.row[k];
      this.outlines.add(shape.head, shape.count);
      shape.tail.next = this.spareStripes;
      this.spareStripes = shape.head;
      this.spareShapes.push(shape);
    }
    this.spareCount += this.endedStripes;
    this.endedStripes = 0;
    return this.outlines;
  }

  private newStripe(run: Run): Stripe {
    const stripe = this.spareCount > 0 ? this.spareStripes : new Stripe();
    this.spareStripes = stripe.next;
    if (this.spareCount > 0) this.spareCount--;
    else this.held++;
    stripe.start = run.x;
    stripe.y = run.y;
    stripe.parent = stripe;
    return stripe;
  }

  private newShape(label: f64, stripe: Stripe, tally: Tally): Shape {
    const shape = this.spareShapes.count > 0 ? this.spareShapes.pop() : new Shape(Span.of<f64>(this.tallyWidth));
    shape.label = label;
    shape.head = shape.tail = stripe;
    shape.count = 0;
    shape.into = shape;
    tally.clear(shape.row);
    return shape;
  }
}

export function newTracer(width: i32, corners: bool, tallyWidth: i32): Tracer {
  return new Tracer(newRow(width), newRow(width), corners, tallyWidth);
}

export function traceRow(tracer: Tracer, blocks: Span<Block>, count: i32, y: i32): i32 {
  tracer.addRow(blocks, count, y);
  return tracer.held;
}

export function countEnded(tracer: Tracer): i32 {
  return tracer.ended.count;
}

export function takeEnded(tracer: Tracer, labels: Span<f64>, rows: Span<f64>): Outlines {
  return tracer.take(labels, rows);
}
