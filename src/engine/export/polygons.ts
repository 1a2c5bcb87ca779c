/* Writes a chain's objects in a vector format. */

import type { PolygonPlan } from "../../../workers/jobs/polygon-file.ts";
import type { Chain } from "../../chain/chain.ts";
import { type Crs, isImageCrs, WGS84 } from "../../crs/crs.ts";
import { parseCrs } from "../../crs/epsg.ts";
import { RasterbookError } from "../../errors.ts";
import { VECTOR_FORMATS, type VectorFormat } from "../../io/vector/formats.ts";
import type { Ends, Parts } from "../../io/vector/table.ts";
import { type Attributes, fieldsOf } from "../../operators/objects/fields.ts";
import type { Grid } from "../../raster/grid.ts";
import type { Evaluation } from "../evaluate/evaluation.ts";
import { plan, type StepStage } from "../plan/plan.ts";
import { pool } from "../pool/current.ts";
import type { Job, Order } from "./target.ts";
import { titleOf, writeVectorFiles } from "./vector-files.ts";

/** A chain that does not end in `vectorize` gets the default one. */
export async function planPolygons(chain: Chain): Promise<StepStage> {
  const stage = await plan(chain);
  if (stage.layout.polygons) return stage as StepStage;
  return (await plan({ ...chain, steps: [...chain.steps, { op: "vectorize", params: {} }] })) as StepStage;
}

/** `grid` is where the window lies. Coordinates that are only an image's own go through its model to WGS 84. */
export async function polygonPlan(
  stage: StepStage,
  grid: Grid,
  name: string,
  format: string,
  asked?: string | number,
): Promise<PolygonPlan> {
  const { wgs84, title } = VECTOR_FORMATS.get(format) as VectorFormat;
  const own = grid.crs && (wgs84 || isImageCrs(grid.crs) ? WGS84 : grid.crs);
  const crs: Crs | null = asked === undefined ? own : await parseCrs(String(asked));
  if (wgs84 === "always" && crs && crs.proj !== WGS84.proj)
    throw new RasterbookError("ArgumentError", `${title} is always in WGS 84, and cannot be written in ${asked}.`);
  const image = stage.inputs[1]?.layout;
  const fields = fieldsOf(stage.step.params.attributes as Attributes | undefined, image);
  return { name, format, grid, crs, band: stage.layout.bands[0], image, fields };
}

export async function vectorJob({ chain, name, format, options }: Order): Promise<Job> {
  const stage = await planPolygons(chain);
  const { decimals, separator, idColumn, geometryColumn } = options;
  return {
    stage,
    async write(evaluation, grid) {
      const plan = await polygonPlan(stage, grid, titleOf(name), format, options.crs);
      const whole = { ...plan, options: { decimals, separator, idColumn, geometryColumn } };
      return writeVectorFiles(name, format, (take) => encodePolygons(stage, evaluation, whole, take));
    },
  };
}

let lastId = 0;

/** Hands over the files' bodies as they are made, and returns what goes before and after them. */
export async function encodePolygons(
  stage: StepStage,
  evaluation: Evaluation,
  plan: PolygonPlan,
  take: (parts: Parts) => Promise<void>,
): Promise<Ends & { count: number }> {
  const id = ++lastId;
  // The file stays with one thread, even if other jobs move to another pool meanwhile.
  const home = pool;
  const run = { signal: evaluation.signal, thread: {}, worker: 0 };
  try {
    await home.run("startPolygons", { id, plan }, run);
    await evaluation.inOrder(stage.inputs, async (inputs) => {
      for (const parts of await home.run("tracePolygons", { id, inputs }, { ...run, give: true })) await take(parts);
    });
    const { last, ...ends } = await home.run("finishPolygons", id, run);
    await take(last);
    return ends;
  } finally {
    home.run("dropPolygons", id, { thread: run.thread }).catch(() => {});
  }
}
