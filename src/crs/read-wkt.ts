/* Reads a CRS from well-known text: WKT1 as GDAL and ESRI write it, and WKT2. */
import { quote } from "../errors.ts";
import { EARTH_RADIUS, RADIANS } from "./crs.ts";
import { type Definition, declined, type Parameters } from "./definition.ts";
import { kindOf, methodCalled, parameterCalled, plainName } from "./named-methods.ts";
import { nameOfLength } from "./units.ts";

interface Node {
  keyword: string;
  values: string[];
  nodes: Node[];
  text: string;
}

/** ESRI puts a vertical CRS after the other, so there may be several. */
function treesOf(text: string): Node[] {
  const open: (Node & { start: number })[] = [{ keyword: "", values: [], nodes: [], text, start: 0 }];
  for (const found of text.matchAll(/"((?:[^"]|"")*)"|(\w+)\s*[[(]|([\])])|[^\s,"[\]()]+/g)) {
    const [{ index: start }, [word, quoted, keyword, end]] = [found, found];
    const node = open.at(-1) as (typeof open)[0];
    if (keyword) open.push({ keyword: keyword.toUpperCase(), values: [], nodes: [], text: "", start });
    else if (!end) node.values.push(quoted ?? word);
    else if (open.length === 1) throw declined("its WKT closes a bracket that it did not open");
    else {
      open.pop();
      open[open.length - 1].nodes.push({ ...node, text: text.slice(node.start, start + 1) });
    }
  }
  if (open.length > 1) throw declined("its WKT is cut short");
  return open[0].nodes;
}

const all = (node: Pick<Node, "nodes"> | undefined, keywords: string): Node[] =>
  node?.nodes.filter(({ keyword }) => keywords.split(" ").includes(keyword)) ?? [];
const first = (node: Pick<Node, "nodes"> | undefined, keywords: string): Node | undefined => all(node, keywords)[0];

const GEOGRAPHIC = "GEOGCS GEOGCRS GEODCRS GEOGRAPHICCRS GEODETICCRS BASEGEOGCRS BASEGEODCRS";
const PROJECTED = "PROJCS PROJCRS PROJECTEDCRS";
const VERTICAL = "VERT_CS VERTCS VERTCRS VERTICALCRS";

/** In metres or radians. */
function unitOf(node: Node | undefined): number | undefined {
  const unit = first(node, "UNIT LENGTHUNIT ANGLEUNIT SCALEUNIT");
  return unit && Number(unit.values[1]);
}

const axesOf = (crs: Node | undefined): Node[] => all(crs, "AXIS");
const unitOfAxes = (crs: Node | undefined): number | undefined => unitOf(crs) ?? unitOf(axesOf(crs)[0]);

/** Writers round the radians in a degree. */
const inDegrees = (radians = RADIANS): number => Number((radians / RADIANS).toPrecision(7));

function codeOf(node: Node | undefined): number | undefined {
  const id = all(node, "AUTHORITY ID").find(({ values }) => values[0].toUpperCase() === "EPSG");
  return Number(id?.values[1]) || undefined;
}

/** WKT2 binds a CRS to WGS 84 by a transformation, where WKT1 has TOWGS84. */
function shiftOf(bound: Node): number[] {
  const transformation = first(bound, "ABRIDGEDTRANSFORMATION");
  const [method = ""] = first(transformation, "METHOD")?.values ?? [];
  const target = first(bound, "TARGETCRS")?.nodes[0]?.values[0] ?? "";
  if (
    !/^(geocentrictranslation|positionvector|coordinateframe)/.test(plainName(method)) ||
    !/WGS.?(19)?84/.test(target)
  )
    throw declined(`its transformation to ${quote(target)}, ${quote(method)}, is not supported`);
  const stated = (name: string): number | undefined => {
    const found = all(transformation, "PARAMETER").find(({ values }) => plainName(values[0]) === name);
    return found && Number(found.values[1]);
  };
  const turn = /^coordinate/i.test(method) ? -1 : 1;
  return [
    ...[..."xyz"].map((axis) => stated(`${axis}axistranslation`) ?? Number.NaN),
    ...[..."xyz"].map((axis) => turn * (stated(`${axis}axisrotation`) ?? 0)),
    Number((((stated("scaledifference") ?? 1) - 1) * 1e6).toFixed(8)),
  ];
}

/** The CRSs that compound and bound ones are made of. */
function partsOf(node: Node, bound?: Node): (Node & { bound?: Node })[] {
  if (/^COMP(D_CS|OUNDCRS)$/.test(node.keyword)) return node.nodes.flatMap((part) => partsOf(part, bound));
  const source = node.keyword === "BOUNDCRS" && first(node, "SOURCECRS")?.nodes[0];
  return source ? partsOf(source, node) : [{ ...node, bound }];
}

