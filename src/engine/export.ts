/* Writes a chain to a GeoTIFF, block by block. */
import { host } from "#host";
import { quote, RasterbookError } from "../errors.ts";
import type { TileFormat } from "../io/tiff/encode.ts";
import { type TiffPlan, TiffWriter } from "../io/tiff/write.ts";
import { PLACE_PERIOD } from "../kernels/constrained/label.ts";
import { commonType, isFloat, rangeOf } from "../kernels/samples.ts";
import type { Layout } from "../operators/layout.ts";
import type { Grid } from "../raster/grid.ts";
import { beginTask } from "./activity.ts";
import type { Chain } from "./chain.ts";
import { Evaluation } from "./evaluation.ts";
import { ownGrid } from "./own-grid.ts";
import { preparePicture, requirePosition } from "./picture.ts";
import { plan } from "./plan.ts";
import { pool } from "./workers.ts";

export interface ExportOptions {
  /** True writes the values, false the colours. By default a chain with a colour scheme writes colours. */
  values?: boolean;
  /** In the browser, false keeps the file in the store without offering it as a download. */
  download?: boolean;
  /** Hears the share of the work that is done, from 0 to 1. */
  onProgress?(share: number): void;
  signal?: AbortSignal;
}

export interface Exported {
  name: string;
  width: number;
  height: number;
  bytes: number;
}

export const MOST_PIXELS = 2 ** 28;
export const LONGEST_SIDE = PLACE_PERIOD;

export function checkSize({ width, height }: Grid): void {
  if (width * height <= MOST_PIXELS && Math.max(width, height) <= LONGEST_SIDE) return;
  const [w, h, side, most] = [width, height, LONGEST_SIDE, MOST_PIXELS].map((count) => count.toLocaleString("en"));
  throw new RasterbookError(
    "LimitError",
    `An export of ${w} × ${h} pixels is past the limit of ${side} a side and ${most} in all. Take a lower zoom or a smaller area.`,
  );
}

/** With no grid, the chain is written on its source's own. */
export async function exportChain(
  chain: Chain,
  asked: Grid | undefined,
  name: string,
  options: ExportOptions,
): Promise<Exported> {
  if (typeof name !== "string" || !/.\.tiff?$/is.test(name)) {
    throw new RasterbookError(
      "ArgumentError",
      `An export is a GeoTIFF, so its name must end in .tif, unlike ${quote(name)}.`,
    );
  }
  if (asked) checkSize(asked);
  const task = beginTask(`Exporting ${name}`, options.signal);
  try {
    const values = options.values ?? !chain.steps.some((step) => step.op === "colorScheme");
    const { stage, look } = values ? { stage: await plan(chain), look: undefined } : await preparePicture(chain);
    if (asked) requirePosition(stage);
    const grid = asked ?? (await ownGrid(stage));
    checkSize(grid);

    const { signal } = task;
    const tiff = look ? colourPlan(grid) : valuePlan(grid, stage.layout);
    const onProgress = (share: number): void => {
      task.advance(share);
      options.onProgress?.(share);
    };
    const sink = await host.create(name);
    try {
      const writer = new TiffWriter(sink, tiff);
      await new Evaluation(grid, { signal, onProgress }).each(stage, async (recipe, _, index) =>
        writer.add(index, await pool.run("encode", { recipe, look, format: tiff.format }, { signal })),
      );
      const bytes = await writer.finish();
      if (options.download !== false) await host.offer(name);
      return { name, width: grid.width, height: grid.height, bytes };
    } catch (error) {
      await sink.discard();
      throw error;
    }
  } finally {
    task.end();
  }
}

const colourPlan = (grid: Grid): TiffPlan => ({
  grid,
  format: { type: "uint8", bandCount: 4, invalid: "alpha", differences: false },
  bands: [],
  rgb: true,
  alpha: true,
});

function valuePlan(grid: Grid, { bands }: Layout): TiffPlan {
  const type = commonType(bands.map((band) => band.type));
  const roles = bands.map((band) => band.role).join();
  const alpha = type === "uint8" && bands.length > 1 && roles.endsWith("alpha");
  const { nodata } = bands[0];
  const fits =
    nodata !== undefined &&
    (isFloat(type) || (Number.isInteger(nodata) && nodata >= rangeOf(type)[0] && nodata <= rangeOf(type)[1]));
  let invalid: TileFormat["invalid"] = isFloat(type) ? { nodata: Number.NaN } : alpha ? "alpha" : "mask";
  if (fits && !alpha && bands.every((band) => band.nodata === nodata)) invalid = { nodata };
  return {
    grid,
    format: { type, bandCount: bands.length, invalid, differences: !bands.some((band) => band.kind) },
    bands,
    rgb: type === "uint8" && roles.startsWith("red,green,blue"),
    alpha,
  };
}
