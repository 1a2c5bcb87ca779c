import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { writeCatalog } from "../support/catalog.ts";
import { box, collection, pixelBox } from "../support/features.ts";
import { inter, useFiles } from "../support/library.ts";
import { seeded } from "../support/random.ts";
import { serveLogged } from "../support/server.ts";

const { at, load, written } = useFiles();
const zones = (...entries) => inter.VectorLayer(collection(entries, 32631));
/** 0 is nodata. */
const small = () => load({ width: 4, bands: [Uint8Array.of(1, 2, 2, 9, 0, 4, 4, 9, 7, 7, 7, 7)], nodata: 0 }).freeze();
inter.configure({ logLevel: "CRITICAL" });

test("each zone has its fields and all its valid pixels, and one with none has nulls", async () => {
  const given = zones(
    [pixelBox(0, 0, 3, 2), { name: "a", mean_b1: "old" }],
    [pixelBox(2, 0, 9, 1)],
    [pixelBox(50, 0, 1, 1)],
    [null],
  );
  const rows = await small().zonalStats(given, {
    stats: ["count", "sum", "mean", "std", "min", "max", "median", "p10", "majority"],
  });
  expect(rows.map(Object.values)).toEqual([
    ["a", "old", 5, 13, 2.6, expect.closeTo(1.2, 12), 1, 4, 2, 1.4, 2],
    [null, null, 2, 11, 5.5, 3.5, 2, 9, 5.5, 2.7, 2],
    ...Array(2).fill([null, null, 0, ...Array(8).fill(null)]),
  ]);
  expect(Object.keys(rows[0]).slice(0, 3)).toEqual(["name", "mean_b1_2", "count_b1"]);
  expect(rows.warnings[0]).toMatch(/1 partly outside.*1 wholly outside.*1 with no geometry/);
});

test("coverage weighs a pixel by its share", async () => {
  const [row] = await small().zonalStats(zones([pixelBox(0.75, 0, 1.25, 0.5)]), {
    weights: "coverage",
    stats: ["count", "mean"],
  });
  expect(row).toEqual({ count_b1: expect.closeTo(0.625, 8), mean_b1: expect.closeTo(1.8, 8) });
});

test("the percentiles of a zone far larger than its memory are exact", async () => {
  const values = Float32Array.from({ length: 1300 * 1100 }, seeded(3));
  const sorted = values.toSorted();
  const [row] = await load({ width: 1300, bands: [values] }).zonalStats(zones([pixelBox(0, 0, 1300, 1100)]), {
    stats: ["median", "p100", "p0"],
    ram: 8,
  });
  expect(Object.values(row)).toEqual([(sorted[714_999] + sorted[715_000]) / 2, sorted.at(-1), sorted[0]]);
});

test("a global operator sees the whole image, whatever the zones", async () => {
  const labels = load({ width: 600, bands: [Uint8Array.from({ length: 1200 }, (_, p) => (p % 600) / 100)] }).labelcc(
    0,
    0,
  );
  expect([...(await labels.zonalStats(zones([pixelBox(520, 0, 9, 2)]), { stats: ["min"] }))]).toEqual([
    { min_label: 6 },
  ]);
});

test("sample, areaByClass, clip, mask and rasterize", async () => {
  const points = zones([
    {
      type: "MultiPoint",
      coordinates: [
        [360035, 4829999],
        [360001, 4829985],
      ],
    },
    { n: 1 },
  ]);
  expect([...(await small().sample(points))]).toEqual([
    { n: 1, b1: 9 },
    { n: 1, b1: null },
  ]);
  const crops = zones([pixelBox(1, 0, 2, 2), { crop: "wheat" }], [pixelBox(2, 1, 2, 1), { crop: "barley" }]).freeze();
  const classes = small().rasterize(crops, "crop");
  // UTM's scale is 0.99984 there.
  expect([...(await classes.areaByClass())]).toEqual([
    { class: 1, class_name: "barley", pixels: 2, area: expect.closeTo(200.06, 1) },
    { class: 2, class_name: "wheat", pixels: 3, area: expect.closeTo(300.1, 1) },
  ]);
  const clipped = await written(small().clip(crops));
  expect([clipped.corner, [...clipped.bands[0]]]).toEqual([
    [360010, 4830000],
    [2, 2, 0, 4, 4, 9],
  ]);
  expect(
    (
      await small()
        .mask(crops.filterOn("crop", "=", "barley"))
        .stats()
    )[0].sum,
  ).toBe(13);
  const copy = inter.fromJSON(JSON.stringify(classes));
  expect((await new Function("inter", `return ${copy.toCode()}`)(inter).stats())[0].sum).toBe(8);
});

test("features across the antimeridian, and far larger than a projection, find their pixels", async () => {
  const globe = load({
    width: 360,
    bands: [Uint16Array.from({ length: 720 }, (_, p) => p % 360)],
    epsg: 4326,
    corner: [-180, 2],
    size: 1,
  });
  const [row] = await globe.zonalStats(box(178, 0, -179, 1), { stats: ["count", "sum"] });
  expect(row).toEqual({ count_b1: 3, sum_b1: 358 + 359 });
  const rows = await small().zonalStats(collection([[box(-180, -90, 180, 90)], [box(-179, -50, -170, 50)]]), {
    stats: ["count"],
  });
  expect(rows.map(Object.values)).toEqual([[11], [0]]);
});

