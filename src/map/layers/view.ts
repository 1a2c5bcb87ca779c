import type L from "leaflet";
import type { Bounds } from "../../crs/bounds.ts";
import { type Painted, shown } from "../../engine/view/paint.ts";
import { type Grid, mapGridOver } from "../../raster/grid.ts";

/** On a dense screen it may have more pixels than its grid. */
export interface Drawing {
  width: number;
  height: number;
  blocks: Painted[];
}

/** Computes a grid's picture, and hands it over when it is whole. Failures are its own to report. */
export type Draw = (grid: Grid, signal: AbortSignal) => Promise<Drawing | undefined>;

/** How many pixels across to draw for each of the page's. */
export const screenDensity = (): 1 | 2 => (devicePixelRatio >= 1.5 ? 2 : 1);

/** The blocks are spent after that. */
export function putDrawing(context: CanvasRenderingContext2D, { width, height, blocks }: Drawing): void {
  const { canvas } = context;
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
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
