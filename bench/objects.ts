/* The segmentation commands, against Orfeo ToolBox's. */
import { raceCommands, rasterbook, run } from "./processes.ts";
import { mustAgree, report, seconds } from "./report.ts";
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
    { least: 10 },
  );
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