const scene = (id, datetime, values, more = {}) => ({
  id,
  properties: { datetime },
  assets: { v: { width: 2, bands: [Uint16Array.from(values)], nodata: 0, ...more } },
});
const catalog = writeCatalog(at(), {
  dated: [
    scene("a", "2020-01-01T23:00:00Z", [2, 0]),
    scene("b", "2020-01-01T23:30:00Z", [5, 4]),
    scene("c", "2020-12-31T01:00:00Z", [0, 0]),
    scene("d", "2022-07-02T12:00:00Z", [8, 16]),
    scene("far", "2021-03-01T12:00:00Z", [1, 1], { corner: [390000, 4830000] }),
  ],
  scaled: [0.1, 0.01].map((scale, i) =>
    scene(`s${i}`, `202${i}-01-01T00:00:00Z`, [100, 100], {
      stac: { "raster:bands": [{ scale, data_type: "uint16" }] },
    }),
  ),
});
inter.configure({ catalog });
const dated = inter.ImageCollection("dated").freeze();
const both = collection([[pixelBox(0, 0, 2, 1), { name: "f" }]], 32631);

test("a series runs the steps on each day's mosaic, and an operand of the same scenes follows", async () => {
  const squares = dated.process().math("*", dated.process());
  expect([...(await squares.timeSeries(both))]).toEqual([
    { date: "2020-01-01", name: "f", mean_v: 10 },
    { date: "2020-12-31", name: "f", mean_v: null },
    { date: "2022-07-02", name: "f", mean_v: 160 },
  ]);
  const anomaly = dated.process().math("-", dated.process().composite("mean"));
  expect((await anomaly.timeSeries(both)).map(({ mean_v }) => mean_v)).toEqual([-4.5, null, 4.5]);
  const scaled = await inter.ImageCollection("scaled").process().timeSeries(both);
  expect(scaled.map(({ mean_v }) => mean_v)).toEqual([10, 1]);
  await expect(dated.median().timeSeries(both)).rejects.toThrow("has been reduced over its dates already");
});

test.for([
  ["median", [34, 136]],
  ["p25", [19, 76]],
  ["count", [2, 2]],
  ["trend", [(60 * 365.25) / 913, (240 * 365.25) / 913]],
])("composite(%s) reduces the steps' results", async ([method, expected]) => {
  const { bands } = await written(dated.process().math("^", 2).composite(method).clip(both), { values: true });
  expect([...bands[0]]).toEqual(expected.map((value) => expect.closeTo(value, 4)));
});

test("a collection is filtered on a season, and on the shape of features", async () => {
  const ids = async (scenes) => (await scenes.scenes()).map(({ id }) => id).join("");
  const [near, far] = [
    [360005, 4829995],
    [390005, 4829995],
  ];
  const around = { type: "LineString", coordinates: [near, [near[0], 4829000], [399000, 4829000], [399000, 4831000]] };
  expect(
    await Promise.all(
      [
        dated.filterOnMonth(12, 1),
        dated.filterOnDayOfYear(366),
        dated.filterOnGeometry(zones([around])),
        dated.filterOnGeometry(zones([{ type: "Point", coordinates: far }])),
      ].map(ids),
    ),
  ).toEqual(["abc", "c", "abcd", "far"]);
});

test("only the blocks that zones touch are read", async () => {
  const { url, log } = await serveLogged(at());
  const { name, bytes } = await load({
    width: 2048,
    bands: [Uint16Array.from({ length: 2048 ** 2 }, seeded(1)).map((_, p) => Math.imul(p, p) >>> 9)],
  }).write(at("tiled.tif?&gdal:co:BLOCKXSIZE=256&gdal:co:BLOCKYSIZE=256&gdal:co:COMPRESS=NONE"), { overviews: "none" });
  await inter
    .loadLocalRaster(url + name.split("/").at(-1))
    .zonalStats(zones([pixelBox(600, 600, 20, 20)], [pixelBox(1800, 1800, 20, 20)]));
  expect(log.reduce((sum, entry) => sum + entry.bytes, 0)).toBeLessThan((3 * bytes) / 64);
});

test("a chart is SVG, in which users' text stays text", async () => {
  const rows = ["<b>&", "two"].flatMap((name, i) =>
    [1, 2, 3].map((month) => ({ date: `2020-0${month}-01`, name, value: month * i })),
  );
  await (await inter.chart(rows, { title: "<script>" })).write(at("chart.svg"));
  const svg = readFileSync(at("chart.svg"), "utf8");
  expect([svg.match(/<circle/g).length, svg.includes("&lt;b&gt;&amp;"), svg.includes("<script")]).toEqual([
    6,
    true,
    false,
  ]);
  const counts = await Promise.all([
    inter.chart(rows, { x: "name", y: "value" }),
    inter.chart(small().histogram(undefined, { bins: 5 })),
  ]);
  expect(counts.map((chart) => chart.svg.match(/<rect/g).length)).toEqual([6, 5]);
  await expect(inter.chart(rows, { y: "values" })).rejects.toThrow('Did you mean "value"');
});

test("a ring round a pole holds it", async () => {
  const cap = load({ width: 360, bands: [new Uint8Array(3600)], epsg: 4326, corner: [-180, -80], size: 1 });
  const ring = Array.from({ length: 73 }, (_, i) => [-180 + 5 * (i % 72), -87]);
  const [row] = await cap.zonalStats({ type: "Polygon", coordinates: [ring] }, { stats: ["count"] });
  expect(row).toEqual({ count_b1: 3 * 360 });
});

test("by coverage, a class's pixels are the sum of their shares", async () => {
  const zone = collection([[pixelBox(0.5, 0.5, 2, 2)]], 32631);
  const [{ pixels }] = await load({ width: 4, bands: [new Uint8Array(16)] }).areaByClass(zone, { weights: "coverage" });
  expect(pixels).toBeCloseTo(4, 6);
});
