/* A chain's result as an array that is read chunk by chunk, perhaps by many processes. */

import { checkExportOptions, checkExtent, exportGrid } from "../chain/arguments.ts";
import type { ImageProcess } from "../chain/process.ts";
import { asTask } from "../engine/activity.ts";
import { Evaluation } from "../engine/evaluation.ts";
import { clashWarning } from "../engine/export/gaps.ts";
import { storedBands } from "../engine/export/target.ts";
import { frameFor } from "../engine/export/window.ts";
import { plan, type Stage, sourceOf, warningsOf } from "../engine/plan.ts";
import { pool } from "../engine/workers.ts";
import { RasterbookError } from "../errors.ts";
import { commonType, type PixelType } from "../kernels/samples.ts";
import type { Rect } from "../kernels/tiling.ts";
import { nameOfBand, nodataOf } from "../operators/layout.ts";
import type { Extent } from "../raster/bounds.ts";
import { isImageCrs } from "../raster/crs.ts";
import { cornerTransform, cutGrid, type Grid } from "../raster/grid.ts";
import { wktOf } from "../raster/wkt.ts";
import type { Call } from "./calls.ts";

interface Wanted {
  chain: ImageProcess;
  extent?: Extent;
  zoom?: number;
  crs?: string | number;
  resolution?: number;
  nodata?: number;
}

interface Frame {
  stage: Stage;
  window: Grid;
  grid: Grid;
  type: PixelType;
  nodata?: number;
}

async function frameOf({ chain, extent, zoom, ...options }: Wanted): Promise<Frame> {
  checkExportOptions("to_xarray", options);
  const stage = await plan(chain.toLayer().chain);
  const onMap = extent !== undefined || zoom !== undefined;
  const asked = onMap
    ? exportGrid("to_xarray", checkExtent("to_xarray", extent ?? (await chain.getExtent())), zoom)
    : undefined;
  const onOwnGrid = !asked && !options.crs;
  const frame = await frameFor(stage, asked, { options, keys: {}, onOwnGrid }, false);
  const { type, nodata } = storedBands({ stage, options });
  // With no value to mark them, gaps need NaN. One file with no nodata seldom has any on its own grid.
  const widens =
    nodata === undefined &&
    !(onOwnGrid && isOneFile(stage) && stage.layout.bands.every((band) => nodataOf(band) === undefined));
  return { stage, ...frame, type: widens ? commonType([type, "float32"]) : type, nodata: widens ? Number.NaN : nodata };
}

const isOneFile = (stage: Stage): boolean =>
  stage.kind === "source" ? stage.mosaic.lone === true : stage.guides.length === 0 && stage.inputs.every(isOneFile);

const filesOf = (stage: Stage): string[] =>
  stage.kind === "step"
    ? stage.inputs.flatMap(filesOf)
    : stage.mosaic.scenes.flatMap(({ assets }) => assets.map(({ file }) => file.key));

export async function describeArray(wanted: Wanted, { onWarning }: Call) {
  const { stage, grid, type, nodata } = await frameOf(wanted);
  for (const warning of warningsOf(stage)) onWarning(warning);
  const crs = isImageCrs(grid.crs) ? null : grid.crs;
  return {
    width: grid.width,
    height: grid.height,
    bands: stage.layout.bands.map(nameOfBand),
    type,
    nodata,
    transform: cornerTransform(grid),
    wkt: crs && (await wktOf(crs)),
    epsg: crs?.epsg,
    whole: stage.global,
    /** It changes when a file does. */
    state: filesOf(stage).join(),
  };
}

/** Emits each tile of a part of the array, band after band. */
export function readArray({ rect, ...wanted }: Wanted & { rect: Rect }, call: Call): Promise<unknown> {
  return asTask("Reading an array", call, async (signal) => {
    const { stage, window, type, nodata } = await frameOf(wanted);
    let clashing = 0;
    await Evaluation.within(cutGrid(window, rect), { signal }, (evaluation) =>
      evaluation.each(stage, async (recipe, run, tile) => {
        const { bands, clashes } = await pool.run("fill", { recipe, type, nodata }, run);
        clashing += clashes;
        if (!bands)
          throw new RasterbookError(
            "ArgumentError",
            `${sourceOf(stage).layout.name} gives invalid pixels, and no ${type} is known to be free for them. Pass nodata.`,
          );
        await call.emit(
          tile,
          bands.map((band) => new Uint8Array(band.buffer, band.byteOffset, band.byteLength)),
        );
      }),
    );
    if (clashing > 0) call.onWarning(clashWarning(clashing, nodata));
  });
}
