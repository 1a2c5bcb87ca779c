/*
 * A Shapefile's geometry, by ESRI's technical description of 1998. The libraries for it drop rings that are wound the
 * wrong way, give holes to the wrong ring, or keep deleted records, each without a word.
 */
import { boxOfPoints, LINE, POINT, POLYGON } from "../../kernels/shapes/parts.ts";
import { ringHolds, type Shapes, ShapesBuilder, signedArea } from "../../kernels/shapes/shapes.ts";
import { viewOf } from "../bytes/read.ts";

const HEAD_SIZE = 100;
const MULTIPOINT = 8;
/** By a type's last digit. Its tens add Z or M, which follow all else. */
const KINDS: Record<number, number> = { 1: POINT, 3: LINE, 5: POLYGON, [MULTIPOINT]: POINT };

/** A hole runs anticlockwise, and belongs to the smallest outer ring round it. One that has none is an outer ring. */
function polygonsFrom(rings: Float64Array[]): Float64Array[][] {
  if (rings.length === 1) return [rings];
  const all = rings.map((ring) => ({
    ring,
    area: signedArea(ring),
    box: boxOfPoints(ring),
    holes: [] as Float64Array[],
  }));
  const allAnticlockwise = all.every(({ area }) => area >= 0);
  const outers: typeof all = [];
  for (const one of all.toSorted((a, b) => Math.abs(b.area) - Math.abs(a.area))) {
    const { ring, box } = one;
    // A hole may touch its outer ring, so several of its points have a say.
    const points = [0, 1, 2, 3, 4].map((k) => 2 * Math.floor((k * (ring.length / 2 - 1)) / 5));
    const holds = (outer: Float64Array): boolean =>
      points.filter((i) => ringHolds(outer, (ring[i] + ring[i + 2]) / 2, (ring[i + 1] + ring[i + 3]) / 2)).length > 2;
    const round = (outer: (typeof all)[number]): boolean =>
      outer.box.every((edge, i) => (i < 2 ? edge <= box[i] : edge >= box[i])) && holds(outer.ring);
    const owner = one.area > 0 ? outers.findLast(round) : undefined;
    if (owner && (owner.area < 0 || allAnticlockwise)) owner.holes.push(ring);
    else outers.push(one);
  }
  const kept = new Set(outers);
  return all.filter((one) => kept.has(one)).map(({ ring, holes }) => [ring, ...holes]);
}

function addRecord(record: DataView, into: ShapesBuilder): void {
  const whole = (at: number): number => record.getInt32(at, true);
  function pointsAt(at: number, count: number): Float64Array {
    if (count < 0 || at + 16 * count > record.byteLength) throw new RangeError();
    const points = new Float64Array(2 * count);
    for (let i = 0; i < points.length; i++) points[i] = record.getFloat64(at + 8 * i, true);
    return points;
  }
  const type = whole(0);
  const kind = KINDS[type % 10];
  if (type === 0) return;
  if (kind === undefined || type > 28)
    throw new Error(`it holds shapes of type ${type}, which are not points, lines or polygons`);
  if (kind === POINT) {
    const points = type % 10 === MULTIPOINT ? pointsAt(40, whole(36)) : pointsAt(4, 1);
    for (let i = 0; i < points.length; i += 2)
      if (Math.abs(points[i]) < 1e38) into.part(POINT, [points.subarray(i, i + 2)]);
    return;
  }
  const parts = whole(36);
  const points = pointsAt(44 + 4 * parts, whole(40));
  const rings = Array.from({ length: parts }, (_, i) =>
    points.subarray(2 * whole(44 + 4 * i), i + 1 < parts ? 2 * whole(48 + 4 * i) : undefined),
  );
  for (const part of kind === LINE ? rings.map((ring) => [ring]) : polygonsFrom(rings)) into.part(kind, part);
}

/** An editor may leave old records in the file, which only the index passes over. */
export function readShapes(shp: Uint8Array, shx: Uint8Array | undefined): Shapes {
  const [view, index, builder] = [viewOf(shp), shx && viewOf(shx), new ShapesBuilder()];
  let count = 0;
  try {
    for (
      let next = HEAD_SIZE;
      index ? HEAD_SIZE + 8 * count < index.byteLength : next < 2 * view.getUint32(24);
      count++
    ) {
      const at = index ? 2 * index.getUint32(HEAD_SIZE + 8 * count) : next;
      next = at + 8 + 2 * view.getUint32(at + 4);
      if (next > shp.length) throw new RangeError();
      if (at > 0) addRecord(viewOf(shp.subarray(at + 8, next)), builder);
      builder.endFeature();
    }
  } catch (cause) {
    throw cause instanceof RangeError
      ? new Error(`it is cut short or damaged at shape ${count + 1}`, { cause })
      : cause;
  }
  return builder.finish();
}
