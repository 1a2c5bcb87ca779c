import { copyFileSync } from "node:fs";
import { join } from "node:path";
import { addMap, withBrowser } from "./browser.ts";
import { report, seconds } from "./report.ts";
import { folder, toulouse } from "./scenes.ts";

/** A full-HD view of a segmentation, exported at three zooms more. */
export async function largeExport(): Promise<void> {
  copyFileSync(toulouse("B04"), join(folder, "B04.tif"));
  const { pixels, time } = await withBrowser(async (open) =>
    (await addMap(await open(), { baseMap: false })).evaluate<{ pixels: number; time: number }>(`(async () => {
      const p = inter.loadLocalRaster("B04.tif").labelcc(256, 1024).modulo(256).colorScheme("random");
      map.leaflet.setView([43.75, 1.2], 12);
      const start = performance.now();
      const { width, height } = await p.exportImage(map.getExtent(), map.zoom + 3, "large.tif", { download: false });
      return { pixels: width * height, time: performance.now() - start };
    })()`),
  );
  report(
    "A full-HD segmentation exported at zoom + 3, in Chromium",
    `in ${seconds(time / 1000)}`,
    pixels / 1e6,
    " Mpx",
    { least: 132 },
  );
}
