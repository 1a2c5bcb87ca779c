/* One line on each call, for the editor. The operators' lines come from their definitions. */
import type { Kind } from "../builders/misnamed.ts";
import type { Operator } from "../definition/operator.ts";
import { operators } from "../registry/registry.ts";

export interface Help {
  name: string;
  /** The parameters in brackets, or nothing for a property. */
  signature: string;
  doc: string;
  gives?: Kind;
}

/** Per line: the call, what it gives, and its doc. */
function read(lines: string): Help[] {
  return lines
    .trim()
    .split("\n")
    .map((line) => {
      const [call, gives, doc] = line.split("|").map((part) => part.trim());
      const [, name, signature] = /^(\w+)(.*)$/.exec(call) as RegExpExecArray;
      return { name, signature, doc, gives: (gives || undefined) as Kind | undefined };
    });
}

function operatorHelp({ name, params, doc }: Operator): Help {
  const each = params.map((param) =>
    param.default === undefined
      ? param.name + (param.optional ? "?" : "")
      : `${param.name} = ${JSON.stringify(param.default)}`,
  );
  return { name, signature: `(${each.join(", ")})`, doc, gives: "chain" };
}

const CHAIN = read(`
    maskClouds() | chain | Leaves out of each Sentinel-2 scene what SCL calls cloud or shadow.
    resample(method) | chain | Reads the source by "nearest", "bilinear" or "cubic".
    parameter(name, value) | chain | Sets "mode", "resampling", or the last operator's parameter of that name.
    copy() | chain | A branch that later calls on this chain do not change.
    freeze() | chain | Makes the chain unchangeable: each call then gives a new one, frozen too.
    mode | | "tile", or "window" if an operator needs the whole view.
    toLayer() | | A snapshot for map.addLayer.
    toJSON() | | The chain as data.
    toCode() | | The JavaScript that builds the chain.
    getExtent() | | The promise of the box round the source.
    stats(extent?, options?) | | The promise of each band's count, min, max, mean, std and sum.
    histogram(extent?, options?) | | The promise of each band's edges and counts.
    zonalStats(features, { stats, weights, out }) | | The promise of a row for each feature, with <stat>_<band>.
    timeSeries(features, { stats, weights, out }) | | The promise of a row for each date and feature.
    sample(points, { out }) | | The promise of a row for each point, with each band's value.
    areaByClass(features?, { weights, out }) | | The promise of a row for each class in each feature, with its area in m².
    trainClassifier(samples, { field, attributes, colors, trees, seed }) | | The promise of a random forest, by pixel or by object.
    accuracy(reference, { field }) | | The promise of the confusion matrix, the accuracies and kappa.
    identify(longitude, latitude) | | The promise of the values, and the segment, at a point.
    exportImage(extent, zoom, name, options?) | | Writes an extent on the map's grid of a zoom.
    exportPixelsX(lonmin, latmin, lonmax, latmax, zoom) | | The width of an export.
    exportPixelsY(lonmin, latmin, lonmax, latmax, zoom) | | The height of an export.
    toGeoJSON(extent?, zoom?) | | The promise of the objects as polygons in WGS 84.
    write(name, options?) | | Writes the result on the source's own grid, as an image or as polygons.`);

