/* The classes that a user teaches: their names, colours and samples, and which one the next click is for. */
import { PALETTE } from "../../engine/learning/fit.ts";
import { plural } from "../../errors.ts";
import { h } from "../dom/dom.ts";
import { button, iconButton } from "../dom/widgets.ts";
import type { Drawn, Sketch } from "../layers/drawn.ts";

interface Row {
  name: string;
  color: string;
  radio: HTMLInputElement;
  count: HTMLElement;
}

let lists = 0;

export class ClassList {
  readonly #list = h("div", { className: "rb-form", role: "radiogroup", "aria-label": "Class to teach" });
  readonly element = h(
    "div",
    { className: "rb-form" },
    this.#list,
    button("Add class", () => this.#add().select()),
  );
  readonly #rows: Row[] = [];
  readonly #group = `rb-classes-${++lists}`;

  constructor(readonly samples: Drawn) {
    const known = new Map(samples.features.map(({ properties }) => [properties.name, properties.color]));
    for (const [name, color] of known) this.#add(name, color);
    while (this.#rows.length < 2) this.#add();
    this.#rows[0].radio.checked = true;
    this.update();
  }

  /** The properties of the next sample. */
  get chosen(): Sketch["properties"] | undefined {
    const row = this.#rows.find(({ radio }) => radio.checked);
    return row && { name: row.name, color: row.color };
  }

  update(): void {
    for (const { name, count } of this.#rows) {
      const own = this.samples.features.filter(({ properties }) => properties.name === name).length;
      Object.assign(count, { textContent: own, title: plural(own, "sample") });
    }
  }

  #change(row: Row, changes: Partial<Sketch["properties"]>): void {
    const before = row.name;
    const { name, color } = Object.assign(row, changes);
    row.radio.ariaLabel = name;
    this.samples.features = this.samples.features.map((one) =>
      one.properties.name === before ? { ...one, properties: { name, color } } : one,
    );
  }

  #add(given?: string, colour?: string): HTMLInputElement {
    const isTaken = (name: string): boolean => this.#rows.some((row) => row.name === name);
    let number = this.#rows.length + 1;
    while (isTaken(`Class ${number}`)) number++;
    const name = given ?? `Class ${number}`;
    const color = colour ?? PALETTE.find((one) => !this.#rows.some((row) => row.color === one)) ?? PALETTE[0];
    const radio = h("input", { type: "radio", name: this.#group, "aria-label": name });
    const row = { name, color, radio, count: h("span", { className: "rb-hint" }, "0") };
    const swatch = h("input", { type: "color", value: color, "aria-label": "Colour" });
    swatch.onchange = () => this.#change(row, { color: swatch.value });
    const input = h("input", { type: "text", value: name, "aria-label": "Class name", onfocus: () => radio.click() });
    input.onchange = () => {
      const wanted = input.value.trim();
      const fits = wanted !== "" && (wanted === row.name || !isTaken(wanted));
      if (fits) this.#change(row, { name: wanted });
      input.setCustomValidity(fits ? "" : "Each class needs a name of its own.");
      input.reportValidity();
      input.value = row.name;
    };
    const remove = iconButton("trash", "Delete class", () => {
      this.#rows.splice(this.#rows.indexOf(row), 1);
      element.remove();
      this.samples.features = this.samples.features.filter(({ properties }) => properties.name !== row.name);
    });
    const element = h("div", { className: "rb-actions rb-class" }, radio, swatch, input, row.count, remove);
    this.#rows.push(row);
    this.#list.append(element);
    radio.checked = true;
    return input;
  }
}
