/* A CRS that a GeoTIFF defines key by key. geotiff-geokeys-to-proj4 knows the codes of its parts. */
import { type Crs, RADIANS } from "../../../crs/crs.ts";
import { type Definition, declined, flatteningOf, type Parameters, WGS84_FIGURE } from "../../../crs/definition.ts";
import type { Near } from "../../../crs/epsg.ts";
import { methodCalled } from "../../../crs/named-methods.ts";
import { readProjString, utmParameters } from "../../../crs/proj-string.ts";
import { codedDefinition, definedCrs } from "../../../crs/spellings.ts";
import { metresIn } from "../../../crs/units.ts";
import { codeIn, type Keys, numberIn } from "./keys.ts";

/** By GeoTIFF's code: the method's name, and what GDAL reads for it beside the longitude and the false origin. */
const METHODS: Record<number, string> = {
  1: "Transverse_Mercator lat_0 k_0",
  3: "Hotine_Oblique_Mercator lat_0 k_0 alpha gamma",
  4: "Laborde_Oblique_Mercator lat_0 k_0 alpha",
  7: "Mercator lat_0 lat_1 k_0",
  8: "Lambert_Conformal_Conic_2SP lat_0 lat_1 lat_2",
  9: "Lambert_Conformal_Conic_1SP lat_0 k_0",
  10: "Lambert_Azimuthal_Equal_Area lat_0",
  11: "Albers lat_0 lat_1 lat_2",
  12: "Azimuthal_Equidistant lat_0",
  13: "Equidistant_Conic lat_0 lat_1 lat_2",
  14: "Stereographic lat_0 k_0",
  15: "Polar_Stereographic lat_0 k_0",
  16: "Oblique_Stereographic lat_0 k_0",
  17: "Equirectangular lat_0 lat_1",
  18: "Cassini lat_0",
  19: "Gnomonic lat_0",
  20: "Miller_Cylindrical",
  21: "Orthographic lat_0",
  22: "Polyconic lat_0",
  23: "Robinson",
  24: "Sinusoidal",
  25: "VanDerGrinten",
  26: "New_Zealand_Map_Grid lat_0",
  27: "Transverse_Mercator_South_Orientated lat_0 k_0",
  28: "Cylindrical_Equal_Area lat_1",
  9815: "Hotine_Oblique_Mercator_Azimuth_Center lat_0 k_0 alpha gamma",
};
const PARAMETERS: Record<string, string[]> = {
  lat_0: ["NatOriginLat", "FalseOriginLat", "CenterLat"],
  lon_0: ["StraightVertPoleLong", "NatOriginLong", "FalseOriginLong", "CenterLong"],
  lat_1: ["StdParallel1"],
  lat_2: ["StdParallel2"],
  k_0: ["ScaleAtNatOrigin", "ScaleAtCenter"],
  alpha: ["AzimuthAngle"],
  gamma: ["RectifiedGridAngle"],
  x_0: ["FalseEasting", "FalseOriginEasting", "CenterEasting"],
  y_0: ["FalseNorthing", "FalseOriginNorthing", "CenterNorthing"],
};
/** In degrees. With the sexagesimal units, values are decimal all the same. */
const ANGLES: Record<number, number> = {
  9101: 1 / RADIANS,
  9102: 1,
  9103: 1 / 60,
  9104: 1 / 3600,
  9105: 0.9,
  9106: 0.9,
  9107: 1,
  9108: 1,
  9110: 1,
  9122: 1,
};

/** The terms of the PROJ string for some coded keys. */
async function lookUp(keys: Keys, wanted: RegExp): Promise<string> {
  const { toProj4 } = await import("geotiff-geokeys-to-proj4");
  const found = toProj4({ GTModelTypeGeoKey: 1, ...keys } as never)
    .proj4.split(" ")
    .filter((term) => wanted.test(term));
  if (found.length === 0) throw declined(`its ${Object.entries(keys)[0].join(", ")}, is not known`);
  return found.join(" ");
}

function linearUnitOf(keys: Keys): number | undefined {
  const code = codeIn(keys.ProjLinearUnitsGeoKey);
  const metres = metresIn(code) ?? numberIn(keys.ProjLinearUnitSizeGeoKey);
  if (code && !metres) throw declined(`its unit of length, EPSG:${code}, is not supported`);
  return metres;
}

async function figureOf(keys: Keys, base: Definition | undefined): Promise<{ a: number; rf: number }> {
  const [a, b, rf] = ["SemiMajorAxis", "SemiMinorAxis", "InvFlattening"].map((name) =>
    numberIn(keys[`Geog${name}GeoKey`]),
  );
  if (a) return { a, rf: rf ?? (b ? flatteningOf(a, b) : (base?.rf ?? 0)) };
  const [GeogEllipsoidGeoKey, GeogGeodeticDatumGeoKey] = [keys.GeogEllipsoidGeoKey, keys.GeogGeodeticDatumGeoKey].map(
    codeIn,
  );
  // With none, GDAL takes WGS 84's.
  if (base || !(GeogEllipsoidGeoKey || GeogGeodeticDatumGeoKey)) return base ?? WGS84_FIGURE;
  const coded = GeogEllipsoidGeoKey ? { GeogEllipsoidGeoKey } : { GeogGeodeticDatumGeoKey };
  return readProjString(`+proj=longlat ${await lookUp(coded, /^\+[ab]=/)}`);
}

