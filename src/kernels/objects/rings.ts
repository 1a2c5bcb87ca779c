/*
 * The outline of pixels that are joined by their sides, from their runs. Between two rows, the ends of the runs above and
 * below pair off from left to right, and each pair is a stretch of outline. Following the pairs gives the rings.
 *
 * Where two of the pixels meet at a corner only, each ring stays with its own outside pixel. No ring then touches
 * itself, and that is what makes the polygon valid by the rules of Simple Features.
 */

/** `[x0, y0, x1, y1, …]`, with a point at each turn, and the first point again at the end. */
export type Ring = number[];

/** The outer ring, and then the holes. With rows counting downward, the inside is on the right of each. */
export type Polygon = Ring[];

/** `ends` holds `y * stride + x` for the start and the end of each run, in rising order. */
export function tracePolygon(ends: Float64Array, stride: number): Polygon {
  // An even index is the left side of a run, where the outline goes up. An odd one goes down.
  const next = ends.length <= spare.length ? spare : new Int32Array(ends.length);
  for (let above = 0, first = 0; above < ends.length; ) {
    let last = first;
    const limit = first < ends.length ? (Math.floor(ends[first] / stride) + 1) * stride : 0;
    while (last < ends.length && ends[last] < limit) last++;
    let arriving = -1;
    let leaving = -1;
    for (let below = first; above < first || below < last; ) {
      const lead = above === first ? 1 : below === last ? -1 : ends[above] + stride - ends[below];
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

  const polygon: Polygon = [];
  for (let start = 0; start < ends.length; start++) {
    if (next[start] < 0) continue;
    const ring: Ring = [];
    for (let side = start, to = next[side]; to >= 0; side = to, to = next[side]) {
      next[side] = -1;
      const y = Math.floor(ends[side] / stride);
      const x = ends[side] - y * stride;
      const onward = ends[to] - Math.floor(ends[to] / stride) * stride;
      if (x !== onward) ring.push(x, y + (side & 1), onward, y + (side & 1));
    }
    ring.push(ring[0], ring[1]);
    polygon.push(ring);
  }
  return polygon;
}

/** Work space for the many small polygons. */
const spare = new Int32Array(1 << 12);
