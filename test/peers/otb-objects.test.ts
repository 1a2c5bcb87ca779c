import { readFileSync, symlinkSync } from "node:fs";
import { beforeAll, expect, test } from "vitest";
import { otb, rasterbook, resultsIn } from "../support/command.ts";
import { inter, useFiles } from "../support/library.ts";
import { samePartition } from "../support/objects.ts";
import { data, oracle, run, sceneFile, TOULOUSE } from "../support/peers.ts";
import { differences, readTiff, writeTiff } from "../support/tiff.ts";

const { at } = useFiles();
const here = { cwd: at() };
const ROI = data("otb/ROI_QB_MUL_4.tif");
const labelsIn = async (name) => (await readTiff(at(name))).bands[0];
const segmentByOtb = (image, expr, name) =>
  otb(
    "Segmentation",
    "-in",
    image,
    "-filter",
    "cc",
    "-filter.cc.expr",
    expr,
    "-mode",
    "raster",
    "-mode.raster.out",
    at(name),
    "uint32",
  );

beforeAll(() => {
  const bands = ["B02", "B03", "B04", "B08"].map((band) => sceneFile("S2B_30TYP_20181023_L2A", band));
  run("gdalbuildvrt", "-q", "-separate", at("aignan.vrt"), bands);
  run("gdal_translate", "-q", "-srcwin", 300, 200, 600, 530, at("aignan.vrt"), at("smooth.tif"));
  // OTB ignores nodata, so neither is told of any.
  run(
    "gdal_translate",
    "-q",
    "-srcwin",
    500,
    500,
    700,
    600,
    "-a_nodata",
    "none",
    sceneFile(TOULOUSE, "B04"),
    at("toulouse.tif"),
  );
  symlinkSync(ROI, at("ROI_QB_MUL_4.tif"));
});

test("OTB's own example runs as it is written, and finds the same six objects", () => {
  const words = [
    "-mask",
    "((b1>80)*intensity>95)",
    "-expr",
    "distance<10",
    "-minsize",
    "15",
    "-obia",
    "SHAPE_Elongation>8",
  ];
  rasterbook(
    "ConnectedComponentSegmentation",
    "-in",
    "ROI_QB_MUL_4.tif",
    words,
    "-out",
    "ConnectedComponentSegmentation.shp",
    here,
  );
  otb("ConnectedComponentSegmentation", "-in", ROI, words, "-out", at("otb.shp"));
  const [ours, theirs] = ["ConnectedComponentSegmentation.shp", "otb.shp"].map(
    (name) => oracle("layer", at(name)).boxes,
  );
  expect([ours.length, theirs.length]).toEqual([6, 6]);
  // OTB's outlines lose corners.
  for (const box of theirs)
    expect(ours.filter((own) => own.every((edge, i) => Math.abs(edge - box[i]) <= 1)).length).toBe(1);
});

test.each([
  ["smooth.tif", "distance<80"],
  ["smooth.tif", "abs(intensity_p1-intensity_p2)<20 and p1b4>2500"],
  ["smooth.tif", "abs(ndvi(p1b3,p1b4)-ndvi(p2b3,p2b4))<0.01"],
  ["toulouse.tif", "p1b1-p2b1<10"],
  ["ROI_QB_MUL_4.tif", "distance<10"],
])("%s by %s is cut as OTB cuts it", async (image, expr) => {
  segmentByOtb(at(image), expr, "otb.tif");
  rasterbook("ConnectedComponentSegmentation", "-in", image, "-expr", expr, "-minsize", 1, "-out", "ours.tif", here);
  const ours = await labelsIn("ours.tif");
  expect(new Set(ours).size).toBeGreaterThan(1000);
  expect(samePartition(ours, await labelsIn("otb.tif"))).toBe(true);
});

