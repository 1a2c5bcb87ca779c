/* The export dialog. */

import { withoutLook } from "../../builders/steps.ts";
import { type Chain, modeOf } from "../../chain/chain.ts";
import { exportChain } from "../../engine/export/export.ts";
import { obstacleTo } from "../../engine/export/pictures.ts";
import { planPolygons } from "../../engine/export/polygons.ts";
import { writesValues } from "../../engine/export/rasters.ts";
import { storedBands } from "../../engine/export/target.ts";
import { frameFor } from "../../engine/export/window.ts";
import { plan, sourceOf } from "../../engine/plan/plan.ts";
import { messageOf, plural } from "../../errors.ts";
import { freeName } from "../../host/browser/store.ts";
import { VECTOR_FORMATS } from "../../io/vector/formats.ts";
import { bytesOf } from "../../kernels/samples.ts";
import type { Grid } from "../../raster/grid.ts";
import { groundPixel, groundSize } from "../../raster/mapping.ts";
import { h } from "../dom/dom.ts";
import { button, formatBytes, formatLength, labelled, select } from "../dom/widgets.ts";
import type { Stack } from "../layers/stack.ts";
import { FrameFields } from "./export-frame.ts";
import type { Sheet } from "./sheet.ts";

const isRaster = ({ chain }: { chain: Chain }): boolean => chain.source.type !== "vector";

export function openExport(stack: Stack, sheet: Sheet): void {
  if (!stack.layers.some(isRaster))
    sheet.open("Export", [
      h(
        "p",
        {},
        stack.layers.length > 0
          ? "There is no raster to export. In code, a VectorLayer has write()."
          : "There is no layer to export.",
      ),
    ]);
  else new ExportForm(stack).openIn(sheet);
}

function describeGround(grid: Grid): string {
  const pixel = [...new Set(groundPixel(grid).map(formatLength))].join(" × ");
  return `${groundSize(grid).map(formatLength).join(" × ")} on the ground, ${pixel} a pixel`;
}

class ExportForm {
  readonly #layers;
  readonly #layer;
  readonly #frame;
  readonly #content = select(
    [
      ["colours", "Colours, as shown"],
      ["values", "Values"],
      ["labels", "Labels of the segments"],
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
  readonly #ground = h("p", { className: "rb-hint" });
  readonly #problem = h("p", { className: "rb-problem", role: "alert" });
  readonly #outcome = h("p", { role: "status" });
  readonly #submit = h("button", { className: "rb-button rb-primary" }, "Export");
  readonly #progress = h("progress", { hidden: true, "aria-label": "Export progress" });
  readonly #cancel = button("Cancel", () => this.#running?.abort());
  #running?: AbortController;
  #checks = 0;

  constructor(readonly stack: Stack) {
    this.#layers = stack.layers.filter(isRaster).reverse();
    const first = Math.max(
      0,
      this.#layers.findIndex((layer) => layer.visible),
    );
    this.#layer = select(
      this.#layers.map(({ name }, i) => [String(i), name]),
      String(first),
      () => this.#suggest(),
    );
    this.#frame = new FrameFields(stack, () => this.#check());
    this.#cancel.hidden = true;
    this.#suggest();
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
      this.#frame.element,
      labelled("Content", this.#content),
      labelled("Format", this.#format),
      labelled("Name", this.#name),
      this.#size,
      this.#ground,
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
      this.#frame.box.hide();
    });
    check();
  }

  get #chain() {
    return this.#layers[Number(this.#layer.value)].chain;
  }

  #suggest(): void {
    const chain = this.#chain;
    const outlined = chain.steps.some(({ op }) => op === "outlines");
    const segmented = modeOf(chain) === "window" && chain.steps.some(({ op }) => op === "outlines" || op === "modulo");
    this.#content.options[2].hidden = !segmented;
    this.#content.value = segmented && outlined ? "labels" : writesValues(chain) ? "values" : "colours";
    this.#format.value = chain.steps.some(({ op }) => op === "vectorize") ? "zip" : "tif";
    this.#frame.suggestFor(chain);
  }

  async #order() {
    const isVector = VECTOR_FORMATS.has(this.#format.value);
    const content = this.#content.value;
    const chain = isVector || content === "labels" ? withoutLook(this.#chain) : this.#chain;
    const stage = await (isVector ? planPolygons(chain) : plan(chain, content === "colours"));
    return { chain, stage, isVector, values: content !== "colours", ...(await this.#frame.read(stage)) };
  }

  /** Shows the size, and what stands in the way. */
  #check(): void {
    const turn = ++this.#checks;
    this.#content.disabled = VECTOR_FORMATS.has(this.#format.value);
    this.#frame.showRows(this.#content.disabled);
    const show = (size: string, ground: string, problem = ""): void => {
      if (turn !== this.#checks) return;
      this.#size.textContent = size;
      this.#ground.textContent = ground;
      this.#problem.textContent = problem;
      this.#submit.disabled = problem !== "";
    };
    const measure = async (): Promise<void> => {
      const { stage, isVector, values, asked, options } = await this.#order();
      const onOwnGrid = !asked && (isVector || !options.crs);
      const { window } = await frameFor(stage, asked, { options, keys: {}, onOwnGrid }, isVector);
      const pixels = `${[window.width, window.height].map((count) => count.toLocaleString("en")).join(" × ")} pixels`;
      const caveat =
        stage.global && !this.#frame.onMapGrid
          ? ". It is computed anew on this grid, so it may differ from the map."
          : "";
      const ground = sourceOf(stage).unplaced ? "" : describeGround(window) + caveat;
      if (isVector) {
        const advice = "Polygons need labels or classes. Segment or classify this layer first.";
        return show(`The polygons of ${pixels}`, ground, stage.layout.bands[0].kind ? "" : advice);
      }
      const { bands, type } = values ? storedBands({ stage }) : { bands: Array(4), type: "uint8" as const };
      const bytes = formatBytes(window.width * window.height * bands.length * bytesOf(type));
      const format = this.#format.value as "tif" | "png" | "jpg";
      show(
        `${pixels}, ${bytes} before compression`,
        ground,
        values && format !== "tif" ? obstacleTo(format, { stage }) : "",
      );
    };
    this.stack.track(measure().catch((error) => show("", "", messageOf(error))));
  }

  async #export(): Promise<void> {
    this.#running = new AbortController();
    const { signal } = this.#running;
    this.#setRunning(true);
    try {
      const { chain, asked, values, options } = await this.#order();
      const name = await freeName(
        `${this.#name.value.trim().replace(/\.(tiff?|png|jpe?g|shp|zip|gpkg|geojson|kml|csv)$/i, "")}.${this.#format.value}`,
      );
      const onProgress = (share: number): void => this.#progress.setAttribute("value", String(share));
      const {
        bytes,
        features,
        warnings = [],
      } = await exportChain(chain, asked, name, { ...options, values, signal, onProgress });
      this.#outcome.textContent =
        `Saved ${name}, ${features === undefined ? "" : `${plural(features, "object")}, `}${formatBytes(bytes)}. ${warnings.join(" ")}`.trim();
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
