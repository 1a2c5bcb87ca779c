/*
 * Keeps the view that the user has moved to. Each view that a cell asks for is carried out. Once a run has asked for
 * just what the cell's last run did, the map goes back to the user's.
 */
import L from "leaflet";
import type { Extent } from "../../crs/bounds.ts";
import type { RasterMap } from "../../map/map.ts";
import type { Cell } from "../ipynb.ts";
import type { Memory } from "./memory.ts";

interface Asker {
  cell: Cell;
}

type View = NonNullable<Memory["view"]>;

export class KeptView {
  /** The view that the code asked for last. */
  #home: View;
  readonly #asks = new WeakMap<Asker, { before: string[]; now: string[] }>();
  /** The run whose promised extent is arriving. */
  #arriving?: Asker;
  /** Once the user has touched the map, Leaflet's calls in that run are the user's. */
  #touchedIn?: Asker;
  #obeying = false;

  constructor(
    readonly map: RasterMap,
    readonly memory: Memory,
    readonly maker: Asker,
    running: () => Asker | undefined,
    readonly changed: () => void,
  ) {
    const { leaflet } = map;
    this.#home = this.#view();
    for (const type of ["pointerdown", "wheel", "keydown"])
      leaflet
        .getContainer()
        .addEventListener(type, () => (this.#touchedIn = running()), { capture: true, passive: true });
    const asker = (): Asker | undefined =>
      this.#obeying ? undefined : (this.#arriving ?? (running() === this.#touchedIn ? undefined : running()));

    const [setView, fitBounds, zoomToExtent] = [
      leaflet.setView.bind(leaflet),
      leaflet.fitBounds.bind(leaflet),
      map.zoomToExtent.bind(map),
    ];
    leaflet.setView = (center, zoom, options) => {
      const run = asker();
      if (!run) return setView(center, zoom, options);
      return this.#ask(run, `${L.latLng(center)} ${zoom}`, () => setView(center, zoom, { animate: false }));
    };
    leaflet.fitBounds = (bounds, options) => {
      const run = asker();
      if (!run) return fitBounds(bounds, options);
      return this.#ask(run, JSON.stringify(bounds), () => fitBounds(bounds, { ...options, animate: false }));
    };
    map.zoomToExtent = (extent) => {
      const run = running();
      const mark = (known: Extent): Extent => {
        this.#arriving = run;
        return known;
      };
      const arrival = zoomToExtent(
        typeof (extent as Promise<Extent>)?.then === "function" ? Promise.resolve(extent).then(mark) : extent,
      );
      const unmark = (): void => (this.#arriving = undefined);
      arrival.then(unmark, unmark);
      return arrival;
    };

    let byUser = false;
    leaflet.on({
      movestart: () => (byUser = !this.#obeying),
      moveend: () => {
        if (!byUser) return;
        byUser = false;
        memory.view = this.#view();
        changed();
      },
    });
    this.#ask(maker, String(this.#home), () => {});
  }

  goHome(): void {
    this.memory.view = undefined;
    this.#obey(() => this.#show(this.#home));
  }

  #view(): View {
    const { lat, lng } = this.map.leaflet.getCenter();
    return [lat, lng, this.map.zoom];
  }

  #show([latitude, longitude, zoom]: View): void {
    this.map.leaflet.setView([latitude, longitude], zoom, { animate: false });
  }

  #obey(move: () => void): void {
    this.#obeying = true;
    try {
      move();
    } finally {
      this.#obeying = false;
    }
    this.changed();
  }

  #ask(run: Asker, key: string, move: () => void): L.Map {
    const { memory } = this;
    const { id, source } = run.cell;
    const { before, now } = this.#asks.get(run) ?? {
      before: Object.hasOwn(memory.asks, id) ? memory.asks[id] : [],
      now: [],
    };
    this.#asks.set(run, { before, now });
    this.#obey(() => {
      move();
      now.push(key);
      memory.asks[id] = now;
      this.#home = this.#view();
      // A cell that only moves another cell's map is run in order to move it.
      const draws = run === this.maker || source.includes("addLayer");
      if (!draws || now.some((one, i) => one !== before[i])) memory.view = undefined;
      else if (memory.view && now.length === before.length) this.#show(memory.view);
    });
    return this.map.leaflet;
  }
}
