import L from "leaflet";
import { MAX_ZOOM, mapGrid, TILE_SIZE } from "../../raster/grid.ts";
import { type Draw, putDrawing, type View } from "./view.ts";

interface Tile {
  coords: L.Coords;
  job: AbortController;
  done?: L.DoneCallback;
}

/** Shows a chain tile by tile. A tile that leaves the view is cancelled. */
export class TileView extends L.GridLayer implements View {
  readonly #tiles = new Map<HTMLElement, Tile>();

  constructor(
    readonly draw: Draw,
    pane: string,
  ) {
    super({ pane, maxZoom: MAX_ZOOM, updateWhenZooming: false, keepBuffer: 1, className: "rb-picture" });
    this.on("tileunload", ({ tile }) => {
      this.#tiles.get(tile)?.job.abort();
      this.#tiles.delete(tile);
    });
  }

  override createTile(coords: L.Coords, done: L.DoneCallback): HTMLElement {
    const canvas = Object.assign(document.createElement("canvas"), { width: TILE_SIZE, height: TILE_SIZE });
    const tile = { coords, done, job: new AbortController() };
    this.#tiles.set(canvas, tile);
    void this.#fill(canvas, tile);
    return canvas;
  }

  refresh(): void {
    for (const [canvas, tile] of this.#tiles) {
      tile.job.abort();
      tile.job = new AbortController();
      void this.#fill(canvas as HTMLCanvasElement, tile);
    }
  }

  async #fill(canvas: HTMLCanvasElement, tile: Tile): Promise<void> {
    const { x, y, z } = tile.coords;
    const { signal } = tile.job;
    const drawing = await this.draw(
      mapGrid(z, { x: x * TILE_SIZE, y: y * TILE_SIZE, width: TILE_SIZE, height: TILE_SIZE }),
      signal,
    );
    if (signal.aborted) return;
    const context = canvas.getContext("2d") as CanvasRenderingContext2D;
    if (drawing) putDrawing(context, drawing);
    else context.clearRect(0, 0, canvas.width, canvas.height);
    tile.done?.(undefined, canvas);
    tile.done = undefined;
  }
}
