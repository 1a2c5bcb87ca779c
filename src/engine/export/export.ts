/* Writes a chain to a file. The name's extension picks the format. */
import { host } from "#host";
import { quote, RasterbookError } from "../../errors.ts";
import { sidecarNames } from "../../io/sidecar-names.ts";
import { sidecarsFor } from "../../io/world-file.ts";
import type { Grid } from "../../raster/grid.ts";
import { asTask } from "../activity.ts";
import type { Chain } from "../chain.ts";
import { Evaluation } from "../evaluation.ts";
import { checkSize } from "../limits.ts";
import { ownGrid } from "../own-grid.ts";
import { preparePicture } from "../picture.ts";
import { plan, type Stage, sourceOf } from "../plan.ts";
import { reportOf } from "../report.ts";
import { writeGeoTiff } from "./geotiff.ts";
import { writeJpegFile, writePngFile } from "./pictures.ts";
import { gridInCrs, inImageCoordinates } from "./reproject.ts";
import type { ExportOptions, Writer } from "./target.ts";

export interface Exported {
  name: string;
  width: number;
  height: number;
  bytes: number;
  /** Set if scenes were left out, or the source's position could not be used. */
  warnings?: string[];
}

const WRITERS = new Map<string, Writer>([
  ["tif", writeGeoTiff],
  ["tiff", writeGeoTiff],
  ["png", writePngFile],
  ["jpg", writeJpegFile],
  ["jpeg", writeJpegFile],
]);

export const writesValues = (chain: Chain): boolean => !chain.steps.some((step) => step.op === "colorScheme");

/** With no grid, the chain is written on its source's own. */
export async function exportChain(
  chain: Chain,
  asked: Grid | undefined,
  name: string,
  options: ExportOptions,
): Promise<Exported> {
  const writer = typeof name === "string" && WRITERS.get(/.\.(\w+)$/s.exec(name)?.[1].toLowerCase() ?? "");
  if (!writer) {
    const endings = [...WRITERS.keys()].map((extension) => `.${extension}`).join(", ");
    throw new RasterbookError(
      "ArgumentError",
      `An export's name must end in one of ${endings}, unlike ${quote(name)}.`,
    );
  }
  if (asked && options.resolution === undefined) checkSize(asked);
  return asTask(`Exporting ${name}`, options.signal, async (signal, advance) => {
    const shown = (options.values ?? writesValues(chain)) ? { stage: await plan(chain) } : await preparePicture(chain);
    const { unplaced, warning } = sourceOf(shown.stage);
    const window = await windowFor(shown.stage, asked, options);
    const onOwnGrid = !asked && !options.crs;
    checkSize(window, { streamed: onOwnGrid && !shown.stage.global });
    const grid = asked && unplaced ? inImageCoordinates(window, unplaced) : window;
    const onProgress = (share: number): void => {
      advance(share);
      options.onProgress?.(share);
    };
    const content = {
      ...shown,
      chain,
      grid,
      options,
      onOwnGrid,
      evaluation: new Evaluation(window, { signal, onProgress }),
    };
    const draft = await host.create(name);
    const bytes = await writer(draft, content).catch(async (error) => {
      await draft.discard();
      throw error;
    });
    await replaceSidecars(name, writer === writeGeoTiff ? undefined : sidecarsFor(name, grid));
    if (options.download !== false) await host.offer(name);
    const warnings = [...(warning ? [warning] : []), ...reportOf(signal).failures];
    return { name, width: grid.width, height: grid.height, bytes, ...(warnings.length > 0 && { warnings }) };
  });
}

async function windowFor(stage: Stage, asked: Grid | undefined, { crs, resolution }: ExportOptions): Promise<Grid> {
  const { unplaced, layout } = sourceOf(stage);
  if (crs && unplaced)
    throw new RasterbookError(
      "ArgumentError",
      `${layout.name} has no position on Earth, so it cannot be put in a CRS.`,
    );
  const window = asked ?? (await ownGrid(stage));
  return crs ? gridInCrs(window, crs, resolution) : window;
}

/** Those of an earlier file of the same name would be taken for this one's, so they go, as with GDAL. */
async function replaceSidecars(name: string, sidecars: [string, string][] | undefined): Promise<void> {
  const stale = sidecarNames(name).filter(([kind], i) => (i === 0 ? sidecars : kind !== "world" && kind !== "prj"));
  await Promise.all(stale.map(([, other]) => host.remove(other)));
  for (const [other, text] of sidecars ?? []) await (await host.create(other)).commit([new TextEncoder().encode(text)]);
}
