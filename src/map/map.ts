import L from "leaflet";
import { checkExtent, checkKeys, refuse } from "../chain/arguments.ts";
import { Layer } from "../chain/layer.ts";
import { ImageProcess } from "../chain/process.ts";
import { tasks, watchTasks } from "../engine/activity.ts";
import { messageOf } from "../errors.ts";
import { type Extent, overlaps, toExtent, unite } from "../raster/bounds.ts";
import { MAX_ZOOM } from "../raster/grid.ts";
import { addBaseMap } from "./base-map.ts";
import { h, nextFrame } from "./dom.ts";
import { ShownLayer } from "./shown-layer.ts";
import { type Note, Status } from "./status.ts";
import { addStyles } from "./styles.ts";
import { boundsInView } from "./view.ts";

export type MapTarget = HTMLElement | string | L.Map | null;

export interface MapOptions extends L.MapOptions {
  /** False leaves out OpenStreetMap and the country outlines. A Leaflet map of your own gets neither by default. */
  baseMap?: boolean;
}

export interface LayerOptions {
  /** Computes a tile-mode chain as one window. The pixels are the same. */
  forceWindowBased?: boolean;
}

/** Layers stack from here, above Leaflet's tiles and below its vectors. */
const LOWEST_PANE = 250;

export class RasterMap {
  readonly leaflet: L.Map;
  readonly #layers = new Map<Layer, ShownLayer>();
  readonly #status = new Status();
  readonly #work = new Set<Promise<unknown>>();
  readonly #cleanUps: (() => void)[] = [];
  #waiters: (() => void)[] = [];
  #journey: Promise<unknown> = Promise.resolve();
  #lost?: { error: unknown };
  /** Where to go once the element has a size. */
  #postponed?: Extent;
  #moving = false;
  #removed = false;

