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
  rows: number[];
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
  #traced: Traced = { labels: [], polygons: [], rows: [] };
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
  addRow({ bands: [labels], mask }: Pixels, image: Pixels | undefined, y: number): void {
    const [row, above, offset] = [this.#row, this.#above, y * this.width];
    this.#run.image = image;
    row.count = findRuns(labels, mask, offset, this.width, row);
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
    const ended: Shape[] = [];
    for (let i = this.#above.count - 1; i >= 0; i--) {
      const shape = current(this.#above.parts[i].shape);
      if (shape.bottom === this.#y) continue;
      shape.bottom = this.#y;
      ended.push(shape);
    }
    for (const shape of ended.reverse()) this.#trace(shape);
    [this.#above, this.#row] = [this.#row, this.#above];
    this.#row.count = 0;
    this.#y++;
  }

  /** The objects that have ended since the last call. */
  take(): Traced {
    const traced = this.#traced;
    this.#traced = { labels: [], polygons: [], rows: [] };
    return traced;
  }

  /** No run of the row above before `first` reaches this one. */
  #addRun(start: number, end: number, label: number, first: number): Part {
    const [above, run] = [this.#above, this.#run];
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
    const [kept, lost] = a.parts.length >= b.parts.length ? [a, b] : [b, a];
    for (const part of lost.parts) if (!part.into) kept.parts.push(part);
    this.tally.merge(kept.row, 0, lost.row, 0);
    this.#spareRows.push(lost.row);
    lost.parts = [];
    lost.into = kept;
    return kept;
  }

  #trace(shape: Shape): void {
    const parts = shape.parts.filter((part) => !part.into);
    const ends = parts.map(({ ends, mixed }) => (mixed ? new Float64Array(ends).sort() : ends));
    this.#traced.labels.push(shape.label);
    this.#traced.polygons.push(ends.sort((a, b) => a[0] - b[0]).map((own) => tracePolygon(own, this.width + 1)));
    for (const value of shape.row) this.#traced.rows.push(value);
    this.#spareRows.push(shape.row);
    for (const part of parts) part.ends = [];
  }
}

function joinParts(a: Part, b: Part | undefined): Part {
  if (!b || a === b) return a;
  const [kept, lost] = a.ends.length >= b.ends.length ? [a, b] : [b, a];
  for (const end of lost.ends) kept.ends.push(end);
  kept.mixed = true;
  lost.ends = [];
  lost.into = kept;
  return kept;
}
