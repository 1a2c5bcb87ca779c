import { type Crs, commonCrs } from "../../raster/crs.ts";
import type { Affine } from "../../raster/grid.ts";
import { projectionOf } from "../../raster/projection.ts";
import { type Directory, numbers, text } from "./directories.ts";
import { TAG } from "./tags.ts";

const PIXEL_IS_POINT = 2;
const MODEL_GEOGRAPHIC = 2;

/** Where a TIFF's pixels lie. With no position, the transform gives pixel coordinates. */
export async function readPosition(directory: Directory): Promise<{ crs: Crs | null; transform: Affine }> {
  const keys = directory.parseGeoKeyDirectory() ?? {};
  const transform = readTransform(directory);
  if (!transform) return { crs: null, transform: [0, 1, 0, 0, 0, 1] };
  if (keys.GTRasterTypeGeoKey === PIXEL_IS_POINT) {
    transform[0] -= (transform[1] + transform[2]) / 2;
    transform[3] -= (transform[4] + transform[5]) / 2;
  }
  return { crs: await readCrs(directory, keys), transform };
}

function readTransform(directory: Directory): Affine | null {
  const matrix = numbers(directory, TAG.transformation);
  const [width, height] = numbers(directory, TAG.pixelScale);
  const [column, row, , x, y] = numbers(directory, TAG.tiepoint);
  if (width && height && y !== undefined) {
    // GDAL takes the image as north-up whatever the sign of the vertical scale.
    return [x - column * width, width, 0, y + row * Math.abs(height), 0, -Math.abs(height)];
  }
  return matrix.length === 16 ? [matrix[3], matrix[0], matrix[1], matrix[7], matrix[4], matrix[5]] : null;
}

async function readCrs(directory: Directory, keys: Record<string, unknown>): Promise<Crs | null> {
  const projected = keys.ProjectedCSTypeGeoKey ?? keys.ProjCoordTransGeoKey ?? keys.ProjectionGeoKey;
  const geographic = keys.GTModelTypeGeoKey === MODEL_GEOGRAPHIC || projected === undefined;
  if (geographic && keys.GTModelTypeGeoKey !== MODEL_GEOGRAPHIC && keys.GeographicTypeGeoKey === undefined) return null;
  const code = Number(geographic ? keys.GeographicTypeGeoKey : keys.ProjectedCSTypeGeoKey);
  const common = commonCrs(code);
  if (common) return common;

  const { toProj4 } = await import("geotiff-geokeys-to-proj4");
  const described = toProj4(keys as never);
  const crs: Crs = {
    // A GeoTIFF's coordinates are easting first, whatever axes its CRS declares.
    proj: described.proj4.replace(/\+axis=\w+/, ""),
    epsg: code < 32767 ? code : undefined,
    geographic,
    unit: geographic ? described.conversionParameters.x : Number(/\+to_meter=(\S+)/.exec(described.proj4)?.[1] ?? 1),
    keys: {
      directory: numbers(directory, TAG.geoKeys),
      doubles: numbers(directory, TAG.geoDoubles),
      ascii: text(directory, TAG.geoAscii) ?? "",
    },
  };
  try {
    // For a CRS that it does not know, the table falls back on longitude and latitude.
    if (described.errors.CRSNotSupported || described.proj4.includes("+proj=longlat") !== geographic)
      throw new RangeError();
    projectionOf(crs);
  } catch {
    throw new Error(`its CRS (${crs.epsg ? `EPSG:${crs.epsg}` : crs.proj}) is not supported`);
  }
  return crs;
}
