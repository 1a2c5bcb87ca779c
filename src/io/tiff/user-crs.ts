/*
 * A CRS that a GeoTIFF defines key by key. geotiff-geokeys-to-proj4 knows the ellipsoids and the coded
 * projections; the parameters of the others are read here, where it drops or misplaces some.
 */
import { RasterbookError } from "../../errors.ts";
import type { Crs } from "../../raster/crs.ts";
import { type Near, usable, withDatumShift } from "../../raster/epsg.ts";

export type Keys = Record<string, number | string | undefined>;

/** By GeoTIFF's code for the method. */
const METHODS: Record<number, string> = {
  1: "tmerc",
  3: "omerc +no_uoff",
  7: "merc",
  8: "lcc",
  9: "lcc",
  10: "laea",
  11: "aea",
  12: "aeqd",
  13: "eqdc",
  14: "stere",
  15: "stere",
  16: "sterea",
  17: "eqc",
  18: "cass",
  19: "gnom",
  20: "mill",
  21: "ortho",
  22: "poly",
  23: "robin",
  24: "sinu",
  25: "vandg",
  26: "nzmg",
  27: "tmerc +axis=wsu",
  28: "cea",
  9815: "omerc",
};
const [LCC_ONE_PARALLEL, POLAR_STEREOGRAPHIC] = [9, 15];
const EARTH_RADII = [6.3e6, 6.45e6];

function projectionFrom(keys: Keys, unit: number): string {
  const code = Number(keys.ProjCoordTransGeoKey);
  const method = METHODS[code];
  if (!method)
    throw new RasterbookError("FormatError", `Its projection method (GeoTIFF code ${code}) is not supported.`);
  const first = (...names: string[]): number | undefined =>
    names.map((name) => keys[`Proj${name}GeoKey`]).find((value) => typeof value === "number");
  const latitude = first("NatOriginLat", "FalseOriginLat", "CenterLat") ?? 0;
  const longitude = first("StraightVertPoleLong", "NatOriginLong", "FalseOriginLong", "CenterLong") ?? 0;
  const scale = first("ScaleAtNatOrigin", "ScaleAtCenter");
  const parallel = first("StdParallel1");
  const values: Record<string, number | undefined> = {
    lat_0: latitude,
    [method.startsWith("omerc") ? "lonc" : "lon_0"]: longitude,
    [["merc", "eqc", "cea"].includes(method) ? "lat_ts" : "lat_1"]: code === LCC_ONE_PARALLEL ? latitude : parallel,
    lat_2: first("StdParallel2"),
    k_0: scale,
    alpha: first("AzimuthAngle"),
    gamma: first("RectifiedGridAngle"),
    x_0: unit * (first("FalseEasting", "FalseOriginEasting", "CenterEasting") ?? 0),
    y_0: unit * (first("FalseNorthing", "FalseOriginNorthing", "CenterNorthing") ?? 0),
  };
  // With no scale of its own, a polar projection's "origin" is the parallel on which it is true to scale.
  if (code === POLAR_STEREOGRAPHIC)
    Object.assign(values, { lat_0: latitude < 0 ? -90 : 90, lat_ts: (scale ?? 1) === 1 ? latitude : undefined });
  if (method === "merc" && parallel === undefined && latitude !== 0 && (scale ?? 1) === 1) values.lat_ts = latitude;
  const given = Object.entries(values).filter(([, value]) => value !== undefined);
  return `+proj=${method} ${given.map(([name, value]) => `+${name}=${value}`).join(" ")}`;
}

export async function userCrs(keys: Keys, geographic: boolean, near: Near): Promise<Crs> {
  const { toProj4 } = await import("geotiff-geokeys-to-proj4");
  const described = toProj4(keys as never);
  const parts = described.proj4.split(" ").filter((part) => !part.startsWith("+axis"));
  const stated = (name: string): number => Number(parts.find((part) => part.startsWith(`+${name}=`))?.split("=")[1]);
  if (stated("a") < EARTH_RADII[0] || stated("a") > EARTH_RADII[1])
    throw new RasterbookError("FormatError", "Its CRS is of another body.");
  const unit = geographic
    ? described.conversionParameters.x
    : Number(keys.ProjLinearUnitSizeGeoKey ?? (stated("to_meter") || described.conversionParameters.x));
  const ownShift = keys.GeogTOWGS84GeoKey !== undefined;
  const figure = parts.filter((part) => /^\+(a|b|pm)=/.test(part) || (ownShift && part.startsWith("+towgs84")));
  let projection = parts.filter((part) => !/^\+(a|b|pm|ellps|datum|towgs84|to_meter|units)=/.test(part)).join(" ");
  if (!geographic && keys.ProjCoordTransGeoKey !== undefined) projection = projectionFrom(keys, unit);
  // For a projection that it does not know, the package falls back on longitude and latitude.
  if (projection.includes("+proj=longlat") !== geographic)
    throw new RasterbookError("FormatError", "Its CRS names no projection.");
  // PROJ's plate carrée takes the ellipsoid for a sphere, and proj4's does not.
  const body = projection.includes("+proj=eqc ")
    ? figure.map((part) => part.replace(/^\+b=.*/, `+b=${stated("a")}`))
    : figure;
  const proj = [projection, ...body, ...(geographic ? [] : [`+to_meter=${unit}`])].join(" ");
  return withDatumShift(
    await usable({ proj, geographic, unit }),
    { geographic: Number(keys.GeographicTypeGeoKey), code: Number(keys.GeogGeodeticDatumGeoKey) },
    near,
  );
}
