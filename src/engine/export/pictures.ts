/* Writes PNG and JPEG. */
import { RasterbookError } from "../../errors.ts";
import type { EncodedStrip } from "../../io/png/encode.ts";
import { type PngPlan, writePng } from "../../io/png/write.ts";
import type { Recipe } from "../recipe.ts";
import { pool } from "../workers.ts";
import { type Shown, storedBands, type Writer } from "./target.ts";

/** Why a format cannot hold these values, if it cannot. */
export function obstacleTo(format: "png" | "jpg", content: Shown): string | undefined {
  const { bands, type, alpha } = storedBands(content);
  const [fits, holds] =
    format === "png"
      ? [(type === "uint8" || type === "uint16") && bands.length <= 4, "A PNG holds up to 4 bands of uint8 or uint16"]
      : [type === "uint8" && [1, 3].includes(bands.length - +alpha), "A JPEG holds 1 or 3 bands of uint8"];
  return fits ? undefined : `${holds}, not ${bands.length} of ${type}. Write colours, or a GeoTIFF.`;
}

function refuseObstacle(format: "png" | "jpg", content: Shown): void {
  const obstacle = obstacleTo(format, content);
  if (obstacle) throw new RasterbookError("ArgumentError", obstacle);
}

export const writePngFile: Writer = async (draft, content) => {
  refuseObstacle("png", content);
  const { stage, look, evaluation } = content;
  const { bands, type, nodata } = storedBands(content);
  const { window, signal } = evaluation;
  const clear = bands.length === 1 ? nodata : undefined;
  if (content.options.nodata && clear === undefined)
    content.warn("A PNG of several bands has no nodata value: its invalid pixels are transparent.");
  // Grey and RGB get an alpha band only if they turn out to have gaps that nothing else can mark.
  const gaps = async (): Promise<boolean> =>
    (await evaluation.each(stage, (recipe, run) => pool.run("hasGaps", recipe, run))).includes(true);
  const addsAlpha = bands.length % 2 === 1 && clear === undefined && (await gaps());
  const plan: PngPlan = {
    width: window.width,
    height: window.height,
    bits: type === "uint8" ? 8 : 16,
    channels: bands.length + +addsAlpha,
    nodata: clear,
  };
  const encode = (recipes: Recipe[]): Promise<EncodedStrip> =>
    pool.run("encodeStrip", { recipes, look, plan }, { signal });
  return writePng(draft, plan, evaluation.rows(stage, encode));
};

/** The codec takes a whole picture at once. */
const MOST_JPEG_PIXELS = 2 ** 26;
const LONGEST_JPEG_SIDE = 65_500;

/** What is clear becomes black. */
export const writeJpegFile: Writer = async (draft, content) => {
  refuseObstacle("jpg", content);
  const { stage, look, evaluation, options } = content;
  const { window, signal } = evaluation;
  if (options.nodata) content.warn("A JPEG has no nodata value: its invalid pixels are black.");
  if (window.width * window.height > MOST_JPEG_PIXELS || Math.max(window.width, window.height) > LONGEST_JPEG_SIDE) {
    throw new RasterbookError(
      "LimitError",
      "A JPEG is limited to 2^26 pixels, and 65,500 a side. Write a PNG or a GeoTIFF.",
    );
  }
  const strips = [];
  for await (const strip of evaluation.rows(stage, (recipes) =>
    pool.run("opaqueStrip", { recipes, look, width: window.width }, { signal }),
  ))
    strips.push(strip);
  const job = {
    strips,
    width: window.width,
    grey: storedBands(content).bands.length < 3,
    quality: options.quality ?? 90,
  };
  return draft.commit([await pool.run("encodeJpeg", job, { signal, give: true })]);
};
