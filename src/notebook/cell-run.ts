/* A run's outputs: live on the page, and in stored form in its cell. */

import { ImageCollection } from "../builders/collection.ts";
import { Layer } from "../builders/layer.ts";
import { ImageProcess } from "../builders/process.ts";
import { findPlace } from "../catalog/places.ts";
import { messageOf } from "../errors.ts";
import { h } from "../map/dom/dom.ts";
import { type MapOptions, type MapTarget, RasterMap } from "../map/map.ts";
import { type Bundle, describe, scenesBundle, valueBundle } from "./display.ts";
import type { Cell, Output } from "./ipynb.ts";
import { Run } from "./kernel.ts";
import { renderOutput } from "./outputs.ts";

const MOST_OUTPUTS = 500;
const LONGEST_STREAM = 100_000;
const STORED_MAP: Bundle = { "text/plain": "A map. Run the cell to see it." };

/** The slots that have shown each map, in order. The map is in the last. */
const slots = new WeakMap<RasterMap, HTMLElement[]>();

export class CellRun extends Run {
  constructor(
    readonly cell: Cell,
    readonly area: HTMLElement,
    readonly onOutput: () => void,
  ) {
    super();
  }

  print(name: "stdout" | "stderr", text: string): void {
    const last = this.cell.outputs.at(-1);
    const continued = last?.output_type === "stream" && last.name === name ? last : undefined;
    const room = LONGEST_STREAM - (continued?.text.length ?? 0);
    if (this.released || room < 0) return;
    const kept = text.length > room ? `${text.slice(0, room)}\n… the rest is not shown.\n` : text;
    if (!continued) {
      this.#add({ output_type: "stream", name, text: kept });
      return;
    }
    continued.text += kept;
    this.area.lastElementChild?.append(kept);
    this.onOutput();
  }

  async display(value: unknown, isResult = false): Promise<void> {
    if (value === undefined || value instanceof Layer || this.released) return;
    if (value instanceof RasterMap) this.#showMap(value);
    else if (value instanceof ImageProcess) this.#showChain(value);
    else if (value instanceof ImageCollection) this.#addBundle(scenesBundle(await value.scenes()), isResult);
    else if (value instanceof Element)
      this.#addBundle({ "text/plain": "An element. Run the cell to see it." }, isResult, h("div", {}, value));
    else this.#addBundle(valueBundle(value), isResult);
  }

  fail(error: unknown, where: string): void {
    const [ename, evalue] = error instanceof Error ? [error.name, messageOf(error)] : ["Thrown", describe(error)];
    this.#add({ output_type: "error", ename, evalue, traceback: [`${ename}: ${evalue}`, where] });
  }

  /** With no target, the map shows under the cell at once. */
  addMap(target?: MapTarget, options?: MapOptions): RasterMap {
    const element = target ?? h("div");
    const slot = target ? undefined : this.#addSlot(element as HTMLElement);
    const map = new RasterMap(element, {
      shareUrl: location.href.split("#")[0],
      ...(slot && { scrollWheelZoom: false }),
      ...options,
    });
    this.onRelease(() => map.remove());
    if (!slot) return map;
    slots.set(map, [slot]);
    // The wheel scrolls the page until the map has been clicked.
    const { scrollWheelZoom } = map.leaflet;
    if (options?.scrollWheelZoom === undefined)
      map.leaflet.on("focus", () => scrollWheelZoom.enable()).on("blur", () => scrollWheelZoom.disable());
    return map;
  }

  #addSlot(element: HTMLElement): HTMLElement {
    const slot = h("div", { className: "nb-map" }, element);
    this.#addBundle(STORED_MAP, false, slot);
    return slot;
  }

  /** A map can be in one place only. It moves here, and goes back when this run is released. */
  #showMap(map: RasterMap): void {
    const homes = slots.get(map) ?? [];
    if (homes.at(-1)?.parentNode === this.area) return;
    const element = map.leaflet.getContainer();
    const slot = this.#addSlot(element);
    slots.set(map, homes);
    homes.push(slot);
    this.onRelease(() => {
      homes.splice(homes.indexOf(slot), 1);
      if (element.parentNode === slot) homes.at(-1)?.append(element);
    });
  }

  #showChain(process: ImageProcess): void {
    const map = this.addMap();
    const layer = process.toLayer();
    const { source } = layer.chain;
    const place = source.type === "collection" ? source.filters.find((filter) => filter.type === "place") : undefined;
    // If this fails the layer does too, and says why.
    void map.zoomToExtent((place ? findPlace(place.name) : process.getExtent()).catch(() => map.getExtent()));
    map.addLayer(layer);
  }

  #addBundle(data: Bundle, isResult: boolean, live?: HTMLElement): void {
    const kind = isResult
      ? ({ output_type: "execute_result", execution_count: this.count ?? null } as const)
      : ({ output_type: "display_data" } as const);
    this.#add({ ...kind, data, metadata: {} }, live);
  }

  #add(output: Output, live?: HTMLElement): void {
    const { outputs } = this.cell;
    if (this.released || (outputs.length > MOST_OUTPUTS && output.output_type !== "error")) return;
    const last = outputs.length === MOST_OUTPUTS && output.output_type !== "error";
    const kept: Output = last
      ? { output_type: "display_data", data: { "text/plain": "… the rest is not shown." }, metadata: {} }
      : output;
    outputs.push(kept);
    this.area.append((!last && live) || renderOutput(kept));
    this.onOutput();
  }
}
