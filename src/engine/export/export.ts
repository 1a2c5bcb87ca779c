/* Writes a chain to a file. The name's extension picks the format. */
import { host } from "#host";
import { quote, RasterbookError } from "../../errors.ts";
import { sidecarsFor } from "../../io/sidecars.ts";
import type { Grid } from "../../raster/grid.ts";
import { asTask } from "../activity.ts";
import type { Chain } from "../chain.ts";
import { Evaluation } from "../evaluation.ts";
import { checkSize } from "../limits.ts";
import { ownGrid } from "../own-grid.ts";
import { preparePicture } from "../picture.ts";
import { plan, requirePosition } from "../plan.ts";
import { writeGeoTiff } from "./geotiff.ts";
import { writePicture } from "./png.ts";
import type { Writer } from "./target.ts";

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

const WRITERS = new Map<string, Writer>([
  ["tif", writeGeoTiff],
  ["tiff", writeGeoTiff],
  ["png", writePicture],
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
  if (asked) checkSize(asked);
  return asTask(`Exporting ${name}`, options.signal, async (signal, advance) => {
    const content =
      (options.values ?? writesValues(chain)) ? { stage: await plan(chain) } : await preparePicture(chain);
    if (asked) requirePosition(content.stage);
    const grid = asked ?? (await ownGrid(content.stage));
    checkSize(grid);
    const onProgress = (share: number): void => {
      advance(share);
      options.onProgress?.(share);
    };
    const sink = await host.create(name);
    const bytes = await writer(sink, { ...content, evaluation: new Evaluation(grid, { signal, onProgress }) }).catch(
      async (error) => {
        await sink.discard();
        throw error;
      },
    );
    const sidecars = writer === writeGeoTiff ? [] : sidecarsFor(name, grid);
    for (const [sidecar, text] of sidecars) await writeText(sidecar, text);
    if (options.download !== false) await host.offer(name);
    return { name, width: grid.width, height: grid.height, bytes };
  });
}

async function writeText(name: string, text: string): Promise<void> {
  const bytes = new TextEncoder().encode(text);
  const sink = await host.create(name);
  await sink.append(bytes);
  await sink.commit(bytes);
}
