/* What a layer's Adjust button opens. */
import type { Chain } from "../../chain/chain.ts";
import { chainToCode } from "../../chain/code.ts";
import { h } from "../dom/dom.ts";
import { button, copyBox } from "../dom/widgets.ts";
import type { ShownLayer } from "../layers/shown-layer.ts";
import { dateSlider } from "./dates.ts";
import { Histogram } from "./histogram.ts";
import { Parameters } from "./parameters.ts";

export class Adjustments {
  readonly #parameters: Parameters;
  readonly #histogram: Histogram;
  readonly #code = h("div");
  #copied?: Chain;

  constructor(
    readonly layer: ShownLayer,
    holder: HTMLElement,
  ) {
    this.#parameters = new Parameters(layer);
    this.#histogram = new Histogram(layer);
    const copy = button("Copy as code", () => {
      this.#copied = layer.chain;
      this.#code.replaceChildren(copyBox("Code", chainToCode(layer.chain), 6));
    });
    holder.append(dateSlider(layer), this.#parameters.element, this.#histogram.element, copy, this.#code);
    if (layer.chain.source.type !== "vector") return;
    this.#histogram.element.remove();
    layer.stack.track(
      import("./vector-style.ts").then(async ({ vectorStyle }) => holder.prepend(await vectorStyle(layer))),
    );
  }

  update(): void {
    if (this.#copied !== this.layer.chain) this.#code.replaceChildren();
    this.#parameters.update();
    if (this.#histogram.element.isConnected) this.#histogram.update();
  }

  stop(): void {
    this.#histogram.stop();
  }
}
