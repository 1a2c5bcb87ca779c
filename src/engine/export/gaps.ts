/* How a file marks its invalid pixels, where that depends on the values that it turns out to hold. */

import type { Findings } from "../../../workers/jobs/gaps.ts";
import { nodataOf } from "../../definition/layout.ts";
import { plural } from "../../errors.ts";
import { isFloat, type PixelType, rangeOf, typeHolding } from "../../kernels/samples.ts";
import { pool } from "../pool/current.ts";
import type { Content } from "./target.ts";

export const addFindings = (all: Findings[]): Findings =>
  all.reduce((a, b) => ({ gaps: a.gaps || b.gaps, uneven: a.uneven + b.uneven, clashes: a.clashes + b.clashes }));

export const clashWarning = (clashes: number, nodata: number | undefined): string =>
  `The nodata value ${nodata} is also held by ${plural(clashes, "valid pixel")}, which will be read as invalid.`;

/** A value that no valid pixel holds, for bands whose gaps differ: a file has one mask for all. Failing that, in a wider type. */
export async function freeValue(
  { stage, evaluation, warn }: Content,
  type: PixelType,
): Promise<{ type: PixelType; nodata: number }> {
  if (isFloat(type)) return { type, nodata: Number.NaN };
  const [min, max] = rangeOf(type);
  const stated = stage.layout.bands.map((band) => nodataOf(band) ?? Number.NaN);
  const ends = Array.from({ length: 128 }, (_, i) => (min < 0 ? [min + i, max - i] : [max - i, min + i]));
  const values = [...new Set([...stated, ...ends.flat()])].filter(
    (value) => Number.isInteger(value) && value >= min && value <= max,
  );
  const held = new Set(
    (await evaluation.each(stage, (recipe, run) => pool.run("heldAmong", { recipe, values }, run))).flat(),
  );
  const nodata = values.find((value) => !held.has(value));
  if (nodata !== undefined) return { type, nodata };
  const wider = typeHolding(min, max + 1);
  warn(`The bands have different gaps, and no ${type} is free to mark them, so the file holds ${wider}.`);
  return { type: wider, nodata: isFloat(wider) ? Number.NaN : rangeOf(wider)[1] };
}
