/* Projection methods and their parameters, under the names that EPSG, GDAL and ESRI give them. */
import { quote } from "../errors.ts";
import { type Definition, declined, type Parameters } from "./definition.ts";

export const plainName = (name: string): string => name.toLowerCase().replace(/[^a-z0-9]/g, "");

/** Those past `h` are known only here. */
const PARAMETERS: Record<string, RegExp> = {
  lat_0: /^latitudeof(origin|center|naturalorigin|projectioncentre)$/,
  lon_0: /^(centralmeridian|longitudeof(origin|center|naturalorigin|falseorigin|projectioncentre))$/,
  lat_1: /^(standardparallel1|latitudeof(1st)?standardparallel)$/,
  lat_2: /^(standardparallel2|latitudeof2ndstandardparallel)$/,
  k_0: /^(scalefactor(atnaturalorigin|oninitialline|atprojectioncentre|onpseudostandardparallel)?|ellipsoidscalingfactor)$/,
  x_0: /^(falseeasting|eastingat(falseorigin|projectioncentre))$/,
  y_0: /^(falsenorthing|northingat(falseorigin|projectioncentre))$/,
  alpha: /^(azimuth(ofinitialline|atprojectioncentre)?|colatitudeofconeaxis)$/,
  gamma: /^(rectifiedgridangle|anglefromrectifiedtoskewgrid|xyplanerotation)$/,
  h: /^((satellite|projectionplaneorigin)?height)$/,
  lat_false: /^latitudeoffalseorigin$/,
  lat_pseudo: /^(pseudostandardparallel1|latitudeofpseudostandardparallel)$/,
  x_scale: /^xscale$/,
  y_scale: /^yscale$/,
  option: /^(option|auxiliaryspheretype)$/,
};

export function parameterCalled(name: string): string {
  const found = Object.keys(PARAMETERS).find((key) => PARAMETERS[key].test(plainName(name)));
  if (!found) throw declined(`its parameter ${quote(name)} is not supported`);
  return found;
}

export const kindOf = (parameter: string): "angle" | "length" | "ratio" =>
  /^(l|alpha|gamma)/.test(parameter) ? "angle" : /^([xy]_0|h)$/.test(parameter) ? "length" : "ratio";

type Projected = Pick<Definition, "method" | "parameters"> & { axes?: string };
type Method = (given: Parameters) => Projected;

const as =
  (method: string, change = (p: Parameters): Parameters => p): Method =>
  (p) => ({ method, parameters: change(p) });
const trueAt = ({ lat_1 = 0, ...p }: Parameters): Parameters => ({ ...p, lat_ts: lat_1 });
const authalic = (p: Parameters): Parameters => ({ ...p, R_A: 1 });

/** With no scale of its own, its "origin" is the parallel on which it is true to scale. */
function mercator({ lat_0 = 0, lat_1, ...p }: Parameters): Parameters {
  return lat_1 === undefined ? { ...p, lat_ts: lat_0 } : { ...p, lat_0, lat_ts: lat_1 };
}

function polar({ lat_0, lat_1 = lat_0, ...p }: Parameters): Parameters {
  return { ...p, lat_0: lat_1 < 0 ? -90 : 90, lat_ts: Math.abs(lat_1) > 90 - 1e-9 ? 0 : lat_1 };
}

function conic({ lat_0 = 0, lat_1 = lat_0, lat_2 = lat_1, ...p }: Parameters): Parameters {
  return { ...p, lat_0, lat_1, lat_2 };
}

function obliqueFromCentre({ alpha, gamma = alpha, ...p }: Parameters): Projected {
  const isSwiss = Math.abs(alpha - 90) + Math.abs(gamma - 90) < 1e-4;
  return isSwiss ? { method: "somerc", parameters: p } : { method: "omerc", parameters: { ...p, alpha, gamma } };
}

/** ESRI gives its axes as a scaling and a turn. */
function krovak({ lat_pseudo = 78.5, x_scale, y_scale = 1, gamma = 0, ...parameters }: Parameters): Projected {
  const axes = x_scale === undefined ? "en" : { "1,1,0": "sw", "-1,1,90": "en" }[[x_scale, y_scale, gamma].join()];
  if (!axes || Math.abs(lat_pseudo - 78.5) > 1e-9)
    throw declined("Krovak's projection is supported only as S-JTSK has it");
  return { method: "krovak", parameters, axes };
}

