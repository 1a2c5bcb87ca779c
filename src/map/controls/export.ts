/* The export dialog. */
import { exportGrid } from "../../builders/arguments.ts";
import { type Chain, modeOf } from "../../chain/chain.ts";
import { checkSize } from "../../engine/evaluate/limits.ts";
import { exportChain } from "../../engine/export/export.ts";
import { obstacleTo } from "../../engine/export/pictures.ts";
import { planPolygons } from "../../engine/export/polygons.ts";
import { writesValues } from "../../engine/export/rasters.ts";
import { storedBands } from "../../engine/export/target.ts";
import { plan } from "../../engine/plan/plan.ts";
import { messageOf, plural } from "../../errors.ts";
import { freeName } from "../../host/browser/store.ts";
import { VECTOR_FORMATS } from "../../io/vector/formats.ts";
import { bytesOf } from "../../kernels/samples.ts";
import { type Grid, MAX_ZOOM } from "../../raster/grid.ts";
import { h } from "../dom/dom.ts";
import { button, formatBytes, labelled, select } from "../dom/widgets.ts";
import type { Stack } from "../layers/stack.ts";
import { boundsInView } from "../layers/view.ts";
import { BoxInput } from "./box.ts";
import type { Sheet } from "./sheet.ts";

export function openExport(stack: Stack, sheet: Sheet): void {
  if (stack.layers.length === 0) sheet.open("Export", [h("p", {}, "There is no layer to export.")]);
  else new ExportForm(stack).openIn(sheet);
}

/** A layer that colours its segments by `modulo` still means the segments. */
function withoutLook(chain: Chain): Chain {
  const last = chain.steps.findLastIndex(
    ({ op }) => !["modulo", "outlines", "colorScheme", "scale", "opacity"].includes(op),
  );
  const labelled = chain.steps.slice(0, last + 1);
  return modeOf({ ...chain, steps: labelled }) === "window" ? { ...chain, steps: labelled } : chain;
}

