/* The polygons of many objects, in flat arrays. */

/** Each list has where its items start in the next, and one more number for where the last item ends. */
export interface Outlines {
  objects: Int32Array;
  /** A polygon's first ring is its outer one. */
  polygons: Int32Array;
  rings: Int32Array;
  /** Per ring `x0, y0, x1, y1, …`, with a point at each turn, and the first point again at the end. */
  points: Float64Array;
}

export type Ring = Float64Array;
export type Polygon = Ring[];

function listOf<T>(starts: Int32Array, item: number, make: (index: number) => T): T[] {
  const list = [];
  for (let index = starts[item]; index < starts[item + 1]; index++) list.push(make(index));
  return list;
}

const ringOf = ({ rings, points }: Outlines, ring: number): Ring => points.subarray(rings[ring], rings[ring + 1]);

export const ringsOf = (outlines: Outlines): Ring[] =>
  Array.from({ length: outlines.rings.length - 1 }, (_, ring) => ringOf(outlines, ring));

export const polygonsOf = (outlines: Outlines, object: number): Polygon[] =>
  listOf(outlines.objects, object, (polygon) => listOf(outlines.polygons, polygon, (ring) => ringOf(outlines, ring)));
