import { turnsTo } from "./bounds.ts";
import { fitControlPoints } from "./control-points.ts";
import { type Crs, latitudeAt, longitudeAt, mercatorX, mercatorY, WEB_MERCATOR, WGS84 } from "./crs.ts";
import { sensorProjection } from "./sensor.ts";
import { utmProjection } from "./utm.ts";

/** Maps a point to a point. Where the mapping has no answer, the result is not finite. */
export type Mapping = (x: number, y: number) => [number, number];

export interface Projection {
  /** From WGS 84 longitude and latitude. */
  forward: Mapping;
  inverse: Mapping;
}

const same: Mapping = (x, y) => [x, y];
const projections = new Map<string, Projection>([
  [WGS84.proj, { forward: same, inverse: same }],
  [
    WEB_MERCATOR.proj,
    { forward: (x, y) => [mercatorX(x), mercatorY(y)], inverse: (x, y) => [longitudeAt(x), latitudeAt(y)] },
  ],
]);

const UTM = /^\+proj=utm \+zone=(\d+)( \+south)? \+datum=WGS84 \+units=m$/;
let methods: typeof import("./methods.ts") | undefined;

/** A thread must have done this once before it takes `projectionOf` any CRS but the common ones. */
export async function loadProjection(crs: Crs): Promise<void> {
  if (crs.control) return loadProjection(crs.control.base);
  if (!crs.sensor && !projections.has(crs.proj) && !UTM.test(crs.proj)) methods ??= await import("./methods.ts");
}

/** These hold heights, and so last only as long as their CRSs. */
const ofSensors = new WeakMap<Crs, Projection>();

/** A thread must have done this before it takes `projectionOf` a sensor that has a DEM or a geoid. */
export const setProjection = (crs: Crs, projection: Projection): void => void ofSensors.set(crs, projection);

export function projectionOf(crs: Crs): Projection {
  if (crs.sensor) {
    if (!ofSensors.has(crs) && (crs.sensor.dem || crs.sensor.geoid))
      throw new Error("The terrain has not been loaded.");
    return ofSensors.get(crs) ?? sensorProjection(crs.sensor);
  }
  if (!projections.has(crs.proj)) {
    const [, zone, south] = UTM.exec(crs.proj) ?? [];
    projections.set(
      crs.proj,
      crs.control ? throughPoints(crs.control) : zone ? utmProjection(Number(zone), !!south) : throughMethods(crs),
    );
  }
  return projections.get(crs.proj) as Projection;
}

function throughMethods({ proj }: Crs): Projection {
  if (!methods) throw new Error(`The projection ${proj} has not been loaded.`);
  return methods.projectionFor(proj);
}

function throughPoints({ points, base }: NonNullable<Crs["control"]>): Projection {
  const { toGround, toImage } = fitControlPoints(points) as NonNullable<ReturnType<typeof fitControlPoints>>;
  const { forward, inverse } = projectionOf(base);
  const middle = (base.unit * points.reduce((sum, point) => sum + point[2], 0)) / points.length;
  const near = (x: number): number => (base.geographic ? x + turnsTo(x * base.unit, middle) / base.unit : x);
  return {
    forward(longitude, latitude) {
      const [x, y] = forward(longitude, latitude);
      return toImage(near(x), y);
    },
    inverse(column, row) {
      const [longitude, latitude] = inverse(...toGround(column, row));
      return [longitude + (Math.abs(longitude) > 180 + 1e-9 ? turnsTo(longitude, 0) : 0), latitude];
    },
  };
}
