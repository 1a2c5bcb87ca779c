/* The segmentation commands, against Orfeo ToolBox's. */
import { raceCommands, rasterbook, run } from "./processes.ts";
import { mustAgree, report, reportSerial, seconds } from "./report.ts";
import { aignan, folder, mirrored, python } from "./scenes.ts";

export function objects(): void {
  const image = mirrored("aignan.tif", ["B02", "B03", "B04", "B08"].map(aignan));
  const segment = ["-in", image, "-expr", "distance<80"];
  run(rasterbook("ConnectedComponentSegmentation", ...segment, "-minsize", 1, "-out", "segments.tif"), folder);

  const merging = ["-in", image, "-inseg", "segments.tif", "-minsize", 50, "-out"];
  const [theirs, ours] = raceCommands(
    [
      ["otbcli_SmallRegionsMerging", ...merging, "otb.tif", "uint32"],
      rasterbook("SmallRegionsMerging", ...merging, "own.tif"),
    ],
    5,
    folder,
  );
  mustAgree(Number(python("unequal", "otb.tif", "own.tif", 0)) === 0, "merging");
  report(
    "Merging Aignan to 50 pixels",
    `OTB ${seconds(theirs.seconds)}, ours ${seconds(ours.seconds)}`,
    theirs.seconds / ours.seconds,
    "×",
    { least: 15 },
  );
  reportSerial(ours);
  report(
    "Its memory",
    `OTB ${theirs.megabytes.toFixed(0)} MB, ours ${ours.megabytes.toFixed(0)} MB`,
    ours.megabytes / theirs.megabytes,
    "",
    { most: 1 / 5 },
  );

  const outlining = [...segment, "-minsize", 15, "-out"];
  const costs = raceCommands(
    [
      ["otbcli_ConnectedComponentSegmentation", ...outlining, "otb.shp"],
      rasterbook("ConnectedComponentSegmentation", ...outlining, "own.shp"),
    ],
    9,
    folder,
  );
  mustAgree(python("features", "otb.shp") === python("features", "own.shp"), "segmenting");
  const [slow, fast] = costs.map((cost) => cost.seconds);
  report("Segmenting Aignan to a Shapefile", `OTB ${seconds(slow)}, ours ${seconds(fast)}`, slow / fast, "×", {
    least: 2,
  });
}

/** Merging an image whose graph is far larger than the memory that it is given. */
export function largeMerging(): void {
  const commands = [1500, 4700].map((side) => {
    const image = mirrored(`aignan-${side}.tif`, ["B02", "B03", "B04", "B08"].map(aignan), side, "TILED=YES");
    const segments = `segments-${side}.tif`;
    const segment = ["-in", image, "-expr", "distance<80", "-minsize", 1, "-out", segments];
    run(rasterbook("ConnectedComponentSegmentation", ...segment), folder);
    return rasterbook(
      "SmallRegionsMerging",
      "-in",
      image,
      "-inseg",
      segments,
      "-minsize",
      50,
      "-ram",
      256,
      "-out",
      "own.tif",
    );
  });
  const [small, large] = raceCommands(commands, 1, folder);
  report("Merging 4700² pixels with -ram 256", "peak", large.megabytes, " MB", { most: 600 });
  const times = `${seconds(small.seconds)}, then ${seconds(large.seconds)}`;
  report("Against 1500² pixels", times, large.seconds / small.seconds, "×", { most: 12 });
  reportSerial(large);
}
