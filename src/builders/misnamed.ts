/* What to write in place of a method that does not exist. */
import { didYouMean, nearest } from "../errors.ts";

export type Kind = "inter" | "collection" | "chain" | "vector" | "map";

const TITLES: Record<Kind, string> = {
  inter: "inter",
  collection: "A collection",
  chain: "A chain",
  vector: "A VectorLayer",
  map: "A map",
};

/** Names from Earth Engine and Leaflet, and what does their work here. */
const FOREIGN: Record<Kind, Record<string, string>> = {
  inter: { Image: 'loadLocalRaster("scene.tif")', "FeatureCollection Geometry": 'VectorLayer("fields.gpkg")' },
  vector: {
    filter: 'filterOn("crop", "==", "maize")',
    size: "count()",
    "style paint": 'colorBy("crop"), or color("red")',
  },
  collection: {
    filterDate: 'filterOnDate("2023-06-01", "2023-08-31"), which includes the last day',
    filterBounds: 'filterOnGeometry(features), or filterOnGeoName("Toulouse")',
    "filter filterMetadata": 'filterOn("cloudcover", "<", 20)',
    select: 'process().bands("B04", "B03", "B02"), or median().band("B04")',
    mosaic: "process()",
    first: "limit(1).process()",
    size: "count()",
    reduce: 'composite("median")',
    "getInfo toList": "scenes()",
    map: "maskClouds(), or process() and then the operators",
  },
  chain: {
    select: 'band("B04"), or bands("B04", "B03", "B02")',
    normalizedDifference: 'ndvi(), or expression("(B03 - B08) / (B03 + B08)")',
    "add subtract multiply divide pow": 'math("*", 100), which also takes "+", "-", "/" and "^"',
    "gt gte lt lte eq neq": 'math(">", 0.3), which also takes ">=", "<", "<=", "==" and "!="',
    "updateMask selfMask": 'mask("B04 < 2000"), which also takes a chain',
    addBands: "stack(other)",
    "reduceRegion getInfo": "stats(extent)",
    reduceToVectors: "toGeoJSON(extent)",
    visualize: 'scale(min, max).colorScheme("viridis")',
    "toFloat toByte toInt float byte int": 'cast("float32")',
    "clipToCollection clipToBoundsAndScale": "clip(features)",
    reduceRegions: "zonalStats(features)",
    sampleRegions: "sample(points)",
    "filterDate filterBounds": "filterOnDate or filterOnGeoName on the collection, before process()",
  },
  map: {
    "setCenter setView": "leaflet.setView([latitude, longitude], zoom)",
    centerObject: "zoomToImageExtent(chain)",
    fitBounds: "zoomToExtent(extent)",
    getBounds: "getExtent()",
    "getZoom setZoom": "the property zoom",
  },
};

const plain = (name: string): string => name.replaceAll("_", "").toLowerCase();

/** `names` gives the methods of each kind. */
export function adviceOn(kind: Kind, name: string, names: (kind: Kind) => string[]): string {
  const has = (other: Kind): boolean => names(other).some((one) => plain(one) === plain(name));
  const [, own] = Object.entries(FOREIGN[kind]).find(([keys]) => plain(keys).split(" ").includes(plain(name))) ?? [];
  const advice = own
    ? ` Use ${own}.`
    : kind === "collection" && has("chain") && !has(kind)
      ? " Chains have it: first call process(), or a composite such as median()."
      : kind === "chain" && has("collection") && !has(kind)
        ? " Collections have it: call it before process()."
        : didYouMean(nearest(name, names(kind)));
  return `${TITLES[kind]} has no method ${name}.${advice}`;
}
