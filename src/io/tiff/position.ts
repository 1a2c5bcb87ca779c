import type { ControlPoint } from "../../raster/control-points.ts";
import type { Crs } from "../../raster/crs.ts";
import { epsgCrs, type Near, parseCrs } from "../../raster/epsg.ts";
import type { Affine } from "../../raster/grid.ts";
import type { Claim } from "../position.ts";
import { rpcFromTag } from "../rpc.ts";
import { type Directory, numbers, text } from "./directories.ts";
import { ESRI_PREFIX, TAG, USER_DEFINED } from "./tags.ts";
import { type Keys, userCrs } from "./user-crs.ts";

const PIXEL_IS_POINT = 2;
const MODEL_GEOGRAPHIC = 2;

/** What a TIFF says of where its pixels lie. */
export function claimOf(directory: Directory): Claim {
  const keys = (directory.parseGeoKeyDirectory() ?? {}) as Keys;
  const half = keys.GTRasterTypeGeoKey === PIXEL_IS_POINT ? 0.5 : 0;
  const t = readTransform(directory);
  const ties = numbers(directory, TAG.tiepoint);
  const points = Array.from(
    { length: ties.length / 6 },
    (_, i): ControlPoint => [ties[6 * i] + half, ties[6 * i + 1] + half, ties[6 * i + 3], ties[6 * i + 4]],
  );
  const stored = {
    directory: numbers(directory, TAG.geoKeys),
    doubles: numbers(directory, TAG.geoDoubles),
    ascii: text(directory, TAG.geoAscii) ?? "",
  };
  const read = crsReader(keys);
  const rpc = rpcFromTag(numbers(directory, TAG.rpc));
  return {
    transform: t && [t[0] - half * (t[1] + t[2]), t[1], t[2], t[3] - half * (t[4] + t[5]), t[4], t[5]],
    points: !t && points.length > 1 ? points : undefined,
    crs: read && (async (near) => ({ ...(await read(near)), keys: stored })),
    keys: stored,
    model: rpc && { rpc, whole: text(directory, TAG.gdalMetadata)?.includes('"METADATATYPE">OTB<') === true },
  };
}

function readTransform(directory: Directory): Affine | undefined {
  const matrix = numbers(directory, TAG.transformation);
  const [width, height] = numbers(directory, TAG.pixelScale);
  const [column, row, , x, y] = numbers(directory, TAG.tiepoint);
  if (width && height && y !== undefined) {
    // GDAL takes the image as north-up whatever the sign of the vertical scale.
    return [x - column * width, width, 0, y + row * Math.abs(height), 0, -Math.abs(height)];
  }
  return matrix.length === 16 ? [matrix[3], matrix[0], matrix[1], matrix[7], matrix[4], matrix[5]] : undefined;
}

function crsReader(keys: Keys): ((near: Near) => Promise<Crs>) | undefined {
  const projected = keys.ProjectedCSTypeGeoKey ?? keys.ProjCoordTransGeoKey ?? keys.ProjectionGeoKey;
  const geographic = keys.GTModelTypeGeoKey === MODEL_GEOGRAPHIC || projected === undefined;
  const code = Number(geographic ? keys.GeographicTypeGeoKey : keys.ProjectedCSTypeGeoKey);
  const citation = [keys.PCSCitationGeoKey, keys.GTCitationGeoKey]
    .map(String)
    .find((one) => one.startsWith(ESRI_PREFIX));
  // What GeoTIFF's keys cannot say, ESRI and GDAL put in a citation.
  const described = !geographic && (code < USER_DEFINED || keys.ProjCoordTransGeoKey !== undefined);
  if (citation && !described) return (near) => parseCrs(citation.slice(ESRI_PREFIX.length), near);
  if (code > 0 && code < USER_DEFINED) return (near) => codedCrs(code, keys, geographic, near);
  const named = !geographic || keys.GTModelTypeGeoKey === MODEL_GEOGRAPHIC;
  return named ? (near) => userCrs(keys, geographic, near) : undefined;
}

const LINEAR_UNITS: Record<number, number> = { 9001: 1, 9002: 0.3048, 9003: 1200 / 3937 };

/** Other keys may override a coded CRS's unit, as with state planes in feet. */
async function codedCrs(code: number, keys: Keys, geographic: boolean, near: Near): Promise<Crs> {
  const crs = await epsgCrs(code, near);
  const unit = geographic ? crs.unit : (LINEAR_UNITS[Number(keys.ProjLinearUnitsGeoKey)] ?? crs.unit);
  if (Math.abs(unit / crs.unit - 1) < 1e-9) return crs;
  return {
    ...crs,
    epsg: undefined,
    unit,
    proj: `${crs.proj.replace(/ \+(units|to_meter)=\S+/, "")} +to_meter=${unit}`,
  };
}
