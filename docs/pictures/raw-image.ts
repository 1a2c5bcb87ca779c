/* No raw image is built in, so this makes one: the sample terrain, as a made-up sensor would see it from the side. */
import { writeFileSync } from "node:fs";
import { join } from "node:path";

const MODEL = {
  LINE_OFF: 150,
  SAMP_OFF: 200,
  LAT_OFF: 36.59,
  LONG_OFF: -84.245,
  HEIGHT_OFF: 600,
  LINE_SCALE: 150,
  SAMP_SCALE: 200,
  LAT_SCALE: 0.035,
  LONG_SCALE: 0.06,
  HEIGHT_SCALE: 500,
};
/** The terms of 1, longitude, latitude and height. */
const CUBICS = { LINE_NUM: [0, 0.25, -1], LINE_DEN: [1], SAMP_NUM: [0, 1, 0.14, 0.06], SAMP_DEN: [1] };

/** It becomes `raw.tif`. */
export function writeRawImage(folder: string, run: (code: string) => void): void {
  const terms = Object.entries(CUBICS).flatMap(([key, given]) =>
    Array.from({ length: 20 }, (_, i) => [`${key}_COEFF_${i + 1}`, given[i] ?? 0]),
  );
  const lines = [...Object.entries(MODEL), ...terms].map(([key, value]) => `${key}: ${value}\n`);
  writeFileSync(join(folder, "model_RPC.TXT"), lines.join(""));
  run(`const frame = inter.loadLocalRaster("elevation.tif?&geom=model_RPC.TXT").elevation({ dem: "elevation.tif" });
    const shade = inter.loadLocalRaster("elevation.tif").hillshade();
    await shade.write("shade.tif");
    await inter.loadLocalRaster("shade.tif").superimpose(frame).write("raw.tif");`);
}
