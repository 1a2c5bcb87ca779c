import type L from "leaflet";
import type { Bounds } from "../../crs/bounds.ts";
import { type Painted, shown } from "../../engine/view/paint.ts";
import { type Grid, mapGridOver } from "../../raster/grid.ts";

/** Computes a grid's picture, and hands over its blocks when it is whole. Failures are its own to report. */
export type Draw = (grid: Grid, signal: AbortSignal) => Promise<Painted[] | undefined>;

/** The blocks are spent after that. */
export function putBlocks(context: CanvasRenderingContext2D, blocks: Painted[]): void {
  for (const { rgba, x, y, width } of blocks) {
    context.putImageData(new ImageData(rgba, width), x, y);
    shown.add(rgba.buffer);
  }
}

/** A Leaflet layer that shows a chain. */
export interface View extends L.Layer {
  /** Draws again. The old picture stays until the new one is ready. */
  refresh(): void;
}

export function boundsInView(map: L.Map): Bounds {
  const bounds = map.getBounds();
  return [bounds.getWest(), bounds.getSouth(), bounds.getEast(), bounds.getNorth()];
}

export const gridInView = (map: L.Map): Grid => mapGridOver(boundsInView(map), Math.round(map.getZoom()));
