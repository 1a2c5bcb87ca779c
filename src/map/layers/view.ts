import type L from "leaflet";
import type { Bounds } from "../../crs/bounds.ts";
import { type Grid, mapGridOver } from "../../raster/grid.ts";

/** Computes a grid's picture, and hands over the canvas when it is whole. Failures are its own to report. */
export type Draw = (grid: Grid, signal: AbortSignal) => Promise<HTMLCanvasElement | undefined>;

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
