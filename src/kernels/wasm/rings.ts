/*
 * The outlines of an object, from its stripes. Between two rows, the ends of a part's stripes above and below pair off
 * from left to right, and each pair is a stretch of outline. Following the pairs gives the rings.
 *
 * Where two pixels of a part meet at a corner only, each ring stays with its own outside pixel. No ring then touches
 * itself, and that is what makes the polygon valid by the rules of Simple Features.
 */
import { Span } from "./span";

/** As many equal pixels as follow one another in a row. Stripes that share a side are one *part*, which is one polygon. */
@unmanaged
export class Stripe {
  start: i32 = 0;
  end: i32 = 0;
  y: i32 = 0;
  /** It leads to the first stripe of the part. */
  parent: Stripe = this;
  /** In the object's list. */
  next: Stripe = this;

  @inline
  get place(): i64 {
    return (i64(this.y) << 32) | this.start;
  }

  get first(): Stripe {
    let stripe: Stripe = this;
    while (stripe.parent !== stripe) {
      stripe.parent = stripe.parent.parent;
      stripe = stripe.parent;
    }
    return stripe;
  }

  join(other: Stripe): void {
    const a = this.first;
    const b = other.first;
    if (a.place < b.place) b.parent = a;
    else a.parent = b;
  }
}

function precedes(a: Stripe, b: Stripe): bool {
  return a.parent === b.parent ? a.place < b.place : a.parent.place < b.parent.place;
}

/** By part, and then in row order. A merge sort, which passes over what is in order already. */
function sort(stripes: Span<Stripe>, count: i32, spare: Span<Stripe>): void {
  if (count < 2) return;
  const half = count >> 1;
  sort(stripes, half, spare);
  sort(stripes.from(half), count - half, spare);
  if (precedes(stripes[half - 1], stripes[half])) return;
  for (let i = 0; i < half; i++) spare[i] = stripes[i];
  for (let i = 0, j = half, at = 0; i < half; at++)
    stripes[at] = j < count && precedes(stripes[j], spare[i]) ? stripes[j++] : spare[i++];
}

/** Side 2i is the start of stripe i, where the outline goes up. Side 2i + 1 is its end, where it goes down. */
function columnOf(stripes: Span<Stripe>, side: i32): i32 {
  const stripe = stripes[side >> 1];
  return side & 1 ? stripe.end : stripe.start;
}

/** Gives each side of a part the one that follows it. */
function pairOff(stripes: Span<Stripe>, sides: i32, next: Span<i32>): void {
  for (let above = 0, first = 0; above < sides; ) {
    let last = first;
    while (last < sides && stripes[last >> 1].y === stripes[first >> 1].y) last += 2;
    let arriving = -1;
    let leaving = -1;
    for (let below = first; above < first || below < last; ) {
      const lead = above === first ? 1 : below === last ? -1 : columnOf(stripes, above) - columnOf(stripes, below);
      // At one column, a start comes before an end.
      const isAbove = lead < 0 || (lead === 0 && (above & 1) === 0);
      const side = isAbove ? above++ : below++;
      if (isAbove === ((side & 1) === 1)) arriving = side;
      else leaving = side;
      if (arriving < 0 || leaving < 0) continue;
      next[arriving] = leaving;
      arriving = leaving = -1;
    }
    first = last;
  }
}

/** ../objects/tracer.ts reads the fields in this order. */
@unmanaged
class List {
  length: i32 = 0;
  items: Span<i32>;

  constructor(room: i32) {
    this.items = Span.of<i32>(room + 1);
  }

  push(item: i32): void {
    this.items[this.length++] = item;
  }
}

/** ../objects/outlines.ts tells what the four lists hold. */
@unmanaged
export class Outlines {
  objects: List = new List(0);
  polygons: List = new List(0);
  rings: List = new List(0);
  points: List = new List(0);
  private stripes: Span<Stripe> = Span.of<Stripe>(0);
  private next: Span<i32> = Span.of<i32>(0);
  private room: i32 = 0;

  /** Empties it, and makes room for objects of so many stripes in all. */
  reset(stripes: i32): void {
    if (stripes > this.room) {
      const room = stripes > 1 << 22 ? stripes : 2 * stripes;
      this.room = room;
      this.objects = new List(room);
      this.polygons = new List(room);
      this.rings = new List(room);
      this.points = new List(10 * room);
      this.stripes = Span.of<Stripe>(room);
      this.next = Span.of<i32>(2 * room);
    }
    this.objects.length = this.polygons.length = this.rings.length = this.points.length = 0;
    this.objects.push(0);
    this.polygons.push(0);
    this.rings.push(0);
  }

  /** Adds the object whose list of `count` stripes starts at `head`. Its polygons are in order of first pixel. */
  add(head: Stripe, count: i32): void {
    const stripes = this.stripes;
    for (let i = 0, stripe = head; i < count; i++, stripe = stripe.next) {
      stripe.parent = stripe.first;
      stripes[i] = stripe;
    }
    sort(stripes, count, changetype<Span<Stripe>>(this.next));
    for (let from = 0, to = 0; from < count; from = to) {
      while (to < count && stripes[to].parent === stripes[from]) to++;
      this.addPolygon(stripes.from(from), 2 * (to - from));
    }
    this.objects.push(this.polygons.length - 1);
  }

  private addPolygon(stripes: Span<Stripe>, sides: i32): void {
    const next = this.next;
    pairOff(stripes, sides, next);
    for (let start = 0; start < sides; start++) {
      if (next[start] < 0) continue;
      const ring = this.points.items.from(this.points.length);
      let length = 0;
      for (let side = start, to = next[side]; to >= 0; side = to, to = next[side]) {
        next[side] = -1;
        ring[length] = columnOf(stripes, side);
        ring[length + 2] = columnOf(stripes, to);
        ring[length + 1] = ring[length + 3] = stripes[side >> 1].y + (side & 1);
        if (ring[length] !== ring[length + 2]) length += 4;
      }
      ring[length] = ring[0];
      ring[length + 1] = ring[1];
      this.points.length += length + 2;
      this.rings.push(this.points.length);
    }
    this.polygons.push(this.rings.length - 1);
  }
}