async function meridianOf(keys: Keys, degrees: number): Promise<number | undefined> {
  const [code, stated] = [codeIn(keys.GeogPrimeMeridianGeoKey), numberIn(keys.GeogPrimeMeridianLongGeoKey)];
  const GREENWICH = 8901;
  if (code)
    return code === GREENWICH ? 0 : Number((await lookUp({ GeogPrimeMeridianGeoKey: code }, /^\+pm=/)).split("=")[1]);
  // Some releases of GDAL write the meridian of Paris in a unit of their own.
  if (/Primem = Paris\|/.test(String(keys.GeogCitationGeoKey))) return 2.33722917;
  return stated && stated * degrees;
}

async function projectionOf(
  keys: Keys,
  unit: number,
): Promise<Pick<Definition, "method" | "parameters"> & { axes?: string }> {
  const [method, projection] = [keys.ProjCoordTransGeoKey, keys.ProjectionGeoKey].map(codeIn);
  if (!method) {
    if (!projection) throw declined("it names no projection");
    const [series, zone] = [Math.floor(projection / 100), projection % 100];
    if ((series === 160 || series === 161) && zone >= 1 && zone <= 60)
      return { method: "tmerc", parameters: utmParameters(zone, series === 161) };
    const { method, parameters, axes } = readProjString(
      await lookUp(
        { ProjectionGeoKey: projection },
        /^\+(?!(a|b|ellps|datum|towgs84|to_meter|units|no_defs|axis=ne)\b)/,
      ),
    );
    if (method === "longlat") throw declined(`its projection, EPSG:${projection}, is not known`);
    return { method, parameters, axes };
  }
  if (!METHODS[method]) throw declined(`its projection method (GeoTIFF code ${method}) is not supported`);
  const [name, ...own] = METHODS[method].split(" ");
  const parameters: Parameters = {};
  for (const parameter of [...own, "lon_0", "x_0", "y_0"]) {
    const value = PARAMETERS[parameter]
      .map((key) => numberIn(keys[`Proj${key}GeoKey`]))
      .find((one) => one !== undefined);
    // GDAL has angles in degrees here, whatever the CRS's own unit.
    if (value !== undefined) parameters[parameter] = /^[xy]_0/.test(parameter) ? value * unit : value;
  }
  return methodCalled(name)(parameters);
}

async function userDefinition(keys: Keys, geographic: boolean): Promise<Definition> {
  const [crs, datum, angle] = [
    keys.GeographicTypeGeoKey,
    keys.GeogGeodeticDatumGeoKey,
    keys.GeogAngularUnitsGeoKey,
  ].map(codeIn);
  // EPSG's older datums have the code of their CRS, and 2000 more.
  const implied =
    datum && datum > 6000 && datum < 7000 ? await codedDefinition(datum - 2000).catch(() => undefined) : undefined;
  const base = crs ? await codedDefinition(crs) : implied?.method === "longlat" ? implied : undefined;
  const degrees = angle ? ANGLES[angle] : (numberIn(keys.GeogAngularUnitSizeGeoKey) ?? RADIANS) / RADIANS;
  if (!degrees) throw declined(`its unit of angles, EPSG:${angle}, is not supported`);
  const unit = geographic ? degrees : (linearUnitOf(keys) ?? 1);
  const { a, rf } = await figureOf(keys, base);
  const citation = String(keys.GeogCitationGeoKey);
  const shift = keys.GeogTOWGS84GeoKey as unknown as ArrayLike<number> | undefined;
  return {
    axes: "en",
    ...(geographic ? { method: "longlat", parameters: {} } : await projectionOf(keys, unit)),
    a,
    rf,
    meridian: base?.meridian || ((await meridianOf(keys, degrees)) ?? 0),
    unit,
    shift: shift && Array.from(shift),
    datum: { geographic: crs, code: datum, name: /Datum = ([^|]*)/.exec(citation)?.[1] },
  };
}

export const userCrs = async (keys: Keys, geographic: boolean, near: Near): Promise<Crs> =>
  definedCrs(await userDefinition(keys, geographic), near);

/** A coded CRS in the unit that the keys give. */
export async function inOwnUnit(crs: Crs, code: number, keys: Keys, near: Near): Promise<Crs> {
  const unit = linearUnitOf(keys) ?? crs.unit;
  return Math.abs(unit / crs.unit - 1) < 1e-9 ? crs : definedCrs({ ...(await codedDefinition(code)), unit }, near);
}
