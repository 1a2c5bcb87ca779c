/* One layer in the list: its switches and legend, and behind a button its parameters, dates and histogram. */

import { restyled } from "../../builders/steps.ts";
import { chainToCode } from "../../chain/code.ts";
import type { Picture } from "../../engine/view/picture.ts";
import { h } from "../dom/dom.ts";
import { button, copyBox, iconButton, labelled } from "../dom/widgets.ts";
import type { ShownLayer } from "../layers/shown-layer.ts";
import { dateSlider } from "./dates.ts";
import { Histogram } from "./histogram.ts";
import { legendOf } from "./legend.ts";
import { Parameters } from "./parameters.ts";

export class LayerCard {
  readonly element: HTMLElement;
  readonly #visible = h("input", { type: "checkbox", onchange: () => this.#setVisible() });
  readonly #badge = h("span", { className: "rb-badge" });
  readonly #opacity = h("input", { type: "range", min: "0", max: "255", oninput: () => this.#setOpacity() });
  readonly #legend = h("div", { className: "rb-legend" });
  readonly #more = h("div", { className: "rb-more", hidden: true });
  readonly #code = h("div");
  readonly #toggle;
  readonly #up;
  readonly #down;
  #parts?: { parameters: Parameters; histogram: Histogram };
  #legendFor?: Picture;
  #copied?: unknown;

  constructor(readonly layer: ShownLayer) {
    const { stack } = layer;
    this.#toggle = iconButton("sliders", "Adjust", () => this.#fold());
    this.#toggle.ariaExpanded = "false";
    this.#up = iconButton("up", "Move layer up", () => this.#move(1));
    this.#down = iconButton("down", "Move layer down", () => this.#move(-1));
    const remove = iconButton("trash", "Remove layer", () =>
      stack.arrange(stack.layers.filter((other) => other !== layer)),
    );
    this.element = h(
      "li",
      { "aria-label": layer.name },
      h(
        "div",
        { className: "rb-head" },
        h("label", { title: layer.name }, this.#visible, h("strong", {}, layer.name)),
        this.#toggle,
      ),
      h("div", { className: "rb-head" }, this.#badge, this.#up, this.#down, remove),
      this.#legend,
      labelled("Opacity", this.#opacity),
      this.#more,
    );
  }

  update(): void {
    const { chain, visible, mode, elapsed, picture, stack } = this.layer;
    this.#visible.checked = visible;
    this.#badge.textContent = elapsed === undefined ? mode : `${mode} · ${Math.round(elapsed)} ms`;
    this.#opacity.value = String(chain.steps.findLast(({ op }) => op === "opacity")?.params.opacity ?? 255);
    // A disabled button would drop the keyboard's focus.
    this.#up.ariaDisabled = String(stack.layers.at(-1) === this.layer);
    this.#down.ariaDisabled = String(stack.layers[0] === this.layer);
    if (picture && picture !== this.#legendFor) this.#showLegend(legendOf(picture));
    this.#legendFor = picture;
    if (this.#copied !== chain) this.#code.replaceChildren();
    if (this.#more.hidden) return;
    this.#parts?.parameters.update();
    this.#parts?.histogram.update();
  }

  dispose(): void {
    this.#parts?.histogram.stop();
    this.element.remove();
  }

  /** Most changes leave it as it is, and it then need not be drawn again. */
  #showLegend(parts: HTMLElement[]): void {
    const { children } = this.#legend;
    if (parts.length !== children.length || parts.some((part, i) => !part.isEqualNode(children[i])))
      this.#legend.replaceChildren(...parts);
  }

  #setVisible(): void {
    this.layer.visible = this.#visible.checked;
  }

  #setOpacity(): void {
    this.layer.chain = restyled(this.layer.chain, "opacity", { opacity: this.#opacity.valueAsNumber });
  }

  #move(by: number): void {
    const { stack } = this.layer;
    const from = stack.layers.indexOf(this.layer);
    const other = stack.layers[from + by];
    if (other) stack.arrange(stack.layers.with(from, other).with(from + by, this.layer));
  }

  #fold(): void {
    const { layer } = this;
    if (!this.#parts) {
      this.#parts = { parameters: new Parameters(layer), histogram: new Histogram(layer) };
      const copy = button("Copy as code", () => {
        this.#copied = layer.chain;
        this.#code.replaceChildren(copyBox("Code", chainToCode(layer.chain), 6));
      });
      this.#more.append(
        dateSlider(layer),
        this.#parts.parameters.element,
        this.#parts.histogram.element,
        copy,
        this.#code,
      );
    }
    this.#more.hidden = !this.#more.hidden;
    this.#toggle.ariaExpanded = String(!this.#more.hidden);
    this.update();
  }
}
