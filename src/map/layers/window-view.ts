import L from "leaflet";
import { toExtent } from "../../crs/bounds.ts";
import { type Grid, gridKey, mapBounds } from "../../raster/grid.ts";
import { type Draw, type Drawing, gridInView, putDrawing, type View } from "./view.ts";

/** Shows a chain as one picture of the whole view. The last picture moves with the map until the next is ready. */
export class WindowView extends L.Layer implements View {
  /** Every picture goes on this one: a new canvas costs the browser several frames. */
  readonly #canvas = document.createElement("canvas");
  #overlay?: L.SVGOverlay;
  #job?: AbortController;
  #key?: string;

  constructor(
    readonly draw: Draw,
    readonly pane: string,
  ) {
    super();
  }

  override getEvents(): Record<string, L.LeafletEventHandlerFn> {
    return { moveend: () => void this.#update() };
  }

  override onAdd(): this {
    this.refresh();
    return this;
  }

  override onRemove(): this {
    this.#job?.abort();
    this.#overlay?.remove();
    this.#canvas.width = 0;
    return this;
  }

  refresh(): void {
    this.#key = undefined;
    if (this._map) void this.#update();
  }

  async #update(): Promise<void> {
    const map = this._map;
    const grid = gridInView(map);
    if (gridKey(grid) === this.#key) return;
    this.#key = gridKey(grid);
    this.#job?.abort();
    this.#job = new AbortController();
    const { signal } = this.#job;
    const drawing = await this.draw(grid, signal);
    if (signal.aborted) return;
    if (drawing) this.#show(grid, drawing);
    else this.#overlay?.remove();
  }

  #show(grid: Grid, drawing: Drawing): void {
    const canvas = this.#canvas;
    // Held in plain memory, a large canvas holds up the page for less time when it first shows.
    putDrawing(canvas.getContext("2d", { willReadFrequently: true }) as CanvasRenderingContext2D, drawing);
    const bounds = L.latLngBounds(toExtent(mapBounds(grid)));
    // The SVG overlay takes any element, and moves and scales it with the map.
    this.#overlay ??= L.svgOverlay(canvas as unknown as SVGElement, bounds, {
      pane: this.pane,
      className: "rb-picture",
    });
    this.#overlay.setBounds(bounds).addTo(this._map);
  }
}
