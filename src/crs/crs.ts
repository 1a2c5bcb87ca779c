import type { ControlPoint } from "./control-points.ts";
import type { Sensor } from "./sensor.ts";

/** A GeoTIFF's own description of its CRS, kept so that a result on the same grid can repeat it. */
export interface GeoKeys {
  directory: number[];
  doubles: number[];
  ascii: string;
}

export interface Crs {
  /** A PROJ string, which also tells one CRS from another. As in GDAL, easting (or longitude) comes before northing. */
  proj: string;
  epsg?: number;
  geographic: boolean;
  /** The length of one unit, in metres; or in degrees if the CRS is geographic. */
  unit: number;
  /** The unit of heights, if it is a compound CRS. */
  heightUnit?: string;
  keys?: GeoKeys;
  /** Its WKT1, if it has no EPSG code. */
  wkt?: string;
  /** Set if the coordinates are an image's columns and rows, which these points tie to another CRS. It may have a sensor model too. */
  control?: { points: ControlPoint[]; base: Crs; sensor?: Crs };
  /** Set if they are the columns and rows of a raw product. */
  sensor?: Sensor;
}

/** Whether the coordinates are only an image's own, which a model leads to the ground. */
export const isImageCrs = (crs: Crs | null): boolean => Boolean(crs?.control ?? crs?.sensor);

export const EARTH_RADIUS = 6378137;
export const FLATTENING = 1 / 298.257223563;
export const RADIANS = Math.PI / 180;

export const WGS84: Crs = { proj: "+proj=longlat +datum=WGS84", epsg: 4326, geographic: true, unit: 1 };
export const WEB_MERCATOR: Crs = {
  proj: "+proj=merc +a=6378137 +b=6378137 +lon_0=0 +units=m +nadgrids=@null",
  epsg: 3857,
  geographic: false,
  unit: 1,
};

/** The CRSs that need no table: WGS 84, its UTM zones, and Web Mercator. */
export function commonCrs(epsg: number): Crs | undefined {
  if (epsg === 4326) return WGS84;
  if (epsg === 3857 || epsg === 900913 || epsg === 3785) return WEB_MERCATOR;
  const [series, zone] = [Math.floor(epsg / 100), epsg % 100];
  if ((series !== 326 && series !== 327) || zone < 1 || zone > 60) return undefined;
  const proj = `+proj=utm +zone=${zone}${series === 327 ? " +south" : ""} +datum=WGS84 +units=m`;
  return { proj, epsg, geographic: false, unit: 1 };
}

export const mercatorX = (longitude: number): number => EARTH_RADIUS * longitude * RADIANS;
export const mercatorY = (latitude: number): number => EARTH_RADIUS * Math.asinh(Math.tan(latitude * RADIANS));
export const longitudeAt = (x: number): number => x / EARTH_RADIUS / RADIANS;
export const latitudeAt = (y: number): number => Math.atan(Math.sinh(y / EARTH_RADIUS)) / RADIANS;

/**
 * The metres on the ground that one unit of a CRS spans, eastward and northward, at its coordinate `y`.
 * A projection other than Web Mercator is taken as true to scale, as GDAL takes it.
 */
export function groundScale(crs: Crs, y: number): [number, number] {
  const mercator = crs.proj === WEB_MERCATOR.proj;
  if (!crs.geographic && !mercator) return [crs.unit, crs.unit];
  const latitude = (mercator ? latitudeAt(y) : y * crs.unit) * RADIANS;
  const e2 = FLATTENING * (2 - FLATTENING);
  const w2 = 1 - e2 * Math.sin(latitude) ** 2;
  const parallel = (EARTH_RADIUS / Math.sqrt(w2)) * Math.cos(latitude);
  const meridian = (EARTH_RADIUS * (1 - e2)) / w2 ** 1.5;
  return mercator
    ? [parallel / EARTH_RADIUS, (meridian * Math.cos(latitude)) / EARTH_RADIUS]
    : [parallel * RADIANS * crs.unit, meridian * RADIANS * crs.unit];
}

/** A longitude and a latitude on WGS 84, in metres from the centre of the Earth. */
export function inSpace([longitude, latitude]: number[]): number[] {
  const [e2, sin] = [FLATTENING * (2 - FLATTENING), Math.sin(latitude * RADIANS)];
  const normal = EARTH_RADIUS / Math.sqrt(1 - e2 * sin * sin);
  const out = normal * Math.cos(latitude * RADIANS);
  return [out * Math.cos(longitude * RADIANS), out * Math.sin(longitude * RADIANS), normal * (1 - e2) * sin];
}

/** The x of one turn round the world, in a CRS whose x repeats. Otherwise 0. */
export const periodOf = (crs: Crs): number =>
  crs.geographic ? 360 / crs.unit : crs.proj === WEB_MERCATOR.proj ? mercatorX(360) : 0;
