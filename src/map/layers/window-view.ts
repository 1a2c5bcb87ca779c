import L from "leaflet";
import { toExtent } from "../../crs/bounds.ts";
import { gridKey, mapBounds } from "../../raster/grid.ts";
import { type Draw, gridInView, type View } from "./view.ts";

/** Shows a chain as one picture of the whole view. The last picture moves with the map until the next is ready. */
export class WindowView extends L.Layer implements View {
  #overlay?: L.Layer;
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
    const canvas = await this.draw(grid, signal);
    if (signal.aborted) return;
    this.#overlay?.remove();
    // The SVG overlay takes any element, and moves and scales it with the map.
    const options = { pane: this.pane, className: "rb-picture" };
    this.#overlay =
      canvas && L.svgOverlay(canvas as unknown as SVGElement, toExtent(mapBounds(grid)), options).addTo(map);
  }
}
