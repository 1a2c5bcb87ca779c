/* Classes and the small operators against scikit-learn, SciPy, Orfeo ToolBox and gdaldem. */
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { otb, rasterbook } from "../support/command.ts";
import { inter, useFiles } from "../support/library.ts";
import { data, gdalBand, gdalInfo, run } from "../support/peers.ts";
import { fields } from "../support/random.ts";
import { differences, readTiff, writeTiff } from "../support/tiff.ts";

const { at, written } = useFiles();
inter.configure({ logLevel: "CRITICAL" });
const python = (...args) => JSON.parse(run(process.env.PYTHON ?? "python3", "test/support/classes.py", args));
const [LANDSAT, TRAINING, VALIDATION] = ["landsat.tif", "training.shp", "validation.shp"].map((name) =>
  data("raleigh", name),
);
const [WIDTH, HEIGHT] = [300, 90];
const save = (name, ...bands) => writeTiff(at(name), { width: WIDTH, bands });
const grey = save("grey.tif", Uint16Array.from(fields(WIDTH, HEIGHT, 1, { noise: 900 })));
const [classes, others] = [2, 3].map((seed) =>
  save(
    `classes${seed}.tif`,
    Uint8Array.from(
      fields(WIDTH, HEIGHT, seed, { noise: 900 }),
      (value) => Math.floor(value / 600) - 1 + +(value < 600),
    ),
  ),
);
/** The pixels that are at least so far from the edge. */
const inside = (values, margin) =>
  Array.from(values).filter(
    (_, p) =>
      Math.min(p % WIDTH, WIDTH - 1 - (p % WIDTH), Math.floor(p / WIDTH), HEIGHT - 1 - Math.floor(p / WIDTH)) >= margin,
  );

test("on Raleigh the forest is as good as scikit-learn's, and GDAL reads the names and colours", async () => {
  const image = inter.loadLocalRaster(LANDSAT).freeze();
  const model = await image.trainClassifier(TRAINING, { field: "label", colors: { water: "#0000ff" } });
  const { outOfBag, importance } = python("forest", LANDSAT, TRAINING);
  expect(Math.abs(model.outOfBagAccuracy - outOfBag)).toBeLessThan(0.02);
  expect(differences(Object.values(model.importance), importance, 0.03)).toBe(0);
  const found = await image.predict(model).accuracy(VALIDATION, { field: "label" });
  const smoothed = await image.predict(model).majority(2).accuracy(VALIDATION, { field: "label" });
  expect([found.overall > 0.519, smoothed.overall > 0.597]).toEqual([true, true]);
  const rows = (await image.predict(model).sample(VALIDATION)).filter((row) => row.class !== null);
  const pairs = [
    rows.map(({ label }) => model.classes.find(({ name }) => name === label).value),
    rows.map((row) => row.class),
  ];
  const { overall, kappa, matrix } = python("scores", ...pairs.map((list) => JSON.stringify(list)));
  expect(found).toMatchObject({ overall: expect.closeTo(overall, 12), kappa: expect.closeTo(kappa, 12), matrix });
  await image.predict(model).write(at("cover.tif"));
  const [band] = gdalInfo(at("cover.tif")).bands;
  expect([band.colorTable.entries[7], band.metadata[""].CLASS_7]).toEqual([[0, 0, 255, 255], "water"]);
});

test("kmeans is Lloyd's, and its own starts are as good as scikit-learn's", async () => {
  const file = save("two.tif", ...[4, 5].map((seed) => Uint16Array.from(fields(WIDTH, HEIGHT, seed, { noise: 300 }))));
  const centres = [
    [600.3, 700],
    [2000, 800.7],
    [900, 2100.1],
    [2200.9, 2300],
  ];
  const image = inter.loadLocalRaster(file).freeze();
  await image.kmeans(4).write(at("clusters.tif"));
  const { labels, share } = python("clusters", file, at("clusters.tif"), JSON.stringify(centres));
  expect(differences((await written(image.kmeans({ count: 4, centroids: centres.flat() }))).bands[0], labels)).toBe(0);
  expect(share).toBeLessThan(1.01);
});

test.for(
  Object.entries({
    medianFilter: "median_filter",
    erode: "grey_erosion",
    dilate: "grey_dilation",
    opening: "grey_opening",
    closing: "grey_closing",
  }),
)("%s is SciPy's %s", async ([name, theirs]) => {
  const { bands } = await written(inter.loadLocalRaster(grey)[name](2));
  const margin = name === "medianFilter" ? 2 : 0;
  expect(differences(inside(bands[0], margin), inside(python("filtered", grey, theirs, 5), margin))).toBe(0);
});

async function expectAsOtb(application, keys, out = "-out", margin = 0) {
  otb(application, keys, out, at("otb.tif"));
  rasterbook(application, keys, out, at("own.tif"));
  const [theirs, ours] = [await readTiff(at("otb.tif")), await readTiff(at("own.tif"))];
  expect(differences(inside(ours.bands[0], margin), inside(theirs.bands[0], margin))).toBe(0);
}

test.for([
  ["dilate", "ball"],
  ["erode", "cross"],
  ["opening", "ball"],
  ["closing", "box"],
])("%s in a %s is Orfeo ToolBox's", async ([filter, shape]) => {
  const keys = ["-filter", filter, "-structype", shape, "-xradius", 4, "-yradius", 2];
  const margin = /ing$/.test(filter) ? 8 : 0;
  await expectAsOtb("GrayScaleMorphologicalOperation", ["-in", grey, keys].flat(), "-out", margin);
  await expectAsOtb(
    "BinaryMorphologicalOperation",
    ["-in", classes, keys, "-foreval", 2, "-backval", 9].flat(),
    "-out",
    margin,
  );
});

test.for([
  "-ip.radius 1",
  "-ip.radius 3 -ip.suvbool true -ip.undecidedlabel 9",
  "-ip.radius 2 -ip.nodatalabel 2 -ip.onlyisolatedpixels true -ip.isolatedthreshold 3",
])("ClassificationMapRegularization %s is Orfeo ToolBox's", (keys) =>
  expectAsOtb("ClassificationMapRegularization", ["-io.in", classes, ...keys.split(" ")], "-io.out"),
);

test.for(["raster", "vector"])("ComputeConfusionMatrix with a %s writes Orfeo ToolBox's file", (kind) => {
  if (kind === "vector") run("gdal_polygonize.py", "-q", others, at("truth.shp"));
  const reference =
    kind === "raster"
      ? ["-ref.raster.in", others, "-ref.raster.nodata", 1, "-nodatalabel", 0]
      : ["-ref.vector.in", at("truth.shp"), "-ref.vector.field", "DN", "-ref.vector.nodata", 0];
  const [theirs, ours] = [otb, rasterbook].map((program) => {
    program("ComputeConfusionMatrix", "-in", classes, "-ref", kind, reference, "-out", at(`${program.name}.csv`));
    return readFileSync(at(`${program.name}.csv`), "utf8");
  });
  expect(ours).toBe(theirs);
});

test.for(["slope", "aspect"])("%s is gdaldem's", async (name) => {
  run("gdaldem", name, "-q", grey, at("terrain.tif"));
  const { bands } = await written(inter.loadLocalRaster(grey)[name]());
  expect(differences(inside(bands[0], 1), inside(gdalBand(at("terrain.tif"), 1, at("band.raw")), 1), 1e-3)).toBe(0);
});
