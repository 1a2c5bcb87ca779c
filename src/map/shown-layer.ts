/* A layer on a map: its chain, its Leaflet view, and how its drawing is going. */
import type L from "leaflet";
import { type Chain, type Mode, modeOf } from "../engine/chain.ts";
import { type Picture, paintView, preparePicture } from "../engine/picture.ts";
import { sceneBounds } from "../engine/plan.ts";
import type { Bounds } from "../raster/bounds.ts";
import type { Grid } from "../raster/grid.ts";
import { TileView } from "./tile-view.ts";
import type { View } from "./view.ts";
import { WindowView } from "./window-view.ts";

export interface Owner {
  leaflet: L.Map;
  /** Resolves once the map has gone where it was told to go. */
  arrived(): Promise<unknown>;
  changed(): void;
}

let paneCount = 0;

export class ShownLayer {
  readonly mode: Mode;
  readonly pane: HTMLElement;
  /** How many pictures are being computed. */
  pending = 0;
  /** Where its scenes lie, once that is known. */
  footprints?: Bounds[];
  readonly #view: View;
  /** The failure of each picture that is still wanted. */
  readonly #failures = new Map<AbortSignal, unknown>();
  #picture?: Promise<Picture>;
  readonly #paneName = `rasterbook${++paneCount}`;

  constructor(
    readonly owner: Owner,
    readonly chain: Chain,
    forceWindow: boolean,
  ) {
    this.mode = forceWindow ? "window" : modeOf(chain);
    this.pane = owner.leaflet.createPane(this.#paneName);
    const Kind = this.mode === "window" ? WindowView : TileView;
    this.#view = new Kind((grid, signal) => this.#draw(grid, signal), this.#paneName);
  }

  get errors(): unknown[] {
    return [...this.#failures.values()];
  }

  add(): void {
    this.#view.addTo(this.owner.leaflet);
  }

  remove(): void {
    this.#view.remove();
    this.pane.remove();
    delete this.owner.leaflet.getPanes()[this.#paneName];
  }

  retry(): void {
    this.#picture = undefined;
    this.#view.refresh();
  }

  async #draw(grid: Grid, signal: AbortSignal): Promise<HTMLCanvasElement | undefined> {
    let counted = true;
    const settle = (): void => {
      this.pending -= Number(counted);
      counted = false;
      if (signal.aborted) this.#failures.delete(signal);
      this.owner.changed();
    };
    this.pending++;
    this.owner.changed();
    signal.addEventListener("abort", settle);
    try {
      this.#picture ??= preparePicture(this.chain);
      const [picture] = await Promise.all([this.#picture, this.owner.arrived()]);
      this.footprints = sceneBounds(picture.stage);
      const canvas = Object.assign(document.createElement("canvas"), { width: grid.width, height: grid.height });
      const context = canvas.getContext("2d", { willReadFrequently: true }) as CanvasRenderingContext2D;
      await paintView(picture, grid, signal, (rgba, { x, y, width }) =>
        context.putImageData(new ImageData(rgba as Uint8ClampedArray<ArrayBuffer>, width), x, y),
      );
      return canvas;
    } catch (error) {
      this.#failures.set(signal, error);
      return undefined;
    } finally {
      settle();
    }
  }
}
