/* Settles where an image lies, from what the file and its sidecars claim. */

import { acrossAntimeridian, type ControlPoint, fitControlPoints } from "../../crs/control-points.ts";
import { type Crs, type GeoKeys, groundScale } from "../../crs/crs.ts";
import type { Near } from "../../crs/epsg.ts";
import type { Mapping } from "../../crs/projection.ts";
import { HEIGHT, LINE, type Rpc, SAMPLE } from "../../crs/rpc.ts";
import { sensorCrs } from "../../crs/sensor.ts";
import { messageOf } from "../../errors.ts";
import { type Affine, applyAffine, type Grid } from "../../raster/grid.ts";
import { boundsOf } from "../../raster/mapping.ts";
import type { Size } from "../../raster/warp.ts";

/** What one source says. Each part may be missing. */
export interface Claim {
  transform?: Affine;
  points?: ControlPoint[];
  /** Set if the points are ArcGIS's, which are in inches from the lower left if the image has `dotsPerInch`. */
  ofArcGis?: boolean;
  dotsPerInch?: number[];
  /** Throws if the CRS cannot be used. */
  crs?(near: Near): Promise<Crs>;
  keys?: GeoKeys;
  /** A sensor model. `whole` is set if it is known to be of the whole product, of which the image may be a crop. */
  model?: { rpc: Rpc; whole: boolean };
  /** Why a sidecar that should place the image does not. */
  fault?: string;
}

const IDENTITY: Affine = [0, 1, 0, 0, 0, 1];

const isReal = (t: Affine | undefined): t is Affine =>
  t?.every(Number.isFinite) === true && t[1] * t[5] !== t[2] * t[4] && t.join() !== IDENTITY.join();

export const isComplete = ({ transform, points, crs }: Claim): boolean =>
  crs !== undefined && (isReal(transform) || points !== undefined);

function pointsOf({ points = [], ofArcGis }: Claim, claims: Claim[], height: number): ControlPoint[] {
  if (!ofArcGis) return points;
  if (points.every((point) => point[1] <= 0)) return points.map(([u, v, x, y]) => [u, 0 - v, x, y]);
  const [across, up] = claims.find((claim) => claim.dotsPerInch)?.dotsPerInch ?? [];
  return across && up ? points.map(([u, v, x, y]) => [u * across, height - v * up, x, y]) : points;
}

/** Earlier claims win. An image that cannot be placed has no CRS; `warning` then says why, unless it never had a position. */
export async function settlePosition(
  claims: Claim[],
  { width, height }: Size,
): Promise<{ grid: Grid; warning?: string }> {
  const placing = claims.find((claim) => isReal(claim.transform) || claim.points) ?? {};
  const { transform } = placing;
  const points = pointsOf(placing, claims, height);
  const { crs: crsNear, keys } = claims.find((claim) => claim.crs) ?? {};
  const unplaced: Grid = { crs: null, transform: isReal(transform) ? transform : IDENTITY, x: 0, y: 0, width, height };
  const fit = isReal(transform) ? null : fitControlPoints(points);
  const { model } = claims.find((claim) => claim.model) ?? {};
  if (model && !(crsNear && (fit || isReal(transform)))) return throughSensor(model, unplaced);
  const { fault } = claims.find((claim) => claim.fault) ?? {};
  if (fault && !(crsNear && (fit || isReal(transform)))) return { grid: { ...unplaced, fault }, warning: fault };
  if (!isReal(transform) && !fit)
    return { grid: unplaced, warning: points.length > 0 ? "its control points do not fix a position" : undefined };
  if (!crsNear) return { grid: unplaced, warning: "it has coordinates but no CRS. A .prj file beside it can give one" };
  if (placing.ofArcGis && points.some(([u, v]) => Math.abs(u / width - 0.5) > 1 || Math.abs(v / height - 0.5) > 1))
    return { grid: unplaced, warning: "ArcGIS's control points for it are not in its columns and rows" };
  try {
    let base = await crsNear(
      fit ? fit.toGround(width / 2, height / 2) : applyAffine(unplaced.transform, width / 2, height / 2),
    );
    if (base.geographic && points.some((point) => Math.abs(point[3] * base.unit) > 90))
      throw new Error("A control point lies beyond a pole.");
    const joined = fit && base.geographic ? acrossAntimeridian(points, 360 / base.unit) : undefined;
    const toGround = (joined ? fitControlPoints(joined) : fit)?.toGround;
    if (joined && toGround) base = await crsNear(toGround(width / 2, height / 2));
    const sensor = model && throughSensor(model, unplaced).grid.crs;
    const grid = { ...unplaced, crs: toGround ? imageCrs(joined ?? points, base, toGround, sensor) : base };
    if (!boundsOf(grid)) throw new Error("Its coordinates lie outside its CRS.");
    return { grid };
  } catch (error) {
    return {
      grid: { ...unplaced, keys: fit ? undefined : keys },
      warning: `it cannot be placed on Earth. ${messageOf(error).replace(/\.$/, "")}`,
    };
  }
}

