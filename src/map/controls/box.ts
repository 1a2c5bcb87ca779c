/* A box on the map, which is drawn by dragging or typed as four numbers. */
import L from "leaflet";
import { type Bounds, toExtent } from "../../crs/bounds.ts";
import { h } from "../dom/dom.ts";
import { button, labelled } from "../dom/widgets.ts";

export class BoxInput {
  readonly element: HTMLElement;
  readonly #fields = ["West", "South", "East", "North"].map(() => h("input", { type: "number", step: "any" }));
  readonly #shape = L.rectangle(
    [
      [0, 0],
      [0, 0],
    ],
    { color: "#fff", weight: 2, dashArray: "6 4", fillColor: "#0b63c5", interactive: false },
  );
  readonly #surface = h("div", { className: "rb-drawing" });

  constructor(
    readonly leaflet: L.Map,
    readonly onChange: () => void,
  ) {
    const rows = ["West", "South", "East", "North"].map((side, i) => labelled(side, this.#fields[i]));
    this.element = h(
      "div",
      { className: "rb-box", hidden: true, oninput: () => this.#changed() },
      ...rows,
      button("Draw it on the map", () => this.draw()),
    );
    L.DomEvent.disableClickPropagation(this.#surface);
    let corner: L.LatLng;
    this.#surface.addEventListener("pointerdown", (event) => {
      corner = leaflet.mouseEventToLatLng(event);
      this.#surface.setPointerCapture(event.pointerId);
    });
    this.#surface.addEventListener("pointermove", (event) => {
      if (!this.#surface.hasPointerCapture(event.pointerId)) return;
      const box = L.latLngBounds(corner, leaflet.mouseEventToLatLng(event));
      this.show([box.getWest(), box.getSouth(), box.getEast(), box.getNorth()]);
    });
    // The click that ends the drag must still land on the surface, and not on the map.
    this.#surface.addEventListener("pointerup", () => setTimeout(() => this.#surface.remove()));
  }

  /** NaN for a side that is not a number. */
  get bounds(): Bounds {
    return this.#fields.map((field) => field.valueAsNumber) as Bounds;
  }

  show(bounds: Bounds): void {
    for (const [i, field] of this.#fields.entries()) field.value = bounds[i].toFixed(6);
    this.element.hidden = false;
    this.#changed();
  }

  /** The next drag on the map draws the box. */
  draw(): void {
    this.leaflet.getContainer().append(this.#surface);
  }

  hide(): void {
    this.element.hidden = true;
    this.#shape.remove();
    this.#surface.remove();
  }

  #changed(): void {
    if (this.bounds.every(Number.isFinite)) this.#shape.setBounds(toExtent(this.bounds)).addTo(this.leaflet);
    this.onChange();
  }
}
