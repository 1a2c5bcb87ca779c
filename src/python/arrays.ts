/* A chain's result as an array that is read chunk by chunk, perhaps by many processes. */

import { checkExportOptions, checkExtent, exportGrid } from "../builders/arguments.ts";
import type { ImageProcess } from "../builders/process.ts";
import { keyOfRemark, sceneWarnings } from "../catalog/remarks.ts";
import type { Checks } from "../chain/chain.ts";
import type { Extent } from "../crs/bounds.ts";
import { isImageCrs } from "../crs/crs.ts";
import { wktOf } from "../crs/wkt.ts";
import { nameOfBand, nodataOf } from "../definition/layout.ts";
import { Evaluation } from "../engine/evaluate/evaluation.ts";
import { type Attempt, onWholeScenes } from "../engine/evaluate/whole-scenes.ts";
import { clashWarning } from "../engine/export/gaps.ts";
import { storedBands } from "../engine/export/target.ts";
import { frameFor } from "../engine/export/window.ts";
import { plan, type Stage, sourceOf, sourcesIn } from "../engine/plan/plan.ts";
import { pool } from "../engine/pool/current.ts";
import { messageOf, quote, RasterbookError } from "../errors.ts";
import type { FileAddress } from "../host/address.ts";
import { lastTagOf } from "../io/bytes/ranges.ts";
import { commonType, type PixelType } from "../kernels/samples.ts";
import type { Rect } from "../kernels/tiling.ts";
import { isFlawed, reportOf } from "../messages/report.ts";
import { cornerTransform, cutGrid, type Grid } from "../raster/grid.ts";
import { boundsOf } from "../raster/mapping.ts";
import type { Call } from "./calls.ts";

interface Wanted {
  chain: ImageProcess;
  extent?: Extent;
  zoom?: number;
  crs?: string | number;
  resolution?: number;
  nodata?: number;
}

/** What every chunk must have in common. */
interface Settled {
  checks: Checks;
  /** The tag of each file on the web. */
  tags: Record<string, string | undefined>;
  /** The remarks that the user has heard. */
  told: string[];
}

interface Frame {
  stage: Stage;
  window: Grid;
  grid: Grid;
  type: PixelType;
  nodata?: number;
}

async function frameOf({ chain, extent, zoom, ...options }: Wanted, attempt: Attempt): Promise<Frame> {
  checkExportOptions("to_xarray", options);
  const stage = await plan(attempt.chain);
  const onMap = extent !== undefined || zoom !== undefined;
  const asked = onMap
    ? exportGrid("to_xarray", checkExtent("to_xarray", extent ?? (await chain.getExtent())), zoom)
    : undefined;
  attempt.begin(stage, extent && asked && boundsOf(asked));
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

const filesOf = (stage: Stage): FileAddress[] =>
  sourcesIn(stage)
    .flatMap(({ mosaic }) => mosaic.scenes)
    .flatMap(({ assets, screen }) => (screen ? [...assets, screen.asset] : assets).map(({ file }) => file));

const urlOf = ({ at }: FileAddress): string => (typeof at === "string" ? at : "");

/** Scenes whose files do not open are left out here, and so of every chunk alike. */
export async function describeArray(wanted: Wanted, { signal, onWarning }: Call) {
  const { result, checks, remarks, fileWarnings } = await onWholeScenes(
    "Opening an array",
    wanted.chain.toLayer().chain,
    { signal, checks: { exact: true, all: true } },
    (attempt) => frameOf(wanted, attempt),
  );
  const { stage, grid, type, nodata } = result;
  for (const warning of [...fileWarnings, ...sceneWarnings(remarks)]) onWarning(warning);
  const files = filesOf(stage);
  const tags = Object.fromEntries(files.map(urlOf).map((url) => [url, lastTagOf(url)]));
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
    state: files.map(({ key }) => key).join(),
    settled: { checks, tags, told: remarks.map(keyOfRemark) } satisfies Settled,
  };
}

/** Emits each tile of a part of the array, band after band. */
export async function readArray(
  { rect, settled, ...wanted }: Wanted & { rect: Rect; settled: Settled },
  call: Call,
): Promise<void> {
  const options = { ...call, checks: settled.checks, final: true };
  const { remarks } = await onWholeScenes("Reading an array", wanted.chain.toLayer().chain, options, (attempt) =>
    readChunk(wanted, rect, attempt, call).catch((error) => {
      if (!isFlawed(attempt.signal)) throw error;
      const advice = "A scene cannot be left out of one chunk alone: filter it out, or call to_xarray again.";
      throw new RasterbookError("ReadError", `${messageOf(error)} ${advice}`);
    }),
  );
  for (const [url, tag] of Object.entries(settled.tags)) {
    if ((lastTagOf(url) ?? tag) === tag) continue;
    const reason = "has changed on the server since the array was made. Call to_xarray again";
    throw new RasterbookError("ReadError", `${quote(url.split("?")[0])} ${reason}.`);
  }
  const told = new Set(settled.told);
  for (const warning of sceneWarnings(remarks.filter((one) => !told.has(keyOfRemark(one))))) call.onWarning(warning);
}

async function readChunk(wanted: Wanted, rect: Rect, attempt: Attempt, call: Call): Promise<void> {
  const { stage, window, type, nodata } = await frameOf(wanted, attempt);
  // A chunk may well lie under no scene but one that has been left out.
  reportOf(attempt.signal).read = true;
  let clashing = 0;
  await Evaluation.within(cutGrid(window, rect), { signal: attempt.signal }, (evaluation) =>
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
}