/**
 * Orfeo ToolBox notes where a crop lies in its product as a transform with no CRS. GDAL shifts the model instead, and
 * may leave such a transform standing. Where the format does not tell which, the place where the model starts does.
 */
function throughSensor({ rpc, whole }: NonNullable<Claim["model"]>, image: Grid): { grid: Grid; warning?: string } {
  const crs = sensorCrs({ rpc, height: rpc.offsets[HEIGHT] });
  const t = image.transform;
  const [left, top] = [SAMPLE, LINE].map((axis) => rpc.offsets[axis] - Math.abs(rpc.scales[axis]));
  const shifted = !whole && Math.hypot(left + t[0] / t[1], top + t[3] / t[5]) < Math.hypot(left, top);
  const isCrop = t[1] > 0 && t[5] > 0 && t[2] === 0 && t[4] === 0 && !shifted;
  const grid = { ...image, crs, transform: isCrop ? t : IDENTITY };
  return crs && boundsOf(grid) ? { grid } : { grid: image, warning: "its sensor model leads to no place on Earth" };
}

/** The CRS whose coordinates are the image's columns and rows. */
function imageCrs(points: ControlPoint[], base: Crs, toGround: Mapping, sensor?: Crs | null): Crs {
  const [[x, y], [nextX, nextY]] = [toGround(0, 0), toGround(1, 0)];
  const [east, north] = groundScale(base, y);
  const samples = [
    toGround(0, 0),
    toGround(1000, 0),
    toGround(0, 1000),
    toGround(1000, 1000),
    toGround(300, 700),
    toGround(2000, 100),
  ];
  return {
    proj: `control points ${samples} in ${base.proj}`,
    geographic: false,
    unit: Math.hypot((nextX - x) * east, (nextY - y) * north),
    control: { points, base, ...(sensor && { sensor }) },
  };
}

/**
 * GDAL notes which of a CRS's axes the first coordinate runs along. That is nearly always the easting. If it is
 * the northing, the claim's coordinates change places.
 */
export function eastFirst(claim: Claim, crs: string | undefined, mapping: string | undefined): Claim {
  const axes = crs?.match(/\bAXIS\[[^\]]*/g) ?? (/^EPSG:4326$/i.test(crs ?? "") ? ["latitude", "longitude"] : []);
  // A projected CRS in WKT1 may first give the axes of its geographic one.
  const own = /^\s*PROJCS/.test(crs ?? "") ? (crs?.split("PROJECTION")[1]?.match(/\bAXIS\[[^\]]*/g) ?? []) : axes;
  if (!/latitude|northing/i.test(own[Number.parseInt(mapping ?? "", 10) - 1] ?? "")) return claim;
  const { transform: t, points } = claim;
  return {
    ...claim,
    transform: t && [t[3], t[4], t[5], t[0], t[1], t[2]],
    points: points?.map(([column, row, north, east]) => [column, row, east, north]),
  };
}