function southOriented(parameters: Parameters): Projected {
  if (parameters.x_0 || parameters.y_0) throw declined("a south-oriented projection cannot have a false origin");
  return { method: "tmerc", parameters, axes: "ws" };
}

/** ESRI's option 1 is the map of the land. */
function homolosine({ option = 1, ...p }: Parameters): Parameters {
  return { ...p, option: option - 1 };
}

const METHODS: [RegExp, Method][] = [
  [/^(transversemercator(complex|3d)?|gausskruger)$/, as("tmerc")],
  [/^transversemercatorsouthorientated$/, southOriented],
  [/^lambert(conformalconic|conicconformal)([12]sp(variantb|michigan|belgium)?)?$/, as("lcc", conic)],
  [/^albers((conic)?equalarea)?$/, as("aea")],
  [/^mercator([12]sp|variant[ab])?$/, as("merc", mercator)],
  [/^(popularvisualisationpseudomercator|mercatorauxiliarysphere|mercator1spspherical)$/, as("webmerc")],
  [/^(polarstereographic(variant[ab])?|stereographic(north|south)pole)$/, as("stere", polar)],
  [/^stereographic$/, as("stere")],
  [/^(oblique|double)stereographic$/, as("sterea")],
  [/^lambertazimuthalequalarea$/, as("laea")],
  [/^lambertazimuthalequalareaspherical$/, as("laea", authalic)],
  [/^(lambert)?cylindricalequalarea$/, as("cea", trueAt)],
  [/^lambertcylindricalequalareaspherical$/, as("cea", (p) => authalic(trueAt(p)))],
  [/^behrmann$/, as("cea", (p) => trueAt({ lat_1: 30, ...p }))],
  [/^(equirectangular|platecarree|equidistantcylindrical(spherical)?)$/, as("eqc", trueAt)],
  [
    /^(hotineobliquemercator(varianta|azimuthnaturalorigin)?|rectifiedskeworthomorphicnaturalorigin)$/,
    as("omerc", (p) => ({ gamma: p.alpha, ...p, no_uoff: 1 })),
  ],
  [
    /^(hotineobliquemercator(variantb|azimuthcenter)|rectifiedskeworthomorphiccenter|obliquemercator)$/,
    obliqueFromCentre,
  ],
  [/^swissobliquecylindrical$/, as("somerc")],
  [/^labordeobliquemercator$/, as("labrd", ({ alpha, ...p }) => ({ ...p, azi: alpha }))],
  [/^krovak(northorientated)?$/, krovak],
  [/^cassini(soldner)?$/, as("cass")],
  [/^(american)?polyconic$/, as("poly")],
  [/^(modified)?azimuthalequidistant$/, as("aeqd")],
  [/^equidistantconic$/, as("eqdc")],
  [/^(colombiaurban|igacplanocartesiano)$/, as("col_urban", ({ h, ...p }) => ({ ...p, h_0: h }))],
  [/^newzealandmapgrid$/, as("nzmg")],
  [/^gaussschreibertransversemercator$/, as("gstmerc")],
  [/^geostationarysatellite(sweepy)?$/, as("geos")],
  [/^geostationarysatellitesweepx$/, as("geos", (p) => ({ ...p, sweep: 1 }))],
  [/^bonne$/, as("bonne", ({ lat_0, lat_1 = lat_0, ...p }) => ({ ...p, lat_1 }))],
  [/^(orthographic(spherical)?|local|localorthographic)$/, as("ortho")],
  [/^gnomonic$/, as("gnom")],
  [/^sinusoidal$/, as("sinu")],
  [/^mollweide$/, as("moll")],
  [/^robinson$/, as("robin")],
  [/^millercylindrical$/, as("mill", authalic)],
  [/^vandergrinteni?$/, as("vandg", authalic)],
  [/^equalearth$/, as("eqearth")],
  [/^eckertiv$/, as("eck4")],
  [/^eckertvi$/, as("eck6")],
  [/^naturalearth$/, as("natearth")],
  [/^winkeltripel$/, as("wintri")],
  [/^(interrupted)?goodehomolosine$/, as("igh", homolosine)],
];

/** Throws if there is none. The function takes what `parameterCalled` names, in degrees and metres. */
export function methodCalled(name: string): Method {
  const method = METHODS.find(([pattern]) => pattern.test(plainName(name)))?.[1];
  if (!method) throw declined(`its projection method, ${quote(name)}, is not supported`);
  return ({ lat_false, ...given }) => {
    const projected = method(given);
    if (lat_false !== undefined) projected.parameters.lat_0 = lat_false;
    return projected;
  };
}
