import type { Pixels, PixelType } from "../kernels/samples.ts";
import type { Rect } from "../kernels/tiling.ts";
import type { Bounds } from "../raster/bounds.ts";
import type { Grid } from "../raster/grid.ts";
import type { Size } from "../raster/warp.ts";

export interface FileInfo {
  grid: Grid;
  /** Null if the image has no place on Earth. */
  bounds: Bounds | null;
  /** The image, then its overviews from the finest to the coarsest. */
  levels: Size[];
  type: PixelType;
  nodata: number | null;
  bands: { name?: string; kind?: "labels" | "classes"; role?: "red" | "green" | "blue" | "alpha" }[];
  /** The colour of each value, if the file has a palette. */
  colours?: Uint32Array;
}

export interface RasterFile {
  info: FileInfo;
  /**
   * Bands count from 0. The rectangle may overhang the level; what lies outside is invalid, as is NaN.
   * The result belongs to the caller.
   */
  read(level: number, rect: Rect, bands: number[]): Promise<Pixels>;
}
