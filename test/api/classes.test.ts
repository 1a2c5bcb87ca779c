/* Training, predicting and checking, on images whose classes are known by construction. */
import { readFileSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { rasterbook } from "../support/command.ts";
import { collection, pixelBox } from "../support/features.ts";
import { inter, useFiles } from "../support/library.ts";
import { seeded } from "../support/random.ts";
import { differences, readTiff, writeTiff } from "../support/tiff.ts";

const { at, load, written } = useFiles();
inter.configure({ logLevel: "CRITICAL" });
const NAMES = ["bare", "crop", "water"];
/** Stripes of 20 columns. Only the second band tells their classes. */
const truth = Uint8Array.from({ length: 300 * 40 }, (_, p) => 1 + (Math.floor((p % 300) / 20) % 3));
const random = seeded(1);
const bands = [0, 1].map((tells) => Uint16Array.from(truth, (value) => 1000 * tells * value + 50 * random()));
const file = writeTiff(at("stripes.tif"), { width: 300, bands });
const image = inter.loadLocalRaster(file).freeze();
const boxes = (entries) =>
  collection(
    entries.map(([x, width, name]) => [pixelBox(x, 0, width, 10), { class: name }]),
    32631,
  );
const samples = boxes([0, 1, 2, 3, 4, 5].map((i) => [20 * i + 5, 10, NAMES[i % 3]]));

test("a forest by pixel is seeded, finds the telling band, and travels in a chain", async () => {
  const model = await image.trainClassifier(samples, { colors: { water: "blue" } });
  expect(model).toMatchObject({
    outOfBagAccuracy: 1,
    classes: NAMES.map((name, i) => ({ name, value: i + 1, samples: 200 })),
  });
  expect(model.importance.b2).toBeGreaterThan(0.85);
  expect(await image.trainClassifier(samples, { colors: { water: "blue" }, ram: 1 })).toEqual(model);
  expect((await image.trainClassifier(samples, { seed: 1 })).forest).not.toBe(model.forest);
  await inter.saveModel(model, at("model.json"));
  const chain = inter.fromJSON(JSON.stringify(image.predict(await inter.loadModel(at("model.json")))));
  expect(differences((await written(chain)).bands[0], truth)).toBe(0);
  rasterbook("predict", "-in", file, "-model", at("model.json"), "-out", at("classes.tif"));
  const read = inter.loadLocalRaster(at("classes.tif"));
  expect((await read.areaByClass()).map((row) => [row.class_name, row.pixels])).toEqual(
    NAMES.map((name) => [name, 4000]),
  );
});

test("a forest by object gives each segment a class, and polygons have its name and colour", async () => {
  const regions = image.mergeRegions(2000);
  const model = await regions.trainClassifier(samples, {
    attributes: ["STATS_Band2_Mean"],
    colors: { water: "#0000ff" },
  });
  expect(model.classes.map((one) => one.samples)).toEqual([2, 2, 2]);
  expect(differences((await written(regions.predict(model))).bands[0], truth)).toBe(0);
  const { features } = await regions.predict(model).toGeoJSON();
  const waters = features.filter(({ properties }) => Object.values(properties).includes("water"));
  expect(waters.map(({ properties }) => properties.color)).toEqual(Array(5).fill("#0000ff"));
  await expect(written(image.predict(model))).rejects.toThrow("is for objects");
});

test("the released model still predicts as its one tree says", async () => {
  const model = await inter.loadModel("test/released/model-1.json");
  const row = load({ width: 4, bands: [Uint8Array.of(0, 10, 11, 200)] });
  expect([...(await written(row.predict(model))).bands[0]]).toEqual([1, 1, 7, 7]);
});

test("accuracy follows from the confusion matrix", async () => {
  const reference = boxes([
    [0, 4, 1],
    [20, 1, 1],
    [22, 3, 2],
    [5, 2, 2],
    [900, 2, 2],
  ]);
  const found = await load({ width: 300, bands: [truth] }).accuracy(reference);
  expect(found).toMatchObject({
    count: 100,
    overall: 0.7,
    kappa: expect.closeTo(0.4),
    matrix: [
      [40, 10],
      [20, 30],
    ],
  });
  expect(found.classes.map(({ users, producers }) => [users, producers])).toEqual([
    [40 / 60, 0.8],
    [0.75, 0.6],
  ]);
  expect(found.warnings.join()).toContain("1 feature of 5 had no valid pixel");
});

test("what cannot be learnt or used is named", async () => {
  await expect(
    image.trainClassifier(
      boxes([
        [0, 5, "a"],
        [900, 5, "far"],
      ]),
    ),
  ).rejects.toThrow(/no valid sample of the class "far"/);
  await expect(image.trainClassifier(boxes([[0, 5, "a"]]))).rejects.toThrow("two classes or more");
  await expect(
    image.trainClassifier(
      boxes([
        [0, 5, 1.5],
        [20, 5, 2],
      ]),
    ),
  ).rejects.toThrow("has 1.5");
  const model = await image.trainClassifier(samples, { trees: 3 });
  await expect(written(image.band(1).predict(model))).rejects.toThrow("trained on the bands b1, b2");
  expect(() => image.predict({ ...model, version: 2 })).toThrow("version 2");
  await expect(written(image.predict({ ...model, forest: model.forest.slice(0, 8) }))).rejects.toThrow("damaged");
});

test("the applications train, classify and cluster", async () => {
  writeFileSync(at("samples.geojson"), JSON.stringify(samples));
  const keys = [
    "-io.vd",
    at("samples.geojson"),
    "-io.valid",
    at("samples.geojson"),
    "-io.confmatout",
    at("matrix.csv"),
  ];
  expect(rasterbook("TrainImagesClassifier", "-io.il", file, keys, "-io.out", at("rf.json"))).toMatchObject({
    kappa: "1",
  });
  expect(readFileSync(at("matrix.csv"), "utf8").split("\n").slice(2)).toEqual(["200,0,0", "0,200,0", "0,0,200", ""]);
  const mask = writeTiff(at("mask.tif"), { width: 300, bands: [truth.map((value) => +(value !== 2))] });
  rasterbook(
    "ImageClassifier",
    "-in",
    file,
    "-mask",
    mask,
    "-model",
    at("rf.json"),
    "-nodatalabel",
    9,
    "-out",
    at("out.tif"),
  );
  expect(
    differences(
      (await readTiff(at("out.tif"))).bands[0],
      truth.map((value) => (value === 2 ? 9 : value)),
    ),
  ).toBe(0);
  writeFileSync(at("centres.txt"), "3000\n1000\n2000\n");
  const band = writeTiff(at("band.tif"), { width: 300, bands: [bands[1]] });
  rasterbook("KMeansClassification", "-in", band, "-nc", 3, "-centroids.in", at("centres.txt"), "-out", at("out.tif"));
  expect(
    differences(
      (await readTiff(at("out.tif"))).bands[0],
      truth.map((value) => value % 3),
    ),
  ).toBe(0);
});

test("remap and where set values, and make pixels invalid", async () => {
  const row = load({ width: 4, bands: [Uint8Array.of(1, 2, 3, 0)], nodata: 0 }).freeze();
  const valuesOf = async (chain) => [...(await written(chain.unmask(-1))).bands[0]];
  expect(await valuesOf(row.remap({ 1: 300, 2: null }))).toEqual([300, -1, 3, -1]);
  expect(await valuesOf(row.remap({ 1: 0.5 }, 7))).toEqual([0.5, 7, 7, -1]);
  expect(await valuesOf(row.where("b1 > 1", 1000))).toEqual([1, 1000, 1000, -1]);
  expect(await valuesOf(row.where(row.expression("b1 == 2"), row.math("*", 10)))).toEqual([1, 20, 3, -1]);
  expect(await valuesOf(row.where(inter.VectorLayer(collection([[pixelBox(0, 0, 1, 1)]], 32631)), 9))).toEqual([
    9, 2, 3, -1,
  ]);
});

test("classes of two maps go by their names, and digits keep their values", async () => {
  const mapOf = async (names) =>
    image.predict(await image.trainClassifier(boxes(names.map((name, i) => [20 * i, 20, name]))));
  const [one, other, digits] = await Promise.all(
    [
      ["b", "c", "d"],
      ["a", "b", "d"],
      ["1", "10", "2"],
    ].map(mapOf),
  );
  await Promise.all([one.write(at("one.tif")), other.write(at("other.tif"))]);
  const { overall } = await inter.app("ComputeConfusionMatrix", {
    in: at("one.tif"),
    "ref.raster.in": at("other.tif"),
    out: at("names.csv"),
  });
  expect(overall).toBeCloseTo(1 / 3, 9);
  await expect(written(one.where("b1 > 0", other))).rejects.toThrow('1 is "b" and "a"');
  const numbers = boxes([1, 10, 2].map((value, i) => [20 * i, 20, value]));
  expect((await digits.accuracy(numbers)).overall).toBe(1);
  expect((await one.accuracy(numbers)).warnings.join()).toContain("1 is b, 2 is c");
});

test("regularizing keeps class 0 and wide classes, where the image has a nodata value of its own", async () => {
  const values = Uint16Array.of(0, 0, 300, 300, 1000, 1000);
  await inter.app("ClassificationMapRegularization", {
    "io.in": load({ width: 6, bands: [values], nodata: 9 }),
    "io.out": at("voted.tif"),
  });
  expect([
    (await readTiff(at("voted.tif"))).bands[0],
    (await inter.loadLocalRaster(at("voted.tif")).stats())[0].count,
  ]).toEqual([values, 6]);
});
