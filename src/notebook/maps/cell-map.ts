/* A map that a cell has made: where it shows, its picture in the saved notebook, and what it keeps for the next run. */
import L from "leaflet";
import { h } from "../../map/dom/dom.ts";
import { iconButton } from "../../map/dom/widgets.ts";
import type { BaseMap } from "../../map/layers/base-map.ts";
import { type RasterMap, stackOf } from "../../map/map.ts";
import { snapshotOf } from "../../map/snapshot.ts";
import type { Cell } from "../ipynb.ts";
import type { Dock, Docked } from "./dock.ts";
import { KeptView } from "./kept-view.ts";
import { type Memory, memoryOf, storeMemories } from "./memory.ts";

/** A place under a cell, and its stored output. */
export interface Slot {
  element: HTMLElement;
  data: Record<string, string>;
}

export interface MapHost {
  dock: Dock;
  running(): { cell: Cell } | undefined;
  /** The cell's outputs or metadata have changed. `edited` is set if that is the user's own work. */
  changed(edited?: boolean): void;
}

/** A picture is taken once the map has been still for this long. */
const REST_MS = 400;

const live = new Set<CellMap>();

/** Brings every map's picture up to date, as far as it is drawn. */
export const takePictures = (): Promise<unknown> => Promise.all([...live].map((map) => map.takePicture()));

export class CellMap implements Docked {
  readonly element: HTMLElement;
  /** Those that have shown it, in order. It is in the last. */
  readonly slots: Slot[] = [];
  readonly #memory: Memory;
  readonly #home = iconButton("home", "Back to the cell's view", () => this.#view.goHome());
  readonly #beside = iconButton("beside", "Keep the map beside the cells", () => this.#toggleBeside());
  readonly #view: KeptView;
  #timer?: ReturnType<typeof setTimeout>;
  #taking: Promise<unknown> = Promise.resolve();

  /** `index` is its place among the cell's maps. */
  constructor(
    readonly map: RasterMap,
    readonly run: { cell: Cell },
    index: number,
    readonly host: MapHost,
  ) {
    const stack = stackOf(map);
    this.element = map.leaflet.getContainer();
    this.#memory = memoryOf(run.cell, index);
    this.#view = new KeptView(map, this.#memory, run, host.running, () => this.#remember());
    this.#keep("drawn");
    this.#keep("samples");
    if (stack.baseMap) this.#keepBaseMap(stack.baseMap);
    if (this.element.querySelector(".rb-tools")) {
      const tools = h(
        "div",
        { className: "rb-tools rb-panel", role: "group", "aria-label": "Notebook tools" },
        this.#home,
        this.#beside,
      );
      this.#beside.classList.add("nb-when-wide");
      L.DomEvent.disableClickPropagation(tools);
      Object.assign(new L.Control({ position: "topleft" }), { onAdd: () => tools }).addTo(map.leaflet);
    }
    host.dock.wide.addEventListener("change", () => this.#place(), { signal: stack.signal });
    stack.watch(() => {
      clearTimeout(this.#timer);
      if (stack.signal.aborted) return;
      if (!stack.busy) this.#timer = setTimeout(() => this.takePicture(), REST_MS);
    });
    live.add(this);
    stack.onEnd(() => [live.delete(this), host.dock.free(this)]);
  }

  /** A map can be in one place only. It moves there, and goes back when the returned function is called. */
  showIn(slot: Slot): () => void {
    this.slots.push(slot);
    this.#place();
    return () => {
      this.slots.splice(this.slots.indexOf(slot), 1);
      this.#place();
    };
  }

  undock(replaced: boolean): void {
    if (replaced) this.#memory.beside = undefined;
    this.#place();
  }

  takePicture(): Promise<unknown> {
    clearTimeout(this.#timer);
    const taking = snapshotOf(this.map.leaflet).catch(() => undefined);
    this.#taking = this.#taking.then(async () => {
      const [picture, slot] = [await taking, this.slots.at(-1)];
      if (!picture || !slot || slot.data["image/jpeg"] === picture) return;
      for (const { data } of this.slots) delete data["image/jpeg"];
      slot.data["image/jpeg"] = picture;
      this.host.changed();
    });
    return this.#taking;
  }

  #toggleBeside(): void {
    this.#memory.beside = this.#memory.beside ? undefined : true;
    this.#place();
    this.#beside.focus({ preventScroll: true });
  }

  #place(): void {
    const { dock } = this.host;
    const { signal } = stackOf(this.map);
    if (signal.aborted) return;
    const slot = this.slots.at(-1)?.element;
    const beside = Boolean(slot && this.#memory.beside && dock.wide.matches);
    if (beside) dock.take(this);
    else dock.free(this);
    if (!beside && slot && this.element.parentNode !== slot) slot.append(this.element);
    for (const { element } of this.slots) element.classList.toggle("nb-docked", beside);
    this.#beside.ariaPressed = String(beside);
    // Views are asked for at once, and go by the size.
    this.map.leaflet.invalidateSize({ animate: false });
    this.#remember();
    stackOf(this.map).changed();
  }

  #keep(kind: "drawn" | "samples"): void {
    const stack = stackOf(this.map);
    if (this.#memory[kind]) stack[kind].features = this.#memory[kind];
    let kept = stack[kind].features;
    stack.watch(() => {
      if (kept === stack[kind].features) return;
      kept = stack[kind].features;
      this.#memory[kind] = kept.length > 0 ? [...kept] : undefined;
      this.#remember();
      this.host.changed(true);
    });
  }

  #keepBaseMap(baseMap: BaseMap): void {
    const asked = baseMap.choice;
    const kept = this.#memory.baseMap;
    try {
      if (kept?.asked === asked) baseMap.choice = kept.chosen;
    } catch {
      // A notebook's file may hold anything.
    }
    stackOf(this.map).watch(() => {
      if ((this.#memory.baseMap?.chosen ?? asked) === baseMap.choice) return;
      this.#memory.baseMap = baseMap.choice === asked ? undefined : { asked, chosen: baseMap.choice };
      this.#remember();
    });
  }

  #remember(): void {
    this.#home.ariaDisabled = String(!this.#memory.view);
    if (storeMemories(this.run.cell)) this.host.changed();
  }
}
