import type { ControlPoint } from "../../../crs/control-points.ts";
import type { Crs } from "../../../crs/crs.ts";
import { epsgCrs, heightUnitOf, type Near, parseCrs } from "../../../crs/epsg.ts";
import { metresIn, nameOfLength } from "../../../crs/units.ts";
import type { Affine } from "../../../raster/grid.ts";
import type { Claim } from "../../image/position.ts";
import { rpcFromTag } from "../../image/rpc.ts";
import { type Directory, numbers, text } from "./directories.ts";
import { codeIn, type Keys } from "./keys.ts";
import { ESRI_PREFIX, TAG } from "./tags.ts";

const PIXEL_IS_POINT = 2;
const [MODEL_PROJECTED, MODEL_GEOGRAPHIC] = [1, 2];
const INCHES = 2;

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
    crs: read && (async (near) => ({ ...(await withHeights(await read(near), keys)), keys: stored })),
    keys: stored,
    dotsPerInch: numbers(directory, TAG.resolutionUnit)[0] === INCHES ? resolutionOf(directory) : undefined,
    model: rpc && { rpc, whole: text(directory, TAG.gdalMetadata)?.includes('"METADATATYPE">OTB<') === true },
  };
}

const resolutionOf = (directory: Directory): number[] =>
  [TAG.xResolution, TAG.yResolution].map((tag) => {
    const [dots, inches = 1] = numbers(directory, tag);
    return dots / inches;
  });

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
  const code = codeIn(geographic ? keys.GeographicTypeGeoKey : keys.ProjectedCSTypeGeoKey);
  const citation = [keys.PCSCitationGeoKey, keys.GTCitationGeoKey, keys.GeogCitationGeoKey]
    .map((one) => String(one).split(ESRI_PREFIX)[1]?.replace(/\|+$/, ""))
    .find((wkt) => wkt && (geographic || !wkt.startsWith("GEOGCS")));
  // What GeoTIFF's keys cannot say, ESRI and GDAL put in a citation. With a model of their own, it outranks all but a code.
  const isModelled = [MODEL_PROJECTED, MODEL_GEOGRAPHIC].includes(Number(keys.GTModelTypeGeoKey));
  const described =
    isModelled &&
    (geographic ? keys.GTModelTypeGeoKey === MODEL_GEOGRAPHIC : (code ?? codeIn(keys.ProjCoordTransGeoKey)));
  if (citation && (!described || (!code && citation.includes("Auxiliary_Sphere")))) {
    const cited = (near: Near): Promise<Crs> => parseCrs(citation, near);
    return code && !geographic ? (near) => codedCrs(code, keys, false, near).catch(() => cited(near)) : cited;
  }
  // A projected image that names only its datum is not in degrees.
  if (geographic && keys.GTModelTypeGeoKey === MODEL_PROJECTED && code)
    return () => Promise.reject(new Error("Its CRS names no projection."));
  if (code) return (near) => codedCrs(code, keys, geographic, near);
  const named = !geographic || keys.GTModelTypeGeoKey === MODEL_GEOGRAPHIC;
  return named ? async (near) => (await import("./user-crs.ts")).userCrs(keys, geographic, near) : undefined;
}

/** Other keys may override a coded CRS's unit, as with state planes in feet. */
async function codedCrs(code: number, keys: Keys, geographic: boolean, near: Near): Promise<Crs> {
  const crs = await epsgCrs(code, near);
  const unit = keys.ProjLinearUnitsGeoKey;
  if (geographic || crs.geographic || unit === undefined || metresIn(unit) === crs.unit) return crs;
  return (await import("./user-crs.ts")).inOwnUnit(crs, code, keys, near);
}

async function withHeights(crs: Crs, keys: Keys): Promise<Crs> {
  const [vertical, unit] = [keys.VerticalCSTypeGeoKey, keys.VerticalUnitsGeoKey].map(codeIn);
  const heightUnit = nameOfLength(metresIn(unit)) ?? (vertical ? await heightUnitOf(vertical) : crs.heightUnit);
  return heightUnit ? { ...crs, heightUnit } : crs;
}
