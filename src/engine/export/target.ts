import type { Look } from "../../../workers/jobs/writing.ts";
import type { Chain } from "../../chain/chain.ts";
import type { Band } from "../../definition/layout.ts";
import { RasterbookError } from "../../errors.ts";
import type { Draft } from "../../host/host.ts";
import type { TileFormat } from "../../io/formats/tiff/encode.ts";
import type { TableOptions } from "../../io/vector/table.ts";
import { commonType, isFloat, type PixelType, rangeOf } from "../../kernels/samples.ts";
import type { Grid } from "../../raster/grid.ts";
import type { Evaluation } from "../evaluate/evaluation.ts";
import type { Stage } from "../plan/plan.ts";
import type { WriterKeys } from "./keys.ts";

export interface ExportOptions {
  /** True writes the values, false the colours. By default a chain with a colour scheme writes colours. */
  values?: boolean;
  /** Another CRS to write in: "EPSG:2154", the code alone, or WKT. */
  crs?: string | number;
  /** The size of a pixel in the units of that CRS. By default it stays about the same on the ground. */
  resolution?: number;
  /** How a GeoTIFF's overviews are made. By default what may be labels or classes takes the nearest, and the rest is averaged. */
  overviews?: "average" | "nearest" | "none";
  /** True writes a BigTIFF even under 4 GiB. */
  bigtiff?: boolean;
  /** Of a JPEG, from 1 to 100. 90 by default. */
  quality?: number;
  /** The value that invalid pixels get, and that the file names as such. */
  nodata?: number;
  /** The value that invalid pixels get. The file names it as nodata only if no valid pixel holds it, and otherwise has a mask. */
  fill?: number;
  /** The memory to work in, in MiB. By default, the setting. */
  ram?: number;
  /** In the browser, false keeps the file in the store without offering it as a download. */
  download?: boolean;
  /** Hears the share of the work that is done, from 0 to 1. */
  onProgress?(share: number): void;
  signal?: AbortSignal;
}

/** With what only an extended filename can set. */
export interface FileOptions extends ExportOptions, TableOptions {
  compression?: TileFormat["compression"];
  differences?: boolean;
  classic?: boolean;
  strips?: boolean;
  blockWidth?: number;
  blockHeight?: number;
  worldFile?: boolean;
}

/** What is to be written. */
export interface Order {
  chain: Chain;
  /** Without its keys. */
  name: string;
  format: string;
  keys: WriterKeys;
  options: FileOptions;
  onOwnGrid: boolean;
  warn(message: string): void;
}

/** What has been settled before any pixel is computed. */
export interface Job extends Shown {
  write(evaluation: Evaluation, grid: Grid): Promise<{ bytes: number; features?: number }>;
}

/** A stage's values, or with a look its colours. */
export interface Shown {
  stage: Stage;
  look?: Look;
}

export interface Content extends Shown, Pick<Order, "chain" | "options" | "onOwnGrid" | "warn"> {
  evaluation: Evaluation;
  /** Where the file says that it lies. */
  grid: Grid;
}

/** Fills and commits the draft, and returns the size of the file. */
export type Writer = (draft: Draft, content: Content) => Promise<number>;

const RGBA: Band[] = (["red", "green", "blue", "alpha"] as const).map((role) => ({ type: "uint8", role }));

export const endsInAlpha = (bands: Band[]): boolean => bands.length > 1 && bands[bands.length - 1].role === "alpha";

/** The bands as a file holds them: in one type, and with a nodata value if they share one. */
export function storedBands({ stage, look, options }: Shown & { options?: FileOptions }): {
  bands: Band[];
  type: PixelType;
  nodata?: number;
  rgb: boolean;
  alpha: boolean;
} {
  const bands = look ? RGBA : stage.layout.bands;
  const type = commonType(bands.map((band) => band.type));
  const roles = bands.map((band) => band.role).join();
  const isPicture = type === "uint8" || type === "uint16";
  const alpha = isPicture && endsInAlpha(bands);
  const [min, max] = rangeOf(type);
  const fits = (value: number): boolean => isFloat(type) || (Number.isInteger(value) && value >= min && value <= max);
  const asked = options?.nodata ?? options?.fill;
  if (asked !== undefined && !fits(asked))
    throw new RasterbookError("ArgumentError", `The nodata value ${asked} does not fit in ${type}.`);
  const { nodata = Number.NaN } = options?.nodata === undefined ? bands[0] : options;
  const shared = options?.nodata !== undefined || (fits(nodata) && bands.every((band) => band.nodata === nodata));
  return {
    bands,
    type,
    nodata: shared ? nodata : isFloat(type) ? Number.NaN : undefined,
    rgb: isPicture && roles.startsWith("red,green,blue"),
    alpha,
  };
}
