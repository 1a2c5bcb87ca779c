/* Warping and filtering whole files, against GDAL's and Orfeo ToolBox's commands. */
import { copyFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { type Command, type Cost, rasterbook, roundsOf, run } from "./processes.ts";
import { mustAgree, report, reportSerial, reportSpeed } from "./report.ts";
import { aignan, data, folder, largeBand, mirrored, python } from "./scenes.ts";
import { mediansOf } from "./timing.ts";

/** Each round has the peer's cost and then ours. `always` is a target that every round must meet. */
function reportRounds(work: string, peer: string, rounds: Cost[][], always?: number): void {
  const [theirs, ours] = mediansOf(rounds);
  reportSpeed(work, peer, theirs.seconds, ours.seconds, 1);
  const worst = Math.min(...rounds.map(([slow, fast]) => slow.seconds / fast.seconds));
  if (always) report("The same", `the worst of ${rounds.length} runs`, worst, "×", { least: always });
  reportSerial(ours);
}

export function warping(): void {
  const image = largeBand(10_980);
  const program = `import { inter } from "${pathToFileURL(resolve("dist/node/index.js"))}";
    inter.configure({ workers: 2 });
    await inter.loadLocalRaster("${image}").write("own.tif?&gdal:co:OVERVIEWS=NONE", { crs: "EPSG:3857" });`;
  const own = [process.execPath, "--input-type=module", "-e", program];
  run(own, folder);
  const { size, cornerCoordinates: corners } = JSON.parse(run(["gdalinfo", "-json", "own.tif"], folder).output);
  const grid = ["-t_srs", "EPSG:3857", "-ts", ...size, "-te", ...corners.lowerLeft, ...corners.upperRight];
  const options = ["TILED=YES", "COMPRESS=DEFLATE", "PREDICTOR=2", "NUM_THREADS=2"].flatMap((one) => ["-co", one]);
  const gdal = ["gdalwarp", "-q", "-overwrite", "-multi", "-wo", "NUM_THREADS=2", ...grid, ...options, image];
  const rounds = roundsOf([[...gdal, "gdal.tif"], own], 5, folder);
  // By default GDAL is an eighth of a pixel out, and so often takes a neighbour.
  run([...gdal, "-et", 0.001, "gdal.tif"], folder);
  mustAgree(Number(python("unequal", "gdal.tif", "own.tif", 0)) < 0.01, "warping");
  reportRounds("Warping 10,980² pixels to Web Mercator, deflated", "gdalwarp", rounds, 1.3);
}

/** Both write the same kind of file, with no overviews: once uncompressed, as is OTB's habit, and once deflated. */
function raceOtb(work: string, [name, ...keys]: Command, tolerance: number, share = 0): void {
  const both = (options: string): Command[] => [
    [`otbcli_${name}`, ...keys, `otb.tif?${options}`],
    rasterbook(name, ...keys, `own.tif?${options}&gdal:co:OVERVIEWS=NONE`),
  ];
  const kinds = {
    uncompressed: "&gdal:co:COMPRESS=NONE",
    deflated: "&gdal:co:COMPRESS=DEFLATE&gdal:co:TILED=YES",
  };
  for (const [kind, options] of Object.entries(kinds)) {
    const threads = kind === "deflated" ? "&gdal:co:NUM_THREADS=2" : "";
    const rounds = roundsOf([both(options + threads)[0], both(options)[1]], 5, folder);
    mustAgree(Number(python("unequal", "otb.tif", "own.tif", tolerance)) <= share, work);
    reportRounds(`${work}, ${kind}`, "OTB", rounds, name === "EdgeExtraction" && !threads ? 1.3 : undefined);
  }
}

export function filters(): void {
  const pan = mirrored("pan.tif", [aignan("B04")], 5000, "TILED=YES");
  const colour = mirrored("colour.tif", ["B02", "B03", "B04", "B08"].map(aignan), 5000, "TILED=YES");
  const rounding = 2 ** -21;
  raceOtb("Gradient of 5000² pixels", ["EdgeExtraction", "-in", pan, "-out"], rounding);
  raceOtb("NDVI by band maths", ["BandMath", "-il", colour, "-exp", "(im1b4-im1b3)/(im1b4+im1b3)", "-out"], rounding);
  raceOtb("RCS of four bands", ["Pansharpening", "-inp", pan, "-inxs", colour, "-out"], rounding);

  const raw = mirrored("raw.tif", [data("otb/ventoux_rpc/left_image.tif")], 5400, "TILED=YES");
  copyFileSync(data("otb/ventoux_rpc/left_image.geom"), join(folder, "raw.geom"));
  const grid = { ulx: 675400, uly: 4897200, sizex: 5000, sizey: 5000, spacingx: 0.5, spacingy: -0.5 };
  const keys = [
    ...Object.entries(grid).flatMap(([key, value]) => [`-outputs.${key}`, value]),
    ...["-elev.dem", data("elevation/srtm"), "-elev.geoid", data("elevation/egm96.grd")],
  ];
  // OTB finds a position every 8 pixels, and interpolates the others.
  raceOtb("Orthorectification to 5000² pixels", ["OrthoRectification", "-io.in", raw, ...keys, "-io.out"], 0.01, 0.01);
}
