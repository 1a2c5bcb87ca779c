import { expect, test } from "vitest";
import { inter } from "../support/library.ts";

const s2 = () => inter.ImageCollection("S2");
const red = () => s2().process().band("B04");

test("calls change the object and return it, and copy branches", () => {
  const p = red();
  const branch = p.copy();
  expect(p.labelcc()).toBe(p);
  expect([p.mode, branch.mode, branch.hillshade().mode]).toEqual(["window", "tile", "tile"]);
});

test("a layer and a process keep what stood when they were made", () => {
  const collection = s2();
  const p = collection.process();
  const layer = p.toLayer();
  collection.limit(1);
  p.labelcc();
  expect([layer.mode, p.toJSON().source.limit]).toEqual(["tile", undefined]);
});

test("parameters go in order, by name, or both", () => {
  const expected = red().labelcc(255, 9, 8).toJSON();
  expect(red().labelcc({ omega: 9, connectivity: 8 }).toJSON()).toEqual(expected);
  expect(red().labelcc(undefined, 9, { connectivity: 8 }).toJSON()).toEqual(expected);
  expect(red().labelcc(255, 1, 8).parameter("omega", 9).toJSON()).toEqual(expected);
});

test("the mode parameter puts the hillshade in once, and takes it out", () => {
  const dem = inter.ImageCollection("DEM").process().parameter("mode", "hillshade").parameter("mode", "hillshade");
  expect(dem.parameter("azimuth", 90).toJSON().steps).toEqual([
    { op: "hillshade", params: { azimuth: 90, altitude: 45 } },
  ]);
  expect(dem.parameter("mode", "elevation").toJSON().steps).toEqual([]);
});

const VERSION_1 = {
  version: 1,
  source: {
    type: "collection",
    name: "S2",
    filters: [
      { type: "place", name: "Toulouse" },
      { type: "date", from: "2017-07-01", to: "2017-12-31" },
      { type: "field", field: "cloudcover", comparison: "<=", value: 0 },
    ],
    sort: { field: "cloudcover", ascending: true },
    limit: 100,
  },
  resampling: "bilinear",
  steps: [
    { op: "band", params: { band: "B04" } },
    { op: "labelcc", params: { alpha: 256, omega: 1024, connectivity: 4 } },
    { op: "colorScheme", params: { scheme: "random" } },
  ],
};

test("a chain is versioned JSON, and version 1 reads back whole", () => {
  const collection = s2()
    .filterOnGeoName("Toulouse")
    .filterOnDate(2017, 7, 1, 2017, 12, 31)
    .filterOn("cloudcover", "<=", 0);
  const p = collection
    .limit(100)
    .sort("cloudcover", true)
    .process()
    .resample("bilinear")
    .band("B04")
    .labelcc(256, 1024);
  expect(JSON.parse(JSON.stringify(p.colorScheme("random")))).toEqual(VERSION_1);
  expect(inter.fromJSON(`\ufeff${JSON.stringify(VERSION_1)}`).toJSON()).toEqual(VERSION_1);
});

const withStep = (step) => inter.fromJSON({ ...VERSION_1, steps: [step] });

test.each([
  [() => s2().process().band("B13"), 'Band "B13" is not in S2. Its bands are B01 … B12, B8A, SCL.'],
  [() => s2().process().band(0), "band must be a band's name, or its number from 1, not 0"],
  [() => s2().process().hillshade(), "hillshade needs one band, but S2 has 14"],
  [() => red().colorScheme("virdis"), 'There is no colour scheme "virdis". Did you mean "Viridis"'],
  [() => red().colorScheme("constructor"), 'There is no colour scheme "constructor". The schemes are random, dem'],
  [() => red().labelcc(-1), "labelcc: alpha must be a number of 0 or more, not -1."],
  [() => red().labelcc(1, Number.NaN), "omega must be a number of 0 or more, not NaN"],
  [() => red().labelcc("256"), 'alpha must be a number of 0 or more, not "256"'],
  [() => red().labelcc(1, 1, 6), "connectivity must be one of 4, 8, not 6"],
  [() => red().labelcc({ alpah: 1 }), /has no parameter "alpah".*alpha/],
  [() => red().labelcc(1, { alpha: 2 }), "alpha is given twice"],
  [() => red().modulo(), "divisor must be a number above 0, but none was given"],
  [() => red().opacity(0.5), "opacity must be a whole number from 0 to 255, not 0.5"],
  [() => red().scale(3, 3), "min and max must differ"],
  [() => red().parameter("mode", "slope"), 'mode must be one of "elevation", "hillshade", not "slope"'],
  [() => red().parameter("alpha", 1), 'This chain has no parameter "alpha"'],
  [() => s2().filterOnDate(2017, 2, 29, 2017, 3, 1), "The date 2017-02-29 is impossible: that month has 28 days."],
  [() => s2().filterOnDate("2017-13-01", "2018-01-01"), "months run from 1 to 12"],
  [() => s2().filterOnDate("2018-01-01", "2017-01-01"), "The first date, 2018-01-01, is after the last"],
  [() => s2().filterOnDate("01/07/2017", "2018-01-01"), '"01/07/2017" is not a date'],
  [() => s2().filterOn("cloudcover", "=<", 1), /comparison must be one of .* not "=<"/],
  [() => s2().limit(-1), "limit: the count must be a whole number of 0 or more"],
  [() => inter.configure({ catalogue: "x" }), 'configure has no option "catalogue"'],
  [() => inter.loadLocalRaster(7), "a name, a path, a URL, a File or a Blob, not 7"],
  [() => inter.fromJSON({ ...VERSION_1, version: 2 }), "This chain has version 2"],
  [() => inter.fromJSON({ version: 1, steps: [] }), '"source" is missing'],
  [() => inter.fromJSON("{"), "it is not JSON"],
  [() => withStep({ op: "lablecc" }), 'There is no operator "lablecc". Did you mean "labelcc"?'],
  [() => withStep({ op: "labelcc", params: { alpha: -1 } }), "alpha must be a number of 0 or more"],
])("a wrong call is refused at once, with the cause: %s", (call, message) => {
  expect(call).toThrow(message);
});

test("a refused call leaves the chain as it was", () => {
  const p = s2().process();
  expect(() => p.band("B13")).toThrow();
  expect(p.toJSON().steps).toEqual([]);
});
