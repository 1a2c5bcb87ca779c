/* Region merging, the forest, and click to teach. */
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { addMap, spentIn, TOULOUSE, withBrowser } from "./browser.ts";
import { floorIn, setSlider } from "./preview.ts";
import { type Command, raceCommands, rasterbook, run } from "./processes.ts";
import { report, reportSpeed, seconds } from "./report.ts";
import { aignan, data, folder, mirrored, toulouse } from "./scenes.ts";
import { medians } from "./timing.ts";

const BANDS = ["B02", "B03", "B04", "B08"];
const percent = (share: number): string => `${(100 * share).toFixed(1)}%`;
const numbersFrom = (command: Command): number[] => run(command, folder).output.split(" ").map(Number);
const peer = (...words: string[]): number[] =>
  numbersFrom([process.env.PYTHON ?? "python3", resolve("bench/with_class_peers.py"), ...words]);

/** `timed` gives the median time of some work, which reads its file and writes another. */
const program = (code: string): Command => [
  process.execPath,
  "--input-type=module",
  "-e",
  `import { inter } from "${pathToFileURL(resolve("dist/node/index.js"))}";
  inter.configure({ logLevel: "CRITICAL" });
  async function timed(work) {
    const times = [];
    for (let round = 0; round < 7; round++) {
      const start = performance.now();
      await work();
      times.push((performance.now() - start) / 1000);
    }
    return times.sort((a, b) => a - b)[3];
  }
  ${code}`,
];

export function regions(): void {
  run(
    ["gdal_translate", "-q", "-srcwin", 200, 200, 800, 800, mirrored("aignan.tif", BANDS.map(aignan)), "crop.tif"],
    folder,
  );
  const [time] = numbersFrom(
    program(
      'console.log(await timed(() => inter.loadLocalRaster("crop.tif").mergeRegions(2480).write("regions.tif")))',
    ),
  );
  const [higra, count, theirs, ours] = peer("ward", "crop.tif", "regions.tif");
  report(
    `Variance that ${count} segments leave on Aignan's crop`,
    `Higra ${percent(theirs)}, ours ${percent(ours)}`,
    ours / theirs,
    "×",
    { most: 1.03 },
  );
  reportSpeed("Merging them", "Higra", higra, time, 20);
  const meanShift = "-filter meanshift -filter.meanshift.ranger 120 -filter.meanshift.minsize 30 -mode raster".split(
    " ",
  );
  const otb = run(
    ["otbcli_Segmentation", "-in", "crop.tif", ...meanShift, "-mode.raster.out", "shift.tif", "uint32"],
    folder,
  );
  const [own] = raceCommands(
    [rasterbook("mergeRegions", "-in", "crop.tif", "-scale", 2480, "-out", "regions.tif")],
    5,
    folder,
  );
  reportSpeed("The same as a command", "OTB's mean shift", otb.seconds, own.seconds, 30);
}

export function largeRegions(): void {
  const [tenth, whole] = [3472, 10_980].map((side) => {
    const name = mirrored(`four-${side}.tif`, BANDS.map(aignan), side, "TILED=YES");
    return run(rasterbook("mergeRegions", "-in", name, "-scale", 2480, "-ram", 256, "-out", "regions.tif"), folder);
  });
  report(
    "Merging four bands of 10,980² pixels",
    `${seconds(whole.seconds)}, a tenth ${seconds(tenth.seconds)}`,
    whole.seconds / tenth.seconds,
    "×",
    { most: 12 },
  );
  report("Its memory", "peak", whole.megabytes, " MB", { most: 800 });
}

export function forest(): void {
  const files = ["landsat.tif", "training.shp", "validation.shp"].map((name) => data("raleigh", name));
  const [time, ...ours] = numbersFrom(
    program(`const [name, training, validation] = ${JSON.stringify(files)};
    inter.configure({ workers: 1 });
    const image = inter.loadLocalRaster(name).freeze();
    const maps = [];
    for (const one of [image, image.mergeRegions()]) maps.push(one.predict(await one.trainClassifier(training, { field: "id" })));
    const figures = [await timed(() => maps[0].write("classes.tif"))];
    for (const one of [maps[0], maps[0].majority(2), maps[1]]) figures.push((await one.accuracy(validation, { field: "id" })).overall);
    console.log(...figures);`),
  );
  const [theirTime, ...theirs] = peer("forest", ...files);
  for (const [i, work] of ["Accuracy on Raleigh by pixel", "After a majority of 5 × 5"].entries())
    report(
      work,
      `scikit-learn ${percent(theirs[i])}, ours ${percent(ours[i])}, less by`,
      100 * (theirs[i] - ours[i]),
      " points",
      { most: 2 },
    );
  report("By object, at the scale that it chooses", "ours", 100 * ours[2], "%");
  reportSpeed("Predicting it on one thread", "scikit-learn", theirTime, time, 3);
}

export function teaching(): Promise<void> {
  const name = mirrored("bands.tif", ["B04", "B03", "B02"].map(toulouse));
  return withBrowser(async (open) => {
    const page = await addMap(await open(), { baseMap: false });
    const after = (change: string) => spentIn(page, `${change}; await map.idle()`);
    const first = await after(`map.leaflet.setView([${TOULOUSE.center}], ${TOULOUSE.zoom}, { animate: false });
      map.addLayer(inter.loadLocalRaster("${name}").mergeRegions(2000).modulo(256).colorScheme("random"))`);
    report("A first full-HD view of merged regions in three bands", "time", first.seconds, " s");
    await page.getByRole("button", { name: "Adjust" }).click();
    await page.getByRole("slider", { name: "scale" }).first().waitFor();
    const [floor, scale] = await medians(11, async (round) => [
      await floorIn(page),
      await after(setSlider("scale", 2100 + 100 * round)),
    ]);
    await page.getByRole("button", { name: "Teach" }).click();
    const [click] = await medians(21, async (round) => {
      await page
        .getByRole("radio")
        .nth(round % 2)
        .check();
      await page.evaluate("map.idle()");
      return [
        await after(
          `map.leaflet.fire("click", { latlng: map.leaflet.containerPointToLatLng([${400 + 50 * round}, ${200 + 30 * round}]) })`,
        ),
      ];
    });
    await page.getByText(/Trained on \d\d segments/).waitFor();
    for (const [work, spent, most] of [
      ["A new scale", scale, 2],
      ["A click that teaches", click, 8],
    ] as const)
      report(
        work,
        `${seconds(spent.seconds)}, the floor ${seconds(floor.seconds)}`,
        spent.seconds / floor.seconds,
        "×",
        { most },
      );
  });
}
