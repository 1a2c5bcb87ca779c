/* Features against GDAL, rasterstats, exactextract, Orfeo ToolBox and NumPy. */
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { otb, rasterbook } from "../support/command.ts";
import { collection, pixelBox } from "../support/features.ts";
import { inter, useFiles } from "../support/library.ts";
import { data, gdalBand, gdalInfo, run, sceneFile } from "../support/peers.ts";
import { seeded } from "../support/random.ts";
import { differences, writeTiff } from "../support/tiff.ts";

const { at, written } = useFiles();
const RED = sceneFile("S2B_30TYP_20181023_L2A", "B04");
const COMMUNES = data("vectors/COMMUNE_32xxx.geojson");
const python = (...args) => JSON.parse(run(process.env.PYTHON ?? "python3", "test/support/zones.py", args));
const near = (value, digits = 8) =>
  value === null ? null : expect.closeTo(value, digits - Math.max(0, Math.ceil(Math.log10(Math.abs(value) || 1))));
const band = (path, number = 1) => gdalBand(path, number, at("band.raw"));
const geoJsonBy = (path) => JSON.parse(run("ogr2ogr", "-f", "GeoJSON", "-dim", "XY", "/vsistdout/", path)).features;
inter.configure({ logLevel: "CRITICAL" });

function save(name, json) {
  writeFileSync(at(name), JSON.stringify(json));
  return at(name);
}

async function expectAsGdalBurns(image, vector, field) {
  run("gdal_create", "-q", "-if", image, "-ot", "Float64", "-burn", 0, at("burnt.tif"));
  run("gdal_rasterize", "-q", "-a", field, vector, at("burnt.tif"));
  const { bands } = await written(inter.loadLocalRaster(image).rasterize(vector, field).unmask(0));
  expect([bands[0].some(Boolean), differences(bands[0], band(at("burnt.tif")))]).toEqual([true, 0]);
}

test("communes burn as in gdal_rasterize", () => expectAsGdalBurns(RED, COMMUNES, "POPULATION"));

test.for(["Polygon", "MultiPolygon", "LineString", "MultiPoint"])(
  "random shapes burn as in gdal_rasterize, on pixels' centres and edges too: %s",
  async (type) => {
    const random = seeded(type.length);
    const image = writeTiff(at("blank.tif"), { width: 600, bands: [new Uint8Array(600 * 300)], size: 8 });
    const features = Array.from({ length: 300 }, (_, i) => {
      const [x, y, step] = [620 * random() - 20, 320 * random() - 20, i % 2 ? 0.5 : 1e-4];
      const corner = () => [x + 25 * random(), y + 25 * random()].map((one) => step * Math.round(one / step));
      const [a, b, c] = [corner(), corner(), corner()];
      const corners = i % 3 ? [a, b, c, corner()] : [a, [b[0], a[1]], b, [a[0], b[1]]];
      const ring = (points) => [...points, points[0]].map(([column, row]) => [360000 + 8 * column, 4830000 - 8 * row]);
      const [outer, other] = [ring(corners), ring([corner(), corner(), corner()])];
      return [
        { type, coordinates: { Polygon: [outer, other], MultiPolygon: [[outer], [other]] }[type] ?? outer },
        { n: i + 1 },
      ];
    });
    await expectAsGdalBurns(image, save("random.geojson", collection(features, 32631)), "n");
  },
);

test("statistics of communes equal rasterstats'", async () => {
  const stats = ["count", "sum", "mean", "std", "min", "max", "median", "majority", "p10"];
  const theirs = python("by_rasterstats", RED, COMMUNES, ...stats.map((name) => name.replace("p10", "percentile_10")));
  const rows = await inter.loadLocalRaster(RED).zonalStats(COMMUNES, { stats });
  expect(rows.map((row) => Object.values(row).slice(-stats.length))).toEqual(
    theirs.map((row) => stats.map((name) => near(row[name.replace("p10", "percentile_10")]))),
  );
});

test("weighted statistics equal exactextract's, which keeps its shares in float32", async () => {
  const image = at("distinct.tif");
  await inter.loadLocalRaster(RED).cast("float64").smooth(1.3).write(image);
  const [ours, names] = [
    ["count", "sum", "mean", "std", "min", "max", "median"],
    ["count", "sum", "mean", "stdev", "min", "max", "median"],
  ];
  const rows = await inter.loadLocalRaster(image).zonalStats(COMMUNES, { stats: ours, weights: "coverage" });
  expect(rows.map((row) => Object.values(row).slice(-ours.length))).toEqual(
    python("by_exactextract", image, COMMUNES, ...names).map((row) => names.map((name) => near(row[name], 6))),
  );
});

