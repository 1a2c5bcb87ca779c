/* Memory and time on images far larger than the memory that they are given. */
import { raceCommands, rasterbook } from "./processes.ts";
import { report, seconds } from "./report.ts";
import { folder, largeBand } from "./scenes.ts";

const COMMANDS = [
  ["ConstrainedConnectivity", "-alpha", 256, "-omega", 1024, "-out", "labels.tif"],
  ["ConnectedComponentSegmentation", "-expr", "distance<40", "-minsize", 15, "-out", "labels.tif"],
  [
    "ConnectedComponentSegmentation",
    "-expr",
    "distance<40",
    "-minsize",
    15,
    "-obia",
    "SHAPE_Elongation>2",
    "-out",
    "objects.shp",
  ],
];

export function streaming(): void {
  // The first has a tenth of the pixels.
  const images = [3472, 10_980].map(largeBand);
  for (const command of COMMANDS) {
    const [small, large] = raceCommands(
      images.map((image) => rasterbook(...command, "-in", image, "-ram", 256)),
      1,
      folder,
    );
    report(`${command.join(" ")} on 10,980² pixels`, "peak", large.megabytes, " MB", { most: 600 });
    report(
      "Ten times the pixels",
      `${seconds(small.seconds)}, then ${seconds(large.seconds)}`,
      large.seconds / small.seconds,
      "×",
      { most: 12 },
    );
  }
}