/** GDAL and ESRI give WKT1's prime meridian in degrees, where the standard has the CRS's own unit. */
function meridianOf(base: Node): number {
  const meridian = first(base, "PRIMEM PRIMEMERIDIAN");
  const value = Number(meridian?.values[1] ?? 0);
  if (base.keyword !== "GEOGCS") return value * inDegrees(unitOf(meridian) ?? unitOfAxes(base));
  const PARIS_IN_GRADS = 2.5969213;
  return Math.abs(value - PARIS_IN_GRADS) < 1e-6 ? 0.9 * value : value;
}

function projectionOf(crs: Node, base: Node, unit: number): ReturnType<ReturnType<typeof methodCalled>> {
  const conversion = first(crs, "CONVERSION") ?? crs;
  const [name] = first(conversion, "PROJECTION METHOD")?.values ?? [];
  if (!name) throw declined("it names no projection");
  // Some leave out the extension that tells Web Mercator from the true one.
  const isWeb = name === "Mercator_1SP" && /pseudo.?mercator|google.*mercator|web.mercator/i.test(crs.values[0]);
  const method = methodCalled(isWeb ? "Mercator_Auxiliary_Sphere" : name);
  const parameters: Parameters = {};
  for (const parameter of all(conversion, "PARAMETER")) {
    const key = parameterCalled(parameter.values[0]);
    const own = unitOf(parameter);
    const factors = { angle: inDegrees(own ?? unitOfAxes(base)), length: own ?? unit, ratio: own ?? 1 };
    parameters[key] = Number(parameter.values[1]) * factors[kindOf(key)];
  }
  return method(parameters);
}

function directionsOf(crs: Node): string | undefined {
  const axes = axesOf(crs).slice(0, 2);
  const directions = axes.map(({ values }) => values[1]?.[0].toLowerCase()).join("");
  if (axes.length === 2 && unitOf(axes[0]) !== unitOf(axes[1])) throw declined("its axes have unlike units");
  // Round a pole, both run north or south, each along its own meridian.
  return /^(nn|ss|oo|uu)$/.test(directions) ? "en" : directions || undefined;
}

export interface Wkt {
  /** Or a PROJ string, where GDAL has put one to say what WKT1 cannot. */
  definition: Definition | string;
  heightUnit?: string;
  /** The code that it claims. */
  epsg?: number;
  /** Its horizontal part, if that is WKT1. */
  text?: string;
}

export function readWkt(text: string): Wkt {
  const parts = { nodes: treesOf(text).flatMap((node) => partsOf(node)) };
  const crs: (typeof parts.nodes)[0] | undefined = first(parts, `${PROJECTED} ${GEOGRAPHIC}`);
  const geographic = crs === first(parts, GEOGRAPHIC);
  if (!crs || first(crs, "DERIVINGCONVERSION") || (geographic && /cartesian/i.test(first(crs, "CS")?.values[0] ?? "")))
    throw declined(`${quote(parts.nodes[0]?.values[0] ?? text)} is neither a geographic nor a projected CRS`);
  const stated = {
    heightUnit: nameOfLength(unitOfAxes(first(parts, VERTICAL) ?? first(crs, VERTICAL)) ?? unitOf(axesOf(crs)[2])),
    epsg: codeOf(crs),
    text: crs.keyword.endsWith("CS") ? crs.text : undefined,
  };
  const extension = all(crs, "EXTENSION").find(({ values }) => values[0] === "PROJ4");
  if (extension) return { ...stated, definition: extension.values[1] ?? "" };

  const base = geographic ? crs : first(crs, GEOGRAPHIC);
  const datum = first(base, "DATUM GEODETICDATUM TRF ENSEMBLE");
  const ellipsoid = first(datum, "SPHEROID ELLIPSOID");
  if (!base || !datum || !ellipsoid) throw declined("it has no ellipsoid");
  const [grid] = first(datum, "EXTENSION")?.values.slice(1) ?? [];
  if (grid && !grid.startsWith("@") && !codeOf(datum)) throw declined(`its datum needs the grid ${quote(grid)}`);
  const unit = geographic ? inDegrees(unitOfAxes(crs)) : (unitOfAxes(crs) ?? 1);
  const projected = geographic ? { method: "longlat", parameters: {} } : projectionOf(crs, base, unit);
  const definition = {
    ...projected,
    a: Number(ellipsoid.values[1]) * (unitOf(ellipsoid) ?? 1),
    rf: Number(ellipsoid.values[2]),
    meridian: meridianOf(base),
    unit,
    axes: directionsOf(crs) ?? projected.axes ?? "en",
    shift: crs.bound ? shiftOf(crs.bound) : grid === "@null" ? [] : first(datum, "TOWGS84")?.values.map(Number),
    datum: { geographic: codeOf(base), code: codeOf(datum), name: datum.values[0] },
  };
  // ESRI's orthographic projection, unlike the others', is of a sphere.
  if (/"Orthographic( \(Spherical\)"|".*"Longitude_Of_Center")/s.test(crs.text) && definition.rf) {
    if (definition.a !== EARTH_RADIUS) throw declined("ESRI's orthographic projection is supported only on WGS 84");
    return { ...stated, definition: { ...definition, rf: 0, shift: [] } };
  }
  return { ...stated, definition };
}