test("series and composites of 68 acquisitions equal NumPy's", async () => {
  const [items, parcels] = [data("slovenia/items.json"), data("slovenia/parcels.gpkg")];
  const ndvi = inter.ImageCollection(items).process().mask("cloud == 0").band("ndvi").freeze();
  const rows = await ndvi.timeSeries(parcels, { stats: ["mean", "p90"] });
  expect(rows.map(({ date, mean_ndvi, p90_ndvi }) => [date, mean_ndvi, p90_ndvi])).toEqual(
    python("series", items, parcels).map(([date, ...own]) => [date, ...own.map((one) => near(one))]),
  );
  for (const [method, expected] of Object.entries(python("composites", items)))
    expect([method, differences((await written(ndvi.composite(method))).bands[0], expected, 1e-6)]).toEqual([
      method,
      0,
    ]);
});

test("ZonalStatistics and Rasterization give Orfeo ToolBox's results", () => {
  const [image, zones] = [at("filled.tif"), at("zones.shp")];
  rasterbook("unmask", "-in", RED, "-out", image);
  run("ogr2ogr", "-t_srs", "EPSG:32630", zones, COMMUNES);
  const both = (application, args, ending) =>
    [rasterbook, otb].map((program, i) => {
      program(application, args, at(`out${i}.${ending}`));
      return at(`out${i}.${ending}`);
    });
  const expectSameRows = ([ours, theirs]) => {
    const numbers = (path) =>
      geoJsonBy(path)
        .map(({ properties }) => ["count", "mean_0", "stdev_0", "min_0", "max_0"].map((name) => properties[name]))
        .filter(([count], i, all) => count > 0 && all.findIndex(([other]) => other === count) === i)
        .sort();
    expect(numbers(ours)).toEqual(numbers(theirs).map((row) => row.map((value) => near(value))));
  };
  const measuring = ["-in", image, "-inbv", 0, "-inzone.vector.in", zones];
  expectSameRows(both("ZonalStatistics", [...measuring, "-out.vector.filename"], "shp"));
  const xml = both("ZonalStatistics", [...measuring, "-out", "xml", "-out.xml.filename"], "xml").map((path) =>
    readFileSync(path, "utf8").replace(/\d+\.\d+/g, (text) => String(Number(Number(text).toPrecision(6)))),
  );
  expect(xml[0].split("\n").sort()).toEqual(xml[1].split("\n").sort());
  const burning = ["-in", zones, "-mode", "attribute", "-mode.attribute.field", "POPULATION"];
  for (const [application, args] of [
    [
      "ZonalStatistics",
      ["-in", image, "-inzone.vector.in", zones, "-out", "raster", "-out.raster.bv", -1, "-out.raster.filename"],
    ],
    ["Rasterization", ["-in", zones, "-spx", 30, "-spy", -30, "-background", 7, "-out"]],
    ["Rasterization", [...burning, "-im", image, "-out"]],
  ]) {
    const paths = both(application, args.flat(), "tif");
    const last = gdalInfo(paths[1]).bands.length;
    expect([application, gdalInfo(paths[0]).size, differences(...paths.map((path) => band(path, last)), 1e-3)]).toEqual(
      [application, gdalInfo(paths[1]).size, 0],
    );
  }
  expectSameRows(
    both(
      "ZonalStatistics",
      [
        "-in",
        image,
        "-inzone",
        "labelimage",
        "-inzone.labelimage.in",
        at("out1.tif"),
        "-inzone.labelimage.nodata",
        0,
        "-out.vector.filename",
      ],
      "shp",
    ),
  );
});

test("ExtractROI keeps the pixels that the features' extent reaches", () => {
  const image = writeTiff(at("plain.tif"), { width: 50, bands: [new Uint8Array(2500)] });
  rasterbook(
    "ExtractROI",
    "-in",
    image,
    "-mode",
    "fit",
    "-mode.fit.vect",
    save("part.geojson", collection([[pixelBox(1.2, 3, 14.5, 6)]], 32631)),
    "-out",
    at("part.tif"),
  );
  expect(gdalInfo(at("part.tif"))).toMatchObject({ size: [15, 6], geoTransform: [360010, 10, 0, 4829970, 0, -10] });
});

