/* The export dialog's fields that settle a file's pixels: which area, and on which grid. */
import { checkExportOptions, exportGrid } from "../../builders/arguments.ts";
import type { Chain } from "../../chain/chain.ts";
import type { Bounds } from "../../crs/bounds.ts";
import type { ExportOptions } from "../../engine/export/target.ts";
import { ownGridCovering } from "../../engine/plan/own-grid.ts";
import { boundsOfSource, type Stage, sourceOf } from "../../engine/plan/plan.ts";
import { RasterbookError } from "../../errors.ts";
import { type Grid, MAX_ZOOM } from "../../raster/grid.ts";
import { h } from "../dom/dom.ts";
import { labelled, select } from "../dom/widgets.ts";
import type { Stack } from "../layers/stack.ts";
import { boundsInView } from "../layers/view.ts";
import { BoxInput } from "./box.ts";

const AREAS: [string, string][] = [
  ["whole", "The whole image"],
  ["view", "The view"],
  ["box", "A drawn box"],
];
const GRIDS: [string, string][] = [
  ["own", "The image's own"],
  ["map", "The map's, at a zoom"],
  ["crs", "A CRS and pixel size"],
];

export class FrameFields {
  readonly element: HTMLElement;
  readonly box: BoxInput;
  readonly #area = select(AREAS, "view", () => this.#switchArea());
  readonly #grid = select(GRIDS, "map", () => {});
  readonly #zoom = h("input", { type: "number", min: "0", max: String(MAX_ZOOM + 3) });
  readonly #crs = h("input", { type: "text", placeholder: "EPSG:2154", spellcheck: false });
  readonly #size = h("input", { type: "number", step: "any", placeholder: "auto, in the CRS's units" });
  readonly #rows = {
    zoom: labelled("Zoom", this.#zoom),
    crs: labelled("CRS", this.#crs),
    size: labelled("Pixel size", this.#size),
  };

  constructor(
    readonly stack: Stack,
    onChange: () => void,
  ) {
    this.box = new BoxInput(stack.leaflet, onChange);
    // A size in one CRS's units means nothing in another's.
    this.#crs.oninput = () => (this.#size.value = "");
    this.#zoom.value = String(Math.round(stack.leaflet.getZoom()));
    this.element = h(
      "div",
      { className: "rb-form" },
      labelled("Area", this.#area),
      this.box.element,
      labelled("Grid", this.#grid),
      ...Object.values(this.#rows),
    );
  }

  /** A file goes whole and on its own grid. A collection may have no end, so it goes as the map shows it. */
  suggestFor({ source }: Chain): void {
    [this.#area.value, this.#grid.value] = source.type === "file" ? ["whole", "own"] : ["view", "map"];
    this.box.hide();
  }

  get onMapGrid(): boolean {
    return this.#grid.value === "map";
  }

  /** Polygons are traced where they are, so they take no pixel size. */
  showRows(isVector: boolean): void {
    const { zoom, crs, size } = this.#rows;
    zoom.hidden = !this.onMapGrid;
    crs.hidden = this.#grid.value !== "crs";
    size.hidden = crs.hidden || isVector;
  }

  /** What the export is asked for. With no grid, it is the whole of the image's own. */
  async read(stage: Stage): Promise<{ asked?: Grid; options: ExportOptions }> {
    const area = this.#area.value;
    const box = area === "box" ? this.box.bounds : area === "view" ? boundsInView(this.stack.leaflet) : undefined;
    if (!box && sourceOf(stage).search)
      throw new RasterbookError("LimitError", "This collection has no end. Take the view, or draw a box.");
    if (this.onMapGrid)
      return { asked: exportGrid("Export", box ?? boundsOfSource(stage), this.#zoom.valueAsNumber), options: {} };
    return { asked: box && (await this.#ownGridIn(stage, box)), options: this.#options() };
  }

  async #ownGridIn(stage: Stage, box: Bounds): Promise<Grid> {
    exportGrid("Export", box, 0);
    const grid = await ownGridCovering(stage, box);
    if (grid) return grid;
    throw new RasterbookError("ArgumentError", "The image has nothing in this area.");
  }

  #options(): ExportOptions {
    if (this.#rows.crs.hidden) return {};
    const crs = this.#crs.value.trim();
    if (!crs) throw new RasterbookError("ArgumentError", "Give a CRS: an EPSG code, WKT or a PROJ string.");
    const resolution = this.#rows.size.hidden || this.#size.value === "" ? undefined : this.#size.valueAsNumber;
    return checkExportOptions("Export", { crs, resolution });
  }

  #switchArea(): void {
    this.box.hide();
    if (this.#area.value !== "box") return;
    const middle = this.stack.leaflet.getBounds().pad(-0.25);
    this.box.show([middle.getWest(), middle.getSouth(), middle.getEast(), middle.getNorth()]);
    this.box.draw();
  }
}
