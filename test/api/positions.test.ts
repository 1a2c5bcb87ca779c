import { readFileSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { command } from "../support/command.ts";
import { inter, useFiles } from "../support/library.ts";
import { RPB, rowAt } from "../support/sensor.ts";
import { readTiff, writeTiff } from "../support/tiff.ts";

const { at, load, written } = useFiles();

function bare(name, aux, band = new Uint8Array(1600).fill(1)) {
  writeFileSync(at(`${name}.tif.aux.xml`), `<PAMDataset>${aux}</PAMDataset>`);
  return writeTiff(at(`${name}.tif`), { width: 40, bands: [band], epsg: null });
}

const gcps = (points) =>
  `<GCPList Projection="EPSG:4326">${points.map(([u, v, x, y]) => `<GCP Pixel="${u}" Line="${v}" X="${x}" Y="${y}"/>`).join("")}</GCPList>`;

test("ArcGIS's control points place an image", async () => {
  const doubles = (tag, values) => `<${tag}>${values.map((value) => `<Double>${value}</Double>`).join("")}</${tag}>`;
  const points = doubles("SourceGCPs", [0, 0, 40, 0, 40, -40]) + doubles("TargetGCPs", [3, 44, 4, 44, 4, 43]);
  const band = Uint8Array.from({ length: 1600 }, (_, p) => Math.floor(p / 40));
  const image = inter.loadLocalRaster(bare("scan", `<GeodataXform><WKT>EPSG:4326</WKT>${points}</GeodataXform>`, band));
  expect(
    (
      await image.stats([
        [43.75, 3],
        [44, 4],
      ])
    )[0].max,
  ).toBe(9);
});

test("an image with control points goes by its sensor model once it is given a height", async () => {
  const band = Uint8Array.from({ length: 1600 }, (_, p) => Math.floor(p / 40));
  // The points put it two rows south of where the model does.
  const points = [0, 1, 2].map((i) => [40 * (i & 1), 40 * (i >> 1), 10 + 0.004 * (i & 1), 44.9998 - 0.004 * (i >> 1)]);
  const path = bare("both", gcps(points), band);
  writeFileSync(at("both.RPB"), RPB);
  const lastRow = async (chain) =>
    (
      await chain.stats([
        [44.999, 9.99],
        [45.01, 10.01],
      ])
    )[0].max;
  expect(await lastRow(inter.loadLocalRaster(path))).toBeLessThan(rowAt(44.999) - 1.5);
  expect(await lastRow(inter.loadLocalRaster(path).elevation({ height: 0 }))).toBeGreaterThan(rowAt(44.999) - 1.5);
});

test.each(["RPB", "geom"])("an empty .%s is named as the cause", (extension) => {
  const path = bare(`empty${extension}`, "");
  writeFileSync(at(`empty${extension}.${extension}`), "");
  for (const args of [
    ["Convert", "-in", path, "-out"],
    ["OrthoRectification", "-io.in", path, "-io.out"],
  ])
    expect(command(...args, at("out.tif")).stderr).toContain(`${extension}" is empty`);
});

test("hillshade takes the unit of heights from the file, or from its z factor", async () => {
  const ramp = Float32Array.from({ length: 1600 }, (_, p) => 10 * (p % 40));
  const dem = (name, crs, unit = "") =>
    inter.loadLocalRaster(
      bare(
        name,
        `<SRS>${crs}</SRS><GeoTransform>5e5,10,0,5e6,0,-10</GeoTransform><PAMRasterBand band="1">${unit}</PAMRasterBand>`,
        ramp,
      ),
    );
  const shade = async (chain, zFactor) => (await written(chain.hillshade(270, 45, zFactor))).bands[0][820];
  const lit = (slope) => Math.round(1 + 254 * Math.sin(Math.PI / 4 + Math.atan(slope)));
  const feet = dem("compound", "EPSG:32631+6360");
  const copy = inter.loadLocalRaster((await feet.write(at("copy.tif"))).name);
  const named = dem("named", "EPSG:32631", "<UnitType>ft</UnitType>");
  for (const chain of [feet, copy, named.band(1).resample("bilinear")]) expect(await shade(chain)).toBe(lit(0.3048));
  expect(await shade(dem("plain", "EPSG:32631"))).toBe(lit(1));
  expect(await shade(dem("given", "EPSG:32631+6360"), 0.1)).toBe(lit(0.1));
});

test("a CRS that is given as a PROJ string can be written to a GeoTIFF", async () => {
  const image = inter.loadLocalRaster(
    bare("laea", "<SRS>+proj=laea +lat_0=50 +lon_0=10</SRS><GeoTransform>0,10,0,0,0,-10</GeoTransform>"),
  );
  const { name } = await image.write(at("laea-copy.tif"));
  expect((await readTiff(name)).bands[0]).toHaveLength(1600);
  expect(
    (
      await inter.loadLocalRaster(name).stats([
        [49.99, 10],
        [50, 10.01],
      ])
    )[0].count,
  ).toBe(1600);
});

test("the cells of a coarse grid of the globe add up to the ellipsoid's area, even if they pass the poles", async () => {
  const globe = load({
    width: 72,
    bands: [new Uint8Array(72 * 37).fill(1)],
    epsg: 4326,
    corner: [-180, 92.5],
    size: 5,
  });
  const { name } = await globe.vectorize({ attributes: ["SHAPE_GroundArea"] }).write(at("globe.csv"));
  // NIMA TR8350.2 gives the radius of the sphere of equal area.
  expect(Number(readFileSync(name, "utf8").trim().split(",").at(-1)) / (4 * Math.PI * 6_371_007.181 ** 2)).toBeCloseTo(
    1,
    6,
  );
});

test("an image of the whole globe keeps every column, in another CRS and in an extent", async () => {
  const globe = load({
    width: 360,
    bands: [new Uint8Array(360 * 120).fill(1)],
    epsg: 4326,
    corner: [-180, 60],
    size: 1,
  }).freeze();
  const countIn = async (west, east) =>
    (
      await globe.stats([
        [0, west],
        [1, east],
      ])
    )[0].count;
  expect([await countIn(-180, 180), await countIn(150, 215), await countIn(-180, -100)]).toEqual([360, 65, 80]);
  expect(await globe.write(at("globe.tif"), { crs: "EPSG:4326" })).toMatchObject({ width: 360, height: 120 });
  const { width } = await globe.write(at("globe.tif"), { crs: "EPSG:3857", resolution: (2 * Math.PI * 6378137) / 400 });
  expect(width).toBe(400);
});
