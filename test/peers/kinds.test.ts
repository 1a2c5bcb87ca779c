/* Files of each kind that GDAL can write, made from a real scene. */
import { copyFileSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { beforeAll, describe, expect, test } from "vitest";
import { host } from "../../src/host/node/host.ts";
import { openRaster } from "../../src/io/open.ts";
import { cornersOf, expectAgreement } from "../support/agreement.ts";
import { inter, useFiles } from "../support/library.ts";
import { data, gdalBand, gdalInfo, metresApart, onGridOf, oracle, run, sceneFile, TOULOUSE } from "../support/peers.ts";
import { differences } from "../support/tiff.ts";

const { at } = useFiles();
const [GREY, RGB, RGBA] = ["grey.tif", "rgb.tif", "rgba.tif"].map((name) => at(name));
let count = 0;

beforeAll(() => {
  run("gdal_translate", "-q", "-srcwin", 900, 900, 301, 203, "-a_nodata", "none", sceneFile(TOULOUSE, "B04"), GREY);
  run("gdal_translate", "-q", "-srcwin", 0, 100, 301, 203, data("formats/rasterio/RGB.byte.tif"), RGB);
  run("gdalwarp", "-q", "-dstalpha", RGB, RGBA);
});

/** Words that hold "=" are creation options. GDAL may put what a format cannot hold in an .aux.xml. */
function translate(source, flags, extension = "tif") {
  const path = at(`${++count}.${extension}`);
  const words = flags
    .split(" ")
    .flatMap((word) =>
      /^(?!AREA_OR_POINT|NODATA_VALUES)\w+=/.test(word) ? ["-co", word] : word ? [word.replaceAll("~", " ")] : [],
    );
  run(
    "gdal_translate",
    "-q",
    "--config",
    "GDAL_PAM_ENABLED",
    "YES",
    "--config",
    "CPL_LOG",
    "/dev/null",
    "--config",
    "GDAL_TIFF_INTERNAL_MASK",
    "YES",
    words,
    source,
    path,
  );
  return path;
}

describe("TIFF", () => {
  test.each([
    "-ot Int64 -scale 0 1 0 -9000000000 COMPRESS=DEFLATE PREDICTOR=2",
    "-ot UInt64 ENDIANNESS=BIG",
    "-ot Float64 COMPRESS=LZW PREDICTOR=2",
    "-ot Float32 COMPRESS=ZSTD PREDICTOR=3 TILED=YES",
    "-ot Float32 -scale 0 7 0 -1 NBITS=16",
    "-ot Int16 COMPRESS=DEFLATE PREDICTOR=2 ENDIANNESS=BIG TILED=YES BLOCKXSIZE=16 BLOCKYSIZE=16 BIGTIFF=YES",
    "-ot UInt32 NBITS=24 -scale 0 1 0 999",
    "-ot UInt32 NBITS=24 -scale 0 1 0 999 ENDIANNESS=BIG",
    "-ot UInt32 NBITS=29 -scale 0 1 0 9999",
    "NBITS=14 ENDIANNESS=BIG COMPRESS=PACKBITS",
    "-ot Byte -scale 1000 4000 0 7 -exponent 1 NBITS=3 TILED=YES",
    "-ot Byte -scale COMPRESS=JPEG",
    "-ot Float32 -a_nodata -inf",
    "-ot Float64 COMPRESS=LERC MAX_Z_ERROR=5 TILED=YES",
    "-a_nodata 1500 SPARSE_OK=YES TILED=YES -srcwin -600 0 901 203",
    "-outsize 1500 1500 BLOCKYSIZE=1500",
    "-mo AREA_OR_POINT=Point",
    "PROFILE=BASELINE",
    "PROFILE=BASELINE TFW=YES",
  ])("one band, %s", (flags) => expectAgreement(translate(GREY, flags), at("copy.tif")));

  test.each([
    [RGB, "INTERLEAVE=BAND COMPRESS=LZW PREDICTOR=2"],
    [RGB, "-a_nodata none COMPRESS=JPEG PHOTOMETRIC=YCBCR"],
    [RGB, "-a_nodata none COMPRESS=JPEG INTERLEAVE=BAND TILED=YES"],
    [RGB, "-ot UInt16 -b 1 -b 2 -b 3 -b 1 -b 2"],
    [RGB, "-ot Float32 COMPRESS=LERC_DEFLATE"],
    [RGBA, "COMPRESS=WEBP WEBP_LOSSLESS=YES TILED=YES"],
    [RGBA, "COMPRESS=WEBP"],
    [RGBA, "COMPRESS=LERC_ZSTD"],
    [RGBA, "-ot UInt16 -scale 0 255 0 65535 PHOTOMETRIC=RGB ALPHA=YES"],
    [RGBA, "-b 1 -b 2 -b 3 -mask 4 -of COG BLOCKSIZE=64"],
  ])("several bands, %$: %s %s", (source, flags) => expectAgreement(translate(source, flags), at("copy.tif")));

  test("scale, offset and names are kept, and unscale applies them as GDAL does", async () => {
    const path = translate(GREY, "-a_scale 0.0001 -a_offset -0.1");
    await inter.loadLocalRaster(path).write(at("copy.tif"));
    expect(gdalInfo(at("copy.tif")).bands[0]).toMatchObject({ scale: 0.0001, offset: -0.1 });
    await inter.loadLocalRaster(path).unscale().write(at("copy.tif"));
    expect(oracle("compare", translate(path, "-unscale -ot Float32"), at("copy.tif")).worst).toBeLessThan(1e-7);
  });

  test("an .ovr beside a file is its overviews, and a .msk its mask", async () => {
    const path = at("external.tif");
    run("gdal_translate", "-q", "--config", "GDAL_TIFF_INTERNAL_MASK", "NO", "-b", 1, "-mask", 4, RGBA, path);
    await expectAgreement(path, at("copy.tif"));
    rmSync(`${path}.msk`);
    run("gdaladdo", "-q", "-ro", "-r", "average", path, 2, 4);
    const { info, read } = await openRaster(await host.locate(path));
    const { bands } = await read(1, { x: 0, y: 0, ...info.levels[1] }, [0]);
    expect([info.levels.length, differences(bands[0], gdalBand(`${path}.ovr`, 1, at("band.raw")))]).toEqual([3, 0]);
  });

  test("a sparse file of 419 million pixels reads as in GDAL at every level", async () => {
    const path = data("formats/cogeotiff/sparse.tiff");
    const { info, read } = await openRaster(await host.locate(path));
    let part;
    for (const level of info.levels.keys()) {
      const rect = {
        x: 0,
        y: 0,
        width: Math.min(info.levels[level].width, 1280),
        height: Math.min(info.levels[level].height, 1280),
      };
      const { bands, mask } = await read(level, rect, [0]);
      part = at(`level${level}.tif`);
      run(
        "gdal_translate",
        "-q",
        "-oo",
        `OVERVIEW_LEVEL=${level === 0 ? "NONE" : level - 1}`,
        "-srcwin",
        Object.values(rect),
        path,
        part,
      );
      expect([
        differences(bands[0], gdalBand(part, 1, at("band.raw"))),
        differences(mask, gdalBand(part, 4, at("band.raw")).map(Math.sign)),
      ]).toEqual([0, 0]);
    }
    const { corners } = oracle("compare", path, part);
    for (const [i, corner] of (await cornersOf(path)).entries())
      expect(metresApart(corner, corners[i])).toBeLessThan(0.05);
  });

  test.each([
    ["COMPRESS=LZMA", "its compression (LZMA) is not supported"],
    ["-ot CFloat32", "complex samples are not supported"],
  ])("%s is refused with the reason", async (flags, message) => {
    await expect(inter.loadLocalRaster(translate(GREY, flags)).write(at("copy.tif"))).rejects.toThrow(message);
  });
});

test.each([
  [GREY, "-of PNG", "png"],
  [GREY, "-of PNG -ot Byte -scale 1000 4000 0 3 NBITS=2 WORLDFILE=YES", "PNG"],
  [GREY, "-of PNG -a_nodata 1500", "png"],
  [RGBA, "-of PNG", "png"],
  [RGBA, "-of PNG -b 1 -b 4", "png"],
  [data("formats/geotiff-test-data/utm.tif"), "-of PNG", "png"],
  [RGB, "-of JPEG -a_nodata none -mask none", "jpg"],
  [RGB, "-of JPEG -a_nodata none -mask none -b 1 PROGRESSIVE=ON WORLDFILE=YES", "JPEG"],
  [GREY, "-of JP2OpenJPEG REVERSIBLE=YES QUALITY=100 BLOCKXSIZE=96 BLOCKYSIZE=64 GeoJP2=NO", "jp2"],
  [
    GREY,
    "-of JP2OpenJPEG -ot Int16 -scale 0 1 0 -1 GMLJP2=NO TILEPARTS=RESOLUTIONS BLOCKXSIZE=128 BLOCKYSIZE=128",
    "jp2",
  ],
  [GREY, "-of JP2OpenJPEG -a_srs EPSG:4326 -a_ullr 1 44 2 43.5 GeoJP2=NO", "jp2"],
  [RGB, "-of JP2OpenJPEG -a_nodata none TLM=YES BLOCKXSIZE=128 BLOCKYSIZE=128", "jp2"],
  [GREY, "-of JP2OpenJPEG CODEC=J2K", "j2k"],
  [GREY, "-of PNG", "tif"],
])("another format, %$: %s %s .%s", (source, flags, extension) =>
  expectAgreement(translate(source, flags, extension), at("copy.tif")),
);

describe("position", () => {
  const place = (crs, x, y, size = 100) =>
    `-a_srs ${crs.replaceAll(" ", "~")} -a_ullr ${x} ${y} ${x + 301 * size} ${y - 203 * size}`;
  const PLACES = [
    ["British National Grid", place("EPSG:27700", 400000, 300000)],
    ["Lambert II étendu, from Paris and in grads", place("EPSG:27572", 520000, 1850000)],
    ["a state plane in feet", place("EPSG:2263", 980000, 200000)],
    ["RD New", place("EPSG:28992", 120000, 487000)],
    ["Arctic polar, over the pole", place("EPSG:3413", -1e6, 1e6, 8000)],
    ["across the antimeridian", place("EPSG:32660", 690000, 5800000)],
    ["from 0 to 360°", "-a_srs EPSG:4326 -a_ullr 0 90 360 -90"],
    ["south up", "-a_srs EPSG:32631 -a_ullr 360000 4800000 390100 4820300"],
    ["MODIS's sinusoid", place("+proj=sinu +R=6371007.181", 0, 5e6, 463)],
    [
      "a polar stereographic of its own",
      place("+proj=stere +lat_0=90 +lat_ts=60 +lon_0=-80 +datum=WGS84", 1e6, -2e6, 1000),
    ],
    [
      "a conic of one parallel, in feet",
      place("+proj=lcc +lat_1=40 +lat_0=40 +lon_0=-100 +k_0=0.999 +x_0=3000 +datum=WGS84 +units=ft", 5e5, 5e5),
    ],
    ["a plate carrée", place("+proj=eqc +lat_ts=20 +lon_0=10 +datum=WGS84", 5e5, 4e6)],
    ["a Mercator true at 30°", place("+proj=merc +lat_ts=30 +lon_0=10 +datum=WGS84", 5e5, 4e6)],
    [
      "an oblique Mercator",
      place("+proj=omerc +lat_0=4 +lonc=102 +alpha=323 +gamma=323.1 +k=0.9998 +x_0=800000 +ellps=GRS80", 5e5, 4e5),
    ],
    [
      "an azimuthal with a shift of its own",
      place("+proj=laea +lat_0=50 +lon_0=10 +ellps=intl +towgs84=-87,-98,-121", 1e5, 1e5),
    ],
    ["Mollweide, which GeoTIFF has no code for", place("ESRI:54009", 1e6, 5e6, 1000)],
    [
      "four control points",
      "-a_srs EPSG:32631 -gcp 0 0 360000 4830000 -gcp 301 0 378000 4833000 -gcp 0 203 362000 4818000 -gcp 301 203 380100 4821000",
    ],
  ];

  test.each(PLACES)("%s has GDAL's corners, and warps as gdalwarp does", async (_, flags) => {
    const path = translate(GREY, flags);
    await expectAgreement(path, at("copy.tif"), { metres: 1 });
    const image = inter.loadLocalRaster(path);
    const [[south, west], [north, east]] = await image.getExtent();
    const zoom = Math.ceil(Math.log2(360 / (east - west))) + 1;
    await image.exportImage(west, Math.max(south, -85), east, Math.min(north, 85), zoom, at("ours.tif"));
    run(
      "gdalwarp",
      onGridOf(at("ours.tif")),
      "-wo",
      "SAMPLE_GRID=YES",
      "-wo",
      "SOURCE_EXTRA=400",
      path,
      at("gdal.tif"),
    );
    const [ours, theirs] = ["ours.tif", "gdal.tif"].map((name) => gdalBand(at(name), 1, at("band.raw")));
    expect(theirs.filter(Boolean).length / theirs.length).toBeGreaterThan(0.3);
    expect(differences(ours, theirs) / ours.length).toBeLessThan(0.02);
  });

  test.each([
    "EPSG:27700 wkt_esri",
    "EPSG:2263 wkt_esri",
    "EPSG:32631 wkt_esri",
    "EPSG:4230 wkt_esri",
    "EPSG:2154 wkt1",
    "EPSG:3035 wkt2",
  ])("a world file and a .prj in %s place a picture, whatever the letters of its name", async (given) => {
    const [crs, dialect] = given.split(" ");
    const placed = translate(
      GREY,
      crs === "EPSG:4230"
        ? place(crs, 2, 48, 0.001)
        : place(crs, ...({ "EPSG:3035": [4e6, 3e6], "EPSG:2154": [6e5, 63e5] }[crs] ?? [400000, 300000])),
    );
    const bare = translate(placed, "-of PNG WORLDFILE=YES", "png");
    const folder = at(`folder ${count}`);
    mkdirSync(folder);
    copyFileSync(bare, `${folder}/Été 1.PNG`);
    copyFileSync(bare.replace(/png$/, "wld"), `${folder}/été 1.pgw`);
    writeFileSync(`${folder}/Été 1.PRJ`, run("gdalsrsinfo", "-o", dialect, crs));
    await inter.loadLocalRaster(`${folder}/Été 1.PNG`).write(at("copy.tif"));
    const { corners, copyCorners } = oracle("compare", placed, at("copy.tif"));
    for (const found of [await cornersOf(`${folder}/Été 1.PNG`), copyCorners])
      expect(Math.max(...found.map((corner, i) => metresApart(corner, corners[i])))).toBeLessThan(1);
  });
});

test.each([
  ["one colour that is nodata", () => translate(RGB, "-a_nodata none -mo NODATA_VALUES=0~0~0"), 0],
  ["a mask after a JPEG", () => translate(RGBA, "-of JPEG -b 1 -b 2 -b 3 -mask 4 -a_nodata none", "jpg"), 4],
])("%s is honoured", async (_, make, lossy) => {
  const path = make();
  await expectAgreement(path, at("copy.tif"), { lossy });
  expect((await inter.loadLocalRaster(path).stats())[0].count).toBeLessThan(301 * 203);
});

test.each(["vrt", "png"])("a .%s whose first coordinate is the latitude lies where GDAL puts it", async (ending) => {
  const path = translate(RGB, "-a_srs EPSG:4326 -a_ullr 40 10 41 9", ending);
  const text = ending === "vrt" ? path : `${path}.aux.xml`;
  writeFileSync(text, readFileSync(text, "utf8").replace('Mapping="2,1"', 'Mapping="1,2"'));
  expect((await cornersOf(path))[0]).toEqual([10, 40]);
  expect(oracle("compare", path, path).corners[0]).toEqual([10, 40]);
});

test("a PNG keeps its bands' scale and offset", async () => {
  const { name } = await inter.loadLocalRaster(translate(GREY, "-a_scale 0.5 -a_offset -3")).write(at("scaled.png"));
  expect(JSON.parse(run("gdalinfo", "-json", "--config", "GDAL_PAM_ENABLED", "YES", name)).bands[0]).toMatchObject({
    scale: 0.5,
    offset: -3,
  });
});
