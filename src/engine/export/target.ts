import type { Draft } from "../../io/host.ts";
import { commonType, isFloat, type PixelType, rangeOf } from "../../kernels/samples.ts";
import type { Band } from "../../operators/layout.ts";
import type { Grid } from "../../raster/grid.ts";
import type { Chain } from "../chain.ts";
import type { Evaluation } from "../evaluation.ts";
import type { Stage } from "../plan.ts";
import type { Look } from "../writing-jobs.ts";

export interface ExportOptions {
  /** True writes the values, false the colours. By default a chain with a colour scheme writes colours. */
  values?: boolean;
  /** Another CRS to write in: "EPSG:2154", the code alone, or WKT. */
  crs?: string | number;
  /** The size of a pixel in the units of that CRS. By default it stays about the same on the ground. */
  resolution?: number;
  /** How a GeoTIFF's overviews are made. By default labels and classes take the nearest, and the rest are averaged. */
  overviews?: "average" | "nearest" | "none";
  /** True writes a BigTIFF even under 4 GiB. */
  bigtiff?: boolean;
  /** Of a JPEG, from 1 to 100. 90 by default. */
  quality?: number;
  /** In the browser, false keeps the file in the store without offering it as a download. */
  download?: boolean;
  /** Hears the share of the work that is done, from 0 to 1. */
  onProgress?(share: number): void;
  signal?: AbortSignal;
}

/** A stage's values, or with a look its colours. */
export interface Shown {
  stage: Stage;
  look?: Look;
}

export interface Content extends Shown {
  chain: Chain;
  evaluation: Evaluation;
  /** Where the file says that it lies. */
  grid: Grid;
  onOwnGrid: boolean;
  options: ExportOptions;
}

/** Fills and commits the draft, and returns the size of the file. */
export type Writer = (draft: Draft, content: Content) => Promise<number>;

const RGBA: Band[] = (["red", "green", "blue", "alpha"] as const).map((role) => ({ type: "uint8", role }));

/** The bands as a file holds them: in one type, and with a nodata value if they share one. */
export function storedBands({ stage, look }: Shown): {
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
  const alpha = isPicture && bands.length > 1 && roles.endsWith("alpha");
  const [min, max] = rangeOf(type);
  const { nodata = Number.NaN } = bands[0];
  const fits = isFloat(type) || (Number.isInteger(nodata) && nodata >= min && nodata <= max);
  const shared = fits && !alpha && bands.every((band) => band.nodata === nodata);
  return {
    bands,
    type,
    nodata: shared ? nodata : isFloat(type) ? Number.NaN : undefined,
    rgb: isPicture && roles.startsWith("red,green,blue"),
    alpha,
  };
}
