/* Writes a chain to a file. The name's extension picks the format. */
import { host } from "#host";
import { quote, RasterbookError } from "../../errors.ts";
import { sidecarNames } from "../../io/sidecar-names.ts";
import { VECTOR_FORMATS } from "../../io/vector/formats.ts";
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
import { planPolygons, polygonPlan, writePolygons } from "./polygons.ts";
import { gridInCrs, inImageCoordinates } from "./reproject.ts";
import type { ExportOptions, Shown, Writer } from "./target.ts";

export interface Exported {
  name: string;
  width: number;
  height: number;
  bytes: number;
  /** How many a vector file holds. */
  features?: number;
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

/** What has been settled before any pixel is computed. */
interface Job extends Shown {
  write(evaluation: Evaluation, grid: Grid): Promise<Pick<Exported, "bytes" | "features">>;
}

export function formatOf(name: string): string {
  const format = (typeof name === "string" && /.\.(\w+)$/s.exec(name)?.[1].toLowerCase()) || "";
  if (WRITERS.has(format) || VECTOR_FORMATS.has(format)) return format;
  const endings = [...WRITERS.keys(), ...VECTOR_FORMATS.keys()].map((ending) => `.${ending}`).join(", ");
  throw new RasterbookError("ArgumentError", `An export's name must end in one of ${endings}, unlike ${quote(name)}.`);
}

/** With no grid, the chain is written on its source's own. */
export async function exportChain(
  chain: Chain,
  asked: Grid | undefined,
  given: string,
  options: ExportOptions,
): Promise<Exported> {
  const name = host.zips && formatOf(given) === "shp" ? given.replace(/\w+$/, "zip") : given;
  const isVector = VECTOR_FORMATS.has(formatOf(name));
  if (asked && options.resolution === undefined) checkSize(asked);
  return asTask(`Exporting ${name}`, options.signal, async (signal, advance) => {
    const onOwnGrid = !asked && (isVector || !options.crs);
    const { stage, write } = await (isVector ? vectorJob : rasterJob)(chain, name, options, onOwnGrid);
    const { unplaced, warning } = sourceOf(stage);
    const window = await windowFor(stage, asked, options, isVector);
    checkSize(window, { streamed: onOwnGrid && !stage.global });
    const grid = asked && unplaced ? inImageCoordinates(window, unplaced) : window;
    const onProgress = (share: number): void => {
      advance(share);
      options.onProgress?.(share);
    };
    const written = await write(new Evaluation(window, { signal, onProgress }), grid);
    if (options.download !== false) await host.offer(name);
    const warnings = [...(warning ? [warning] : []), ...reportOf(signal).failures];
    if (unplaced && VECTOR_FORMATS.get(formatOf(name))?.wgs84)
      warnings.push(
        `${quote(name)} holds the image's own coordinates, not degrees: the image has no position on Earth.`,
      );
    return { name, width: grid.width, height: grid.height, ...written, ...(warnings.length > 0 && { warnings }) };
  });
}

async function vectorJob(chain: Chain, name: string, { crs }: ExportOptions): Promise<Job> {
  const stage = await planPolygons(chain);
  const title = name.replace(/^.*[/\\]/s, "").replace(/(\.shp)?\.\w+$/i, "") || "objects";
  return {
    stage,
    write: async (evaluation, grid) =>
      writePolygons(name, stage, evaluation, await polygonPlan(stage, grid, title, formatOf(name), crs)),
  };
}

async function rasterJob(chain: Chain, name: string, options: ExportOptions, onOwnGrid: boolean): Promise<Job> {
  const shown = (options.values ?? writesValues(chain)) ? { stage: await plan(chain) } : await preparePicture(chain);
  const writer = WRITERS.get(formatOf(name)) as Writer;
  return {
    ...shown,
    async write(evaluation, grid) {
      const draft = await host.create(name);
      const bytes = await writer(draft, { ...shown, chain, grid, options, onOwnGrid, evaluation }).catch(
        async (error) => {
          await draft.discard();
          throw error;
        },
      );
      await replaceSidecars(name, writer === writeGeoTiff ? undefined : sidecarsFor(name, grid));
      return { bytes };
    },
  };
}

async function windowFor(
  stage: Stage,
  asked: Grid | undefined,
  { crs, resolution }: ExportOptions,
  isVector: boolean,
): Promise<Grid> {
  const { unplaced, layout } = sourceOf(stage);
  if (crs && unplaced)
    throw new RasterbookError(
      "ArgumentError",
      `${layout.name} has no position on Earth, so it cannot be put in a CRS.`,
    );
  const window = asked ?? (await ownGrid(stage));
  // Polygons are traced where they are, and only their points move.
  return crs && !isVector ? gridInCrs(window, crs, resolution) : window;
}

/** Those of an earlier file of the same name would be taken for this one's, so they go, as with GDAL. */
async function replaceSidecars(name: string, sidecars: [string, string][] | undefined): Promise<void> {
  const stale = sidecarNames(name).filter(([kind], i) => (i === 0 ? sidecars : kind !== "world" && kind !== "prj"));
  await Promise.all(stale.map(([, other]) => host.remove(other)));
  for (const [other, text] of sidecars ?? []) await (await host.create(other)).commit([new TextEncoder().encode(text)]);
}