class ExportForm {
  readonly #layers;
  readonly #layer;
  readonly #box;
  readonly #zoom = h("input", { type: "number", min: "0", max: String(MAX_ZOOM + 3), required: true });
  readonly #area = select(
    [
      ["view", "The view"],
      ["box", "A drawn box"],
    ],
    "view",
    () => this.#switchArea(),
  );
  readonly #content = select(
    [
      ["colours", "Colours, as shown"],
      ["values", "Values"],
    ],
    "colours",
    () => {},
  );
  readonly #format = select(
    [
      ["tif", "GeoTIFF"],
      ["png", "PNG"],
      ["jpg", "JPEG"],
      ...[...VECTOR_FORMATS]
        .filter(([ending]) => ending !== "shp")
        .map(([ending, { title }]): [string, string] => [ending, title]),
    ],
    "tif",
    () => {},
  );
  readonly #name = h("input", { type: "text", value: "export", required: true });
  readonly #size = h("p", { className: "rb-hint", role: "status" });
  readonly #problem = h("p", { className: "rb-problem", role: "alert" });
  readonly #outcome = h("p", { role: "status" });
  readonly #submit = h("button", { className: "rb-button rb-primary" }, "Export");
  readonly #progress = h("progress", { hidden: true, "aria-label": "Export progress" });
  readonly #cancel = button("Cancel", () => this.#running?.abort());
  #running?: AbortController;
  #checks = 0;

  constructor(readonly stack: Stack) {
    this.#layers = stack.layers.toReversed();
    const first = Math.max(
      0,
      this.#layers.findIndex((layer) => layer.visible),
    );
    this.#layer = select(
      this.#layers.map(({ name }, i) => [String(i), name]),
      String(first),
      () => this.#suggestContent(),
    );
    this.#box = new BoxInput(stack.leaflet, () => this.#check());
    this.#zoom.value = String(Math.round(stack.leaflet.getZoom()));
    this.#cancel.hidden = true;
    this.#suggestContent();
  }

  openIn(sheet: Sheet): void {
    const check = (): void => this.#check();
    const onsubmit = (event: Event): void => {
      event.preventDefault();
      if (!this.#running) void this.#export();
    };
    const form = h(
      "form",
      { className: "rb-form", oninput: check, onchange: check, onsubmit },
      labelled("Layer", this.#layer),
      labelled("Area", this.#area),
      this.#box.element,
      labelled("Zoom", this.#zoom),
      labelled("Content", this.#content),
      labelled("Format", this.#format),
      labelled("Name", this.#name),
      this.#size,
      this.#problem,
      h("div", { className: "rb-actions" }, this.#submit, this.#progress, this.#cancel),
      this.#outcome,
    );
    this.stack.leaflet.on("moveend", check);
    // An export that is under way goes on, and can still be cancelled from its note on the map.
    const closed = sheet.open("Export", [form]);
    this.stack.watch(() => {
      if (!this.#layers.every((layer) => this.stack.layers.includes(layer))) sheet.close();
    }, closed);
    closed.addEventListener("abort", () => {
      this.stack.leaflet.off("moveend", check);
      this.#box.hide();
    });
    check();
  }

  get #chain() {
    return this.#layers[Number(this.#layer.value)].chain;
  }

  #grid(): Grid {
    const box = this.#area.value === "box" ? this.#box.bounds : boundsInView(this.stack.leaflet);
    return exportGrid("Export", box, this.#zoom.valueAsNumber);
  }

  #suggestContent(): void {
    this.#content.value = writesValues(this.#chain) ? "values" : "colours";
    this.#format.value = this.#chain.steps.some(({ op }) => op === "vectorize") ? "zip" : "tif";
  }

  #switchArea(): void {
    this.#box.hide();
    if (this.#area.value !== "box") return;
    const { leaflet } = this.stack;
    const middle = leaflet.getBounds().pad(-0.25);
    this.#box.show([middle.getWest(), middle.getSouth(), middle.getEast(), middle.getNorth()]);
    this.#box.draw();
  }

  /** Shows the size, and what stands in the way. */
  #check(): void {
    const turn = ++this.#checks;
    this.#content.disabled = VECTOR_FORMATS.has(this.#format.value);
    const show = (size: string, problem = ""): void => {
      if (turn !== this.#checks) return;
      this.#size.textContent = size;
      this.#problem.textContent = problem;
      this.#submit.disabled = problem !== "";
    };
    const measure = async (): Promise<void> => {
      const grid = this.#grid();
      checkSize(grid);
      const [width, height] = [grid.width, grid.height].map((count) => count.toLocaleString("en"));
      if (this.#content.disabled) {
        const { layout } = await planPolygons(withoutLook(this.#chain));
        const advice = "Polygons need labels or classes. Segment or classify this layer first.";
        return show(`The polygons of ${width} × ${height} pixels`, layout.bands[0].kind ? "" : advice);
      }
      const values = this.#content.value === "values" && { stage: await plan(this.#chain) };
      const { bands, type } = values ? storedBands(values) : { bands: Array(4), type: "uint8" as const };
      const bytes = formatBytes(grid.width * grid.height * bands.length * bytesOf(type));
      show(
        `${width} × ${height} pixels, ${bytes} before compression`,
        values && this.#format.value !== "tif" ? obstacleTo(this.#format.value as "png" | "jpg", values) : "",
      );
    };
    this.stack.track(measure().catch((error) => show("", messageOf(error))));
  }

  async #export(): Promise<void> {
    this.#running = new AbortController();
    const { signal } = this.#running;
    this.#setRunning(true);
    try {
      const [chain, grid, values] = [
        this.#content.disabled ? withoutLook(this.#chain) : this.#chain,
        this.#grid(),
        this.#content.value === "values",
      ];
      const name = await freeName(
        `${this.#name.value.trim().replace(/\.(tiff?|png|jpe?g|shp|zip|gpkg|geojson|kml|csv)$/i, "")}.${this.#format.value}`,
      );
      const onProgress = (share: number): void => this.#progress.setAttribute("value", String(share));
      const { bytes, features } = await exportChain(chain, grid, name, { values, signal, onProgress });
      this.#outcome.textContent = `Saved ${name}, ${features === undefined ? "" : `${plural(features, "object")}, `}${formatBytes(bytes)}.`;
    } catch (error) {
      if ((error as Error).name === "AbortError") this.#outcome.textContent = "Cancelled.";
      else this.#problem.textContent = messageOf(error);
    }
    this.#running = undefined;
    this.#setRunning(false);
  }

  #setRunning(running: boolean): void {
    if (running) this.#outcome.textContent = "";
    if (!running && this.#cancel.matches(":focus")) this.#submit.focus();
    this.#progress.value = 0;
    this.#progress.hidden = !running;
    this.#cancel.hidden = !running;
  }
}
