import { RasterbookError } from "../../errors.ts";
import type { EncodedStrip } from "../../io/png/encode.ts";
import { type PngPlan, writePng } from "../../io/png/write.ts";
import type { Recipe } from "../recipe.ts";
import { pool } from "../workers.ts";
import { type Content, storedBands, type Writer } from "./target.ts";

/** Why a PNG cannot hold these values, if it cannot. */
export function pngObstacle(content: Omit<Content, "evaluation">): string | undefined {
  const { bands, type } = storedBands(content);
  if ((type === "uint8" || type === "uint16") && bands.length <= 4) return undefined;
  return `A PNG holds up to 4 bands of uint8 or uint16, not ${bands.length} of ${type}. Write colours, or a GeoTIFF.`;
}

export const writePicture: Writer = async (sink, content) => {
  const obstacle = pngObstacle(content);
  if (obstacle) throw new RasterbookError("ArgumentError", obstacle);
  const { stage, look, evaluation } = content;
  const { bands, type, nodata } = storedBands(content);
  const { width, height } = evaluation.window;
  const { signal } = evaluation.options;
  const clear = bands.length === 1 ? nodata : undefined;
  // Grey and RGB get an alpha band only if they turn out to have gaps that nothing else can mark.
  const gaps = async (): Promise<boolean> =>
    (await evaluation.each(stage, (recipe) => pool.run("hasGaps", recipe, { signal }))).includes(true);
  const addsAlpha = bands.length % 2 === 1 && clear === undefined && (await gaps());
  const plan: PngPlan = {
    width,
    height,
    bits: type === "uint8" ? 8 : 16,
    channels: bands.length + +addsAlpha,
    nodata: clear,
  };
  const encode = (recipes: Recipe[]): Promise<EncodedStrip> =>
    pool.run("encodeStrip", { recipes, look, plan }, { signal });
  return writePng(sink, plan, evaluation.rows(stage, encode));
};