  /** @internal */
  constructor(target: MapTarget = null, { baseMap, ...options }: MapOptions = {}) {
    const borrowed = typeof target === "object" && target !== null && "getPanes" in target;
    this.leaflet = borrowed ? target : this.#createLeaflet(target, options);
    const element = this.leaflet.getContainer();
    addStyles(element);
    element.classList.add("rb-map");
    element.append(this.#status.element);
    if (baseMap ?? !borrowed) addBaseMap(this.leaflet, (work) => this.#track(work));
    const events = {
      movestart: () => this.#setMoving(true),
      moveend: () => this.#setMoving(false),
      unload: () => this.#release(),
    };
    this.leaflet.on(events);
    this.#cleanUps.push(
      () => this.leaflet.off(events),
      watchTasks(() => this.#changed()),
    );
  }

  #createLeaflet(target: HTMLElement | string | null, options: L.MapOptions): L.Map {
    const element =
      typeof target === "string" ? document.getElementById(target) : (target ?? document.body.appendChild(h("div")));
    if (!(element instanceof HTMLElement)) refuse("Map", "the target", "an element or the id of one", target);
    addStyles(element);
    element.classList.add("rb-own");
    if (element.isConnected && element.clientHeight === 0 && !element.style.height)
      element.style.minHeight = target ? "480px" : "100vh";
    const map = L.map(element, { center: [30, 10], zoom: 2, maxZoom: MAX_ZOOM, fadeAnimation: false, ...options });
    const observer = new ResizeObserver(() => {
      map.invalidateSize();
      if (this.#postponed) this.#fit(this.#postponed);
    });
    observer.observe(element);
    this.#cleanUps.push(() => observer.disconnect());
    this.#destroy = () => {
      map.remove();
      if (!target) element.remove();
    };
    return map;
  }

  #destroy = (): void => this.#release();

  get zoom(): number {
    return this.leaflet.getZoom();
  }

  set zoom(zoom: number) {
    this.leaflet.setZoom(zoom, { animate: false });
  }

  /** The view, as `[[latmin, lonmin], [latmax, lonmax]]`. */
  getExtent(): Extent {
    return toExtent(boundsInView(this.leaflet));
  }

  /** Goes at once if given an extent, and as soon as it can if given the promise of one. The last call wins. */
  zoomToExtent(extent: Extent | PromiseLike<Extent>): Promise<void> {
    const promised = typeof (extent as PromiseLike<Extent> | undefined)?.then === "function";
    const go = (known: Extent): void => this.#fit(toExtent(checkExtent("zoomToExtent", known)));
    if (!promised) go(extent as Extent);
    const arrival = Promise.resolve(extent).then((known) => {
      if (promised && this.#journey === journey && !this.#removed) go(known);
    });
    const journey = arrival.catch((error) => {
      if (this.#journey === journey) this.#lost = { error };
    });
    this.#journey = journey;
    this.#lost = undefined;
    this.#track(journey);
    return arrival;
  }

  zoomToImageExtent(image: ImageProcess | Layer): Promise<void> {
    return this.zoomToExtent(new ImageProcess(layerOf("zoomToImageExtent", image).chain).getExtent());
  }

  #fit(extent: Extent): void {
    const { clientWidth, clientHeight } = this.leaflet.getContainer();
    this.#postponed = clientWidth * clientHeight > 0 ? undefined : extent;
    if (!this.#postponed) this.leaflet.invalidateSize().fitBounds(extent, { animate: false });
  }

  /** Puts a layer on top of the others, and returns it. */
  addLayer(image: Layer | ImageProcess, options: LayerOptions = {}): Layer {
    checkKeys("addLayer", options, ["forceWindowBased"]);
    const layer = layerOf("addLayer", image);
    this.removeLayer(layer);
    const owner = { leaflet: this.leaflet, arrived: () => this.#journey, changed: () => this.#changed() };
    const shown = new ShownLayer(owner, layer.chain, Boolean(options.forceWindowBased));
    this.#layers.set(layer, shown);
    for (const [i, { pane }] of [...this.#layers.values()].entries()) pane.style.zIndex = String(LOWEST_PANE + i);
    shown.add();
    return layer;
  }

  removeLayer(layer: Layer): void {
    this.#layers.get(layer)?.remove();
    this.#layers.delete(layer);
    this.#changed();
  }

  /** Removes every layer but the base map. */
  clear(): void {
    this.#lost = undefined;
    for (const layer of this.#layers.keys()) this.removeLayer(layer);
    this.#changed();
  }

  /** Resolves once the map is still and every layer is drawn. Rejects with what went wrong, if anything did. */
  async idle(): Promise<void> {
    do {
      while (this.#busy) await new Promise<void>((resolve) => this.#waiters.push(resolve));
      // Leaflet starts an animated zoom, and notices a new size, a frame late.
      await nextFrame();
      await nextFrame();
    } while (this.#busy);
    const errors = [
      ...(this.#lost ? [this.#lost.error] : []),
      ...[...this.#layers.values()].flatMap((layer) => layer.errors),
    ];
    if (errors.length > 0) throw errors[0];
  }

  /** Stops the map's work and frees it. A Leaflet map of your own only loses our layers. */
  remove(): void {
    if (!this.#removed) this.#destroy();
  }

  #release(): void {
    this.#removed = true;
    this.clear();
    this.#status.element.remove();
    for (const cleanUp of this.#cleanUps.splice(0)) cleanUp();
  }

  get #drawing(): boolean {
    return [...this.#layers.values()].some((layer) => layer.pending > 0);
  }

  get #busy(): boolean {
    return !this.#removed && (this.#moving || this.#work.size > 0 || this.#drawing);
  }

  #setMoving(moving: boolean): void {
    this.#moving = moving;
    this.#changed();
  }

  #track(work: Promise<unknown>): void {
    this.#work.add(work);
    const end = (): void => {
      this.#work.delete(work);
      this.#changed();
    };
    work.then(end, end);
  }

  #changed(): void {
    this.#status.show(this.#removed ? [] : this.#notes());
    if (!this.#busy) for (const wake of this.#waiters.splice(0)) wake();
  }

  #notes(): Note[] {
    const notes = [...tasks].map(
      ({ label, share, cancel }): Note => ({
        kind: "busy",
        text: label,
        share,
        action: { label: "Cancel", run: cancel },
      }),
    );
    if (this.#drawing) notes.push({ kind: "busy", text: "Computing" });
    if (this.#lost) notes.push({ kind: "error", text: messageOf(this.#lost.error) });
    for (const layer of this.#layers.values()) {
      const { errors, footprints } = layer;
      if (errors.length > 0) {
        notes.push({ kind: "error", text: messageOf(errors[0]), action: { label: "Retry", run: () => layer.retry() } });
      } else if (
        !this.#busy &&
        footprints?.length &&
        !footprints.some((box) => overlaps(box, boundsInView(this.leaflet)))
      ) {
        const run = (): void => this.#fit(toExtent(unite(footprints)));
        notes.push({
          kind: "info",
          text: `${layer.chain.source.name} has nothing in this view.`,
          action: { label: "Go there", run },
        });
      }
    }
    return notes;
  }
}

function layerOf(call: string, image: Layer | ImageProcess): Layer {
  if (image instanceof ImageProcess) return image.toLayer();
  return image instanceof Layer ? image : refuse(call, "the layer", "a chain, or what its toLayer() returns", image);
}
