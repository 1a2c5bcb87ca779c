/* A run's outputs: live on the page, and in stored form in its cell. */

import { frozen } from "../builders/changes.ts";
import { ImageCollection } from "../builders/collection.ts";
import { core } from "../builders/inter.ts";
import { Layer } from "../builders/layer.ts";
import { ImageProcess } from "../builders/process.ts";
import { VectorLayer } from "../builders/vector.ts";
import { Chart } from "../charts/drawn-chart.ts";
import { messageOf } from "../errors.ts";
import { h } from "../map/dom/dom.ts";
import { type MapOptions, type MapTarget, RasterMap, stackOf } from "../map/map.ts";
import { type Bundle, describe, isHistogram, isTable, scenesBundle, valueBundle } from "./display.ts";
import { explained } from "./hints.ts";
import type { Cell, Output } from "./ipynb.ts";
import { Run } from "./kernel/kernel.ts";
import type { RunText } from "./kernel/run-text.ts";
import { CellMap, type MapHost, type Slot } from "./maps/cell-map.ts";
import { MapCode, type Site, stepSites } from "./maps/map-code.ts";
import { MAP_CAPTION, renderOutput } from "./outputs.ts";
import { sortableTable } from "./table.ts";

const MOST_OUTPUTS = 500;
const LONGEST_STREAM = 100_000;

export interface RunHost extends MapHost {
  running(): CellRun | undefined;
  scope(): Record<string, unknown>;
}

const cellMaps = new WeakMap<RasterMap, CellMap>();
/** Takes the call that has just added a layer. */
const awaitingSite = new WeakMap<Layer, (site: Site) => void>();

export class CellRun extends Run {
  readonly #sites: Site[];
  readonly #hints = new Set<string>();
  #mapCount = 0;

  constructor(
    readonly cell: Cell,
    readonly text: RunText,
    readonly area: HTMLElement,
    readonly host: RunHost,
  ) {
    super();
    this.#sites = text.found.calls.map((call) => ({ text, call, uses: 0 }));
    this.onRelease(() => (text.current = false));
  }

  title(): string {
    return this.text.current ? this.text.editor.title() : "an earlier run";
  }

  hint(text: string): void {
    if (!this.#hints.has(text)) this.print("stderr", `${text}\n`);
    this.#hints.add(text);
  }

  /** One of the calls that are marked in its text has given a value. */
  called(index: number, value: unknown): void {
    const site = this.#sites[index];
    const { name, dropped, receiver } = site.call;
    site.uses++;
    if (value instanceof Layer) awaitingSite.get(value)?.(site);
    const step =
      value instanceof ImageProcess || value instanceof VectorLayer ? value.toLayer().chain.steps.at(-1) : undefined;
    if (step?.op === name && !stepSites.has(step)) stepSites.set(step, site);
    if (dropped && frozen.has(value as object)) {
      const variable = /^[\w$]+/.exec(receiver.text)?.[0] ?? "chain";
      this.hint(
        `${name}() has no effect on ${variable}, which is frozen. Keep what it gives: const next = ${variable}.${name}(…).`,
      );
    }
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
    this.host.changed();
  }

  async display(given: unknown, isResult = false): Promise<void> {
    const value = given instanceof Promise ? await given : given;
    if (value === undefined || value instanceof Layer || this.released) return;
    if (value instanceof RasterMap) this.#showMap(value);
    else if (value instanceof ImageProcess || value instanceof VectorLayer) this.#showChain(value, isResult);
    else if (value instanceof ImageCollection) this.#addBundle(scenesBundle(await value.scenes()), isResult);
    else if (isHistogram(value)) await this.display(core.chart(value as object[]), isResult);
    else if (value instanceof Chart)
      this.#addBundle(
        { "image/svg+xml": value.svg, "text/plain": value.description },
        isResult,
        h("div", {}, value.element),
      );
    else if (value instanceof Element)
      this.#addBundle({ "text/plain": "An element. Run the cell to see it." }, isResult, h("div", {}, value));
    else this.#addBundle(valueBundle(value), isResult, isTable(value) ? sortableTable(value) : undefined);
  }

  fail(error: unknown, where: string): void {
    const [ename, evalue] =
      error instanceof Error ? [error.name, explained(messageOf(error))] : ["Thrown", describe(error)];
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
    this.#followLayers(map);
    if (!slot) return map;
    this.#cellMapOf(map).showIn(slot);
    // The wheel scrolls the page until the map has been clicked.
    const { scrollWheelZoom } = map.leaflet;
    if (options?.scrollWheelZoom === undefined)
      map.leaflet.on("focus", () => scrollWheelZoom.enable()).on("blur", () => scrollWheelZoom.disable());
    return map;
  }

  #followLayers(map: RasterMap): void {
    const stack = stackOf(map);
    const code = new MapCode(stack);
    stack.code = code;
    const addLayer = map.addLayer.bind(map);
    map.addLayer = (image, options) => {
      const layer = addLayer(image, options);
      awaitingSite.set(layer, code.added(image));
      // A cell that adds a layer to another cell's map takes it back when it runs again.
      (this.host.running() ?? this).onRelease(() => map.removeLayer(layer));
      return layer;
    };
  }

  #cellMapOf(map: RasterMap): CellMap {
    if (!cellMaps.has(map)) cellMaps.set(map, new CellMap(map, this, this.#mapCount++, this.host));
    return cellMaps.get(map) as CellMap;
  }

  #addSlot(element?: HTMLElement): Slot {
    const slot = { element: h("div", { className: "nb-map" }, element), data: { "text/plain": MAP_CAPTION } };
    this.#addBundle(slot.data, false, slot.element);
    return slot;
  }

  #showMap(map: RasterMap): void {
    const shown = this.#cellMapOf(map);
    if (shown.slots.at(-1)?.element.parentNode !== this.area) this.onRelease(shown.showIn(this.#addSlot()));
  }

  #showChain(process: ImageProcess | VectorLayer, isResult: boolean): void {
    const map = this.addMap();
    map.addLayer(process);
    let variable = "map";
    for (let count = 2; variable in this.host.scope(); count++) variable = `map${count}`;
    if (isResult) (stackOf(map).code as MapCode).showsValueOf(this.text, variable);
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
    this.host.changed();
  }
}