test.each([
  ["smooth.tif", "distance<80", 50],
  ["toulouse.tif", "distance<40", 7],
  ["ROI_QB_MUL_4.tif", "distance<25", 20],
])("%s by %s merges up to %i as in OTB, label for label", async (image, expr, minsize) => {
  segmentByOtb(at(image), expr, "segmentation.tif");
  rasterbook(
    "SmallRegionsMerging",
    "-in",
    image,
    "-inseg",
    "segmentation.tif",
    "-out",
    "merged.tif",
    "-minsize",
    minsize,
    here,
  );
  otb(
    "SmallRegionsMerging",
    "-in",
    at(image),
    "-inseg",
    at("segmentation.tif"),
    "-out",
    at("otb.tif"),
    "-minsize",
    minsize,
  );
  expect(differences(await labelsIn("merged.tif"), await labelsIn("otb.tif"))).toBe(0);
});

test("OTB finds the same value for each attribute that it has right", async () => {
  const values = Uint8Array.from({ length: 12 * 9 }, (_, p) =>
    Math.abs((p % 12) - 0.8 * Math.floor(p / 12)) < 2.5 ? 20 + ((p * p) % 97) : 0,
  );
  values[13] = 3;
  values[40] = 200;
  const image = writeTiff(at("one.tif"), { width: 12, bands: [values], corner: [1000, 2000] });
  const pairs = (name) => [`${name}0`, `${name}1`];
  const shared = [...pairs("PrincipalMoments"), "Elongation"];
  const names = [
    ...[
      "Size",
      "PhysicalSize",
      "RegionElongation",
      "RegionRatio",
      "SizeOnBorder",
      "PhysicalSizeOnBorder",
      "EquivalentRadius",
      "EquivalentPerimeter",
      ...shared,
      ...[
        "PhysicalCentroid",
        "RegionIndex",
        "RegionSize",
        "EquivalentEllipsoidDiameter",
        "PrincipalAxis0",
        "PrincipalAxis1",
      ].flatMap(pairs),
    ].map((name) => `SHAPE_${name}`),
    ...[
      "Mean",
      "Sum",
      "Minimum",
      "Maximum",
      "Variance",
      "Sigma",
      "Skewness",
      "Kurtosis",
      ...shared,
      ...["CenterOfGravity", "FirstMinimumIndex", "FirstMaximumIndex", "PrincipalAxis0", "PrincipalAxis1"].flatMap(
        pairs,
      ),
    ].map((name) => `STATS_Band1_${name}`),
  ];
  const { features } = await inter.loadLocalRaster(image).connectedComponents("1", "b1>0").vectorize(names).toGeoJSON();
  // An axis has no sign, and OTB calls a diameter a radius.
  const agrees = (name) =>
    `abs(abs(${name.replace("Diameter", "Radius")})-${Math.abs(features[0].properties[name])})<1e-6`;
  const keeps = (obia) => {
    otb(
      "ConnectedComponentSegmentation",
      "-in",
      image,
      "-mask",
      "b1>0",
      "-expr",
      "1",
      "-obia",
      obia,
      "-out",
      at("probe.geojson"),
    );
    return JSON.parse(readFileSync(at("probe.geojson"), "utf8")).features.length === 1;
  };
  expect(keeps(names.map(agrees).join(" && ")) ? [] : names.filter((name) => !keeps(agrees(name)))).toEqual([]);
  expect(keeps("SHAPE_Size<0")).toBe(false);
});

test("BandMath and CompareImages give OTB's figures", async () => {
  const words = ["-il", at("smooth.tif"), at("smooth.tif"), "-exp", "(im1b4 - im2b3) / 7 + idxX - idxY / 2"];
  for (const type of ["float", "uint8"]) {
    otb("BandMath", words, "-out", at("otb.tif"), type);
    rasterbook("BandMath", words, "-out", at("ours.tif"), type);
    expect(differences(await labelsIn("ours.tif"), await labelsIn("otb.tif"))).toBe(0);
  }
  const compare = [
    "-ref.in",
    at("smooth.tif"),
    "-meas.in",
    at("smooth.tif"),
    "-meas.channel",
    3,
    ...["startx", "starty", "sizex", "sizey"].flatMap((key, i) => [`-roi.${key}`, 90 + 60 * i]),
  ];
  const [ours, theirs] = [rasterbook("CompareImages", compare), resultsIn(otb("CompareImages", compare))];
  for (const key of ["mse", "mae", "psnr", "count"]) expect(ours[key] / theirs[key], key).toBeCloseTo(1, 6);
});
