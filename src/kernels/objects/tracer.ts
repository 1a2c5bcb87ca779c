/*
 * Turns rows of labels into polygons, from top to bottom. It keeps only the runs of the objects that reach the last
 * row, and hands each object over as soon as a row goes by without it, so objects come in order of last pixel.
 */
import type { Mask, Pixels, Samples } from "../samples.ts";
import { type Polygon, tracePolygon } from "./rings.ts";
import type { Run, Tally } from "./tally.ts";

/** Equal pixels that are joined by their sides: one polygon. */
interface Part {
  /** As `tracePolygon` takes them, though not yet in order if the part is `mixed`. */
  ends: number[];
  mixed: boolean;
  shape: Shape;
  into: Part | null;
}

/** An object so far. */
interface Shape {
  label: number;
  parts: Part[];
  row: Float64Array;
  /** The last row that it is in. */
  bottom: number;
  into: Shape | null;
}

export interface Traced {
  labels: number[];
  polygons: Polygon[][];
  /** A row of the tally for each object. */
  rows: Float64Array;
}

function current<T extends { into: T | null }>(member: T): T {
  let root = member;
  while (root.into) root = root.into;
  for (let at = member, next = at.into; next; at = next, next = at.into) at.into = root;
  return root;
}

interface Row {
  starts: Int32Array;
  ends: Int32Array;
  labels: Float64Array;
  parts: Part[];
  count: number;
}

/** Returns their count. */
function findRuns(values: Samples, mask: Mask, offset: number, width: number, { starts, ends, labels }: Row): number {
  let count = 0;
  for (let x = 0; x < width; ) {
    const start = x++;
    if (mask !== null && mask[offset + start] === 0) continue;
    const label = values[offset + start];
    while (x < width && values[offset + x] === label && (mask === null || mask[offset + x] !== 0)) x++;
    starts[count] = start;
    ends[count] = x;
    labels[count++] = label;
  }
  return count;
}

export class Tracer {
  #above: Row;
  #row: Row;
  #y = 0;
  readonly #ended: Shape[] = [];
  readonly #spareRows: Float64Array[] = [];
  readonly #run: Run = { x: 0, y: 0, length: 0, continued: false, covered: 0, image: undefined, start: 0 };

  /** With `corners`, equal pixels that meet only at a corner are one object of several polygons. */
  constructor(
    readonly width: number,
    readonly corners: boolean,
    readonly tally: Tally,
  ) {
    [this.#above, this.#row] = [0, 1].map(() => ({
      starts: new Int32Array(width),
      ends: new Int32Array(width),
      labels: new Float64Array(width),
      parts: [],
      count: 0,
    }));
  }

  /** Takes row `y` of a strip as wide as the window. */
  addRow({ bands, mask }: Pixels, image: Pixels | undefined, y: number): void {
    const row = this.#row;
    const above = this.#above;
    const offset = y * this.width;
    this.#run.image = image;
    row.count = findRuns(bands[0], mask, offset, this.width, row);
    for (let i = 0, first = 0; i < row.count; i++) {
      const start = row.starts[i];
      while (first < above.count && above.ends[first] < start) first++;
      this.#run.start = offset + start;
      row.parts[i] = this.#addRun(start, row.ends[i], row.labels[i], first);
    }
    this.endRow();
  }

  /** Called once more after the last row, it ends every object. */
  endRow(): void {
    const above = this.#above;
    const ended: Shape[] = [];
    for (let i = above.count - 1; i >= 0; i--) {
      const shape = current(above.parts[i].shape);
      if (shape.bottom === this.#y) continue;
      shape.bottom = this.#y;
      ended.push(shape);
    }
    while (ended.length > 0) this.#ended.push(ended.pop() as Shape);
    this.#above = this.#row;
    this.#row = above;
    this.#row.count = 0;
    this.#y++;
  }

  /** The objects that have ended since the last call. */
  take(): Traced {
    const shapes = this.#ended.splice(0);
    const { width } = this.tally;
    const rows = new Float64Array(shapes.length * width);
    for (let i = 0; i < shapes.length; i++) {
      rows.set(shapes[i].row, i * width);
      this.#spareRows.push(shapes[i].row);
    }
    return {
      labels: shapes.map(({ label }) => label),
      polygons: shapes.map((shape) => outline(shape, this.width + 1)),
      rows,
    };
  }

  /** No run of the row above before `first` reaches this one. */
  #addRun(start: number, end: number, label: number, first: number): Part {
    const above = this.#above;
    const run = this.#run;
    let part: Part | undefined;
    let shape: Shape | undefined;
    run.covered = 0;
    for (let i = first; i < above.count && above.starts[i] <= end; i++) {
      const overlap = Math.min(end, above.ends[i]) - Math.max(start, above.starts[i]);
      if (above.labels[i] !== label || (overlap === 0 && !this.corners)) continue;
      shape = this.#joinShapes(current(above.parts[i].shape), shape);
      if (overlap > 0) part = joinParts(current(above.parts[i]), part);
      run.covered += overlap;
    }
    shape ??= { label, parts: [], row: this.#emptyRow(), bottom: 0, into: null };
    if (!part) {
      part = { ends: [], mixed: false, shape, into: null };
      shape.parts.push(part);
    }
    part.ends.push(this.#y * (this.width + 1) + start, this.#y * (this.width + 1) + end);
    shape.bottom = run.y = this.#y;
    run.x = start;
    run.length = end - start;
    this.tally.add(shape.row, 0, run);
    return part;
  }

  #emptyRow(): Float64Array {
    const row = this.#spareRows.pop() ?? new Float64Array(this.tally.width);
    this.tally.clear(row, 0);
    return row;
  }

  #joinShapes(a: Shape, b: Shape | undefined): Shape {
    if (!b || a === b) return a;
    const kept = a.parts.length >= b.parts.length ? a : b;
    const lost = kept === a ? b : a;
    for (let i = 0; i < lost.parts.length; i++) if (!lost.parts[i].into) kept.parts.push(lost.parts[i]);
    this.tally.merge(kept.row, 0, lost.row, 0);
    this.#spareRows.push(lost.row);
    lost.parts = [];
    lost.into = kept;
    return kept;
  }
}

/** Work space for the many small parts. */
const spare = new Float64Array(1 << 12);

/** In order of first pixel. */
function outline({ parts }: Shape, stride: number): Polygon[] {
  const polygons = [];
  for (let i = 0; i < parts.length; i++) {
    const { ends, mixed, into } = parts[i];
    if (into) continue;
    const sorted = ends.length <= spare.length ? spare.subarray(0, ends.length) : new Float64Array(ends.length);
    sorted.set(ends);
    polygons.push({ first: (mixed ? sorted.sort() : sorted)[0], rings: tracePolygon(sorted, stride) });
    parts[i].ends = [];
  }
  return polygons.length === 1
    ? [polygons[0].rings]
    : polygons.sort((a, b) => a.first - b.first).map(({ rings }) => rings);
}

function joinParts(a: Part, b: Part | undefined): Part {
  if (!b || a === b) return a;
  const kept = a.ends.length >= b.ends.length ? a : b;
  const lost = kept === a ? b : a;
  for (let i = 0; i < lost.ends.length; i++) kept.ends.push(lost.ends[i]);
  kept.mixed = true;
  lost.ends = [];
  lost.into = kept;
  return kept;
}
