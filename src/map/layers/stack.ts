/* A map's layers, and whether it is still at work. The controls watch this. */

import type L from "leaflet";
import { sourceOf } from "../../engine/plan/plan.ts";
import type { Grid } from "../../raster/grid.ts";
import { nextFrame } from "../dom/dom.ts";
import type { BaseMap } from "./base-map.ts";
import { Drawn } from "./drawn.ts";
import { type Destination, Navigation } from "./navigation.ts";
import type { ShownLayer } from "./shown-layer.ts";

/** Layers stack from here, above Leaflet's tiles and below its vectors. */
const LOWEST_PANE = 250;

/** The code that a map's layers came from. */
export interface CodeLink {
  /** Whether the controls have taken a layer away from its code. */
  differs(layer: ShownLayer): boolean;
  /** Brings the code into line, and says what to do next. Throws if it cannot. */
  write(layer: ShownLayer): string;
}

export class Stack {
  /** From the bottom to the top. */
  layers: readonly ShownLayer[] = [];
  baseMap?: BaseMap;
  code?: CodeLink;
  /** What holds the map up, if that is not its own computing. */
  delay?: string;
  readonly navigation: Navigation;
  readonly drawn: Drawn;
  /** Points, named by their classes. */
  readonly samples: Drawn;
  readonly #work = new Set<Promise<unknown>>();
  readonly #watchers = new Set<() => void>();
  readonly #life = new AbortController();
  #moving = false;
  #announcing = false;

  constructor(readonly leaflet: L.Map) {
    this.navigation = new Navigation(leaflet);
    this.drawn = new Drawn(leaflet, () => this.changed());
    this.samples = new Drawn(leaflet, () => this.changed(), false);
    this.listen({
      movestart: () => {
        this.navigation.directed = true;
        this.#setMoving(true);
      },
      resize: () => {
        for (const layer of this.layers) layer.followScreen();
      },
      moveend: () => this.#setMoving(false),
      unload: () => this.end(),
    });
  }

  /** Aborts when the map is removed. */
  get signal(): AbortSignal {
    return this.#life.signal;
  }

  onEnd(cleanUp: () => unknown): void {
    this.signal.addEventListener("abort", cleanUp);
  }

  /** Listens to the Leaflet map for as long as this one lives. */
  listen(events: L.LeafletEventHandlerFnMap): void {
    this.leaflet.on(events);
    this.onEnd(() => this.leaflet.off(events));
  }

  end(): void {
    this.navigation.cancel();
    this.arrange([]);
    this.#life.abort();
  }

  get visible(): ShownLayer[] {
    return this.layers.filter((layer) => layer.visible);
  }

  /** The grid of the top layer's image, if that has no position on Earth. */
  get unplaced(): Grid | undefined {
    const picture = this.visible.at(-1)?.picture;
    return picture && sourceOf(picture.stage).unplaced;
  }

  /** Sets which layers there are, and their order. */
  arrange(layers: readonly ShownLayer[]): void {
    for (const layer of this.layers) if (!layers.includes(layer)) layer.dispose();
    this.layers = layers;
    for (const [i, { pane }] of layers.entries()) pane.style.zIndex = String(LOWEST_PANE + i);
    this.changed();
  }

  /** Goes to an extent, or to the promise of one. With none, it stays. */
  go(extent: Destination): Promise<void> {
    const arrival = this.navigation.go(extent);
    this.track(this.navigation.journey);
    return arrival;
  }

  get drawing(): boolean {
    return this.layers.some((layer) => layer.working);
  }

  get moving(): boolean {
    return this.#moving;
  }

  get busy(): boolean {
    return !this.signal.aborted && (this.#moving || this.#work.size > 0 || this.drawing);
  }

  /** The map counts as busy until this settles. */
  track(work: Promise<unknown>): void {
    this.#work.add(work);
    const end = (): void => {
      this.#work.delete(work);
      this.changed();
    };
    work.then(end, end);
  }

  async settled(): Promise<void> {
    do {
      while (this.busy) await this.#nextChange();
      // Leaflet starts an animated zoom, and notices a new size, a frame late.
      await nextFrame();
      await nextFrame();
    } while (this.busy);
  }

  watch(watcher: () => void, until?: AbortSignal): void {
    this.#watchers.add(watcher);
    until?.addEventListener("abort", () => this.#watchers.delete(watcher));
  }

  /** Many changes at once are announced as one. */
  changed(): void {
    if (this.#announcing) return;
    this.#announcing = true;
    queueMicrotask(() => {
      this.#announcing = false;
      for (const watcher of [...this.#watchers]) watcher();
      if (this.signal.aborted) this.#watchers.clear();
    });
  }

  #nextChange(): Promise<void> {
    return new Promise((resolve) => {
      const wake = (): void => {
        this.#watchers.delete(wake);
        resolve();
      };
      this.watch(wake);
    });
  }

  #setMoving(moving: boolean): void {
    this.#moving = moving;
    this.changed();
  }
}