const ring = (x, size) => [
  [x, 45, 9],
  [x + size, 45, 9],
  [x + size, 45 + size, 9],
  [x, 45 + size, 9],
  [x, 45, 9],
];
const hole = [
  [2.1, 45.1, 9],
  [2.1, 45.2, 9],
  [2.2, 45.2, 9],
  [2.1, 45.1, 9],
];
const GEOMETRIES = {
  polygons: [
    { type: "Polygon", coordinates: [ring(2, 0.5), hole] },
    { type: "MultiPolygon", coordinates: [[ring(3, 0.1)], [ring(4, 0.1)]] },
  ],
  lines: [
    { type: "LineString", coordinates: hole },
    { type: "MultiLineString", coordinates: [hole, ring(3, 0.1)] },
  ],
  points: [
    { type: "Point", coordinates: hole[0] },
    { type: "Point", coordinates: hole[1] },
  ],
};
/** Whatever the rings' direction, and whether or not a single part is wrapped. */
const essence = ({ geometry, properties: { label, size } }) => [
  label ?? null,
  size === undefined ? null : size && Number(size),
  geometry?.type.replace("Multi", ""),
  JSON.stringify(geometry?.coordinates ?? [])
    .match(/\[[^[\]]+\]/g)
    ?.map((point) =>
      JSON.parse(point)
        .slice(0, 2)
        .map((one) => one.toFixed(7))
        .join(),
    )
    .sort(),
];

test.for(Object.keys(GEOMETRIES))("%s pass from GDAL's files, and to GDAL, unchanged", async (kind) => {
  const given = collection([
    ...GEOMETRIES[kind].map((geometry, i) => [geometry, { label: `é${"x".repeat(100 * i)}`, size: 1.5 + i }]),
    [null, { label: null, size: null }],
  ]);
  const [source, expected] = [save("given.geojson", given), given.features.map(essence)];
  const inLambert = ["-t_srs", "EPSG:2154"];
  for (const [name, ...flags] of [
    ["a.shp", ...inLambert],
    ["b.shp.zip", "-lco", "ENCODING=UTF-8"],
    ["c.gpkg", ...inLambert, "-dim", "XYZM"],
    ["d.kml", "-f", "LIBKML"],
    ["e.geojson", ...inLambert],
  ]) {
    for (const file of [name, `out-${name}`]) rmSync(at(file), { force: true });
    run("ogr2ogr", ...flags, at(name), source);
    const layer = inter.VectorLayer(at(name));
    expect([name, (await layer.toGeoJSON()).features.map(essence)]).toEqual([name, expected]);
    await layer.write(at(`out-${name}`));
    const back = JSON.parse(run("ogr2ogr", "-f", "GeoJSON", "-t_srs", "EPSG:4326", "/vsistdout/", at(`out-${name}`)));
    expect([name, back.features.map(essence)]).toEqual([name, expected]);
  }
});

test("a GeoPackage's layers are named, and a Shapefile with no .prj asks for its CRS", async () => {
  run("ogr2ogr", "-nln", "all", at("two.gpkg"), COMMUNES);
  run("ogr2ogr", "-update", "-nln", "one", at("two.gpkg"), data("vectors/COMMUNE_32001.shp"));
  const rows = await inter.loadLocalRaster(RED).zonalStats(at("two.gpkg"));
  expect([rows.length, rows.warnings[0], await inter.VectorLayer(at("two.gpkg"), { layer: "one" }).count()]).toEqual([
    19,
    expect.stringContaining('the layers "all", "one"'),
    1,
  ]);
  run("ogr2ogr", at("bare.shp"), COMMUNES);
  rmSync(at("bare.prj"));
  await expect(inter.VectorLayer(at("bare.shp")).getExtent()).rejects.toThrow("states no CRS");
});

test("a GeoPackage's other layers are not lost, its open changes get a warning, and GDAL's KMZ is read", async () => {
  const given = save("two.geojson", collection([[pixelBox(0, 0, 2, 2)], [pixelBox(2, 0, 2, 2)]], 32631));
  for (const [i, name] of ["one", "two"].entries())
    run("ogr2ogr", i ? ["-update"] : [], "-nln", name, at("layers.gpkg"), given);
  await expect(inter.VectorLayer(given).write(at("layers.gpkg"))).rejects.toThrow('has the layers "one", "two"');
  writeFileSync(at("open.gpkg"), readFileSync(at("layers.gpkg")).fill(2, 18, 20));
  writeFileSync(at("open.gpkg-wal"), "changes");
  const { warnings } = await inter
    .loadLocalRaster(RED)
    .zonalStats(inter.VectorLayer(at("open.gpkg"), { layer: "one" }));
  expect(warnings.join()).toContain("-wal file");
  run("ogr2ogr", "-f", "LIBKML", at("linked.kmz"), given);
  expect(await inter.VectorLayer(at("linked.kmz")).count()).toBe(2);
});