export const HELP: Record<Kind, Help[]> = {
  inter: read(`
    Map(target?, options?) | map | A live map.
    ImageCollection(name) | collection | The scenes of "S2", "DEM", or the built-in "SAMPLE", "SAMPLE_DEM" and "SAMPLE_SEASON".
    loadLocalRaster(file, { nodata }) | chain | A chain on a stored file, a URL, a File or a Blob.
    VectorLayer(features, { layer, crs, x, y, encoding }) | vector | Points, lines or polygons, from a file or from GeoJSON.
    chart(rows, { x, y, type, color, title }) | | The promise of a chart of lines, bars or points, or of a histogram.
    saveModel(model, name) | | Stores what trainClassifier gave, as JSON.
    loadModel(name) | | The promise of a model that was saved.
    fromJSON(json) | chain | The chain that toJSON() saved.
    app(name, params) | | Runs an application of the command line, such as "BandMath".
    use(...modules) | | Loads modules, whose operators become methods of every chain.
    search(name) | | The promise of a place's extent.
    configure(settings) | | Sets the catalog, the folder, or offline mode.`),
  collection: read(`
    filterOnGeoName(name) | collection | Keeps the scenes over a place.
    filterOnGeometry(features) | collection | Keeps the scenes that touch one of some features.
    filterOnMonth(from, to) | collection | Keeps the scenes between two months of any year, both included.
    filterOnDayOfYear(from, to) | collection | Keeps the scenes between two days of any year, counted from 1.
    filterOnDate(from, to) | collection | Keeps the scenes between two days, both included.
    filterOn(field, comparison, value) | collection | Keeps the scenes whose field, such as "cloudcover", passes.
    sort(field, ascending = true) | collection | Orders the scenes. In a mosaic the first valid pixel wins.
    limit(count) | collection | Keeps the first scenes, after sorting.
    copy() | collection | A branch that later calls on this collection do not change.
    freeze() | collection | Makes the collection unchangeable: each call then gives a new one, frozen too.
    maskClouds() | collection | Leaves out of each Sentinel-2 scene what SCL calls cloud or shadow.
    process() | chain | Starts a chain on the mosaic of the scenes.
    composite(method) | chain | Starts a chain on the "median", "mean", "min", "max" or "count" at each pixel.
    median() | chain | Starts a chain on the median of the scenes at each pixel.
    mean() | chain | Starts a chain on the mean of the scenes at each pixel.
    min() | chain | Starts a chain on the least value at each pixel.
    max() | chain | Starts a chain on the greatest value at each pixel.
    count() | | The promise of the number of scenes.
    scenes() | | The promise of the list of scenes.`),
  vector: read(`
    filterOn(field, comparison, value) | vector | Keeps the features whose field passes.
    color(colour) | vector | Shows the features in one colour.
    colorBy(field) | vector | Colours the features by a field.
    colorScheme(scheme) | vector | The colours for that field.
    scale(min, max) | vector | Spreads the colours from min to max.
    opacity(opacity) | vector | From 0 to 255.
    copy() | vector | A branch that later calls on this layer do not change.
    freeze() | vector | Makes the layer unchangeable: each call then gives a new one, frozen too.
    attributes() | | The promise of the fields' names.
    distinct(field) | | The promise of a field's values, each once.
    count() | | The promise of the number of features.
    rows() | | The promise of each feature's fields.
    layers() | | The promise of the layers of a GeoPackage or an archive.
    getExtent() | | The promise of the box round the features.
    toGeoJSON() | | The promise of the features in WGS 84.
    write(name) | | Writes a .gpkg, .shp, .zip, .geojson, .kml or .csv.
    toLayer() | | A snapshot for map.addLayer.
    toJSON() | | The layer as data.
    toCode() | | The JavaScript that builds the layer.`),
  get chain() {
    return [...[...operators.values()].map(operatorHelp), ...CHAIN];
  },
  map: read(`
    addLayer(layer, options?) | | Puts a layer on top.
    removeLayer(layer) | | Removes a layer.
    clear() | | Removes every layer.
    zoomToExtent(extent) | | Goes to an extent, or to the promise of one.
    zoomToImageExtent(chain) | | Goes to a chain's source.
    getExtent() | | The view, as [[latmin, lonmin], [latmax, lonmax]].
    getChains() | | Each layer's chain, as the controls have left it.
    drawn | vector | What the user has drawn.
    samples | vector | The points that the user has clicked under Teach, each with its class.
    zoom | | The zoom level.
    leaflet | | The Leaflet map.
    idle() | | Resolves once every layer is drawn.
    shareLink(page?) | | The promise of an address that holds the view and the layers.
    openLink(link) | | Shows what a share link holds.
    remove() | | Frees the map.`),
};
