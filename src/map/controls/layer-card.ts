/* One layer in the list: its switches and legend, and behind a button its adjustments. */

import { isLook, restyled } from "../../builders/steps.ts";
import { type Chain, modeOf } from "../../chain/chain.ts";
import type { Stage } from "../../engine/plan/plan.ts";
import { homeOf } from "../../engine/view/home.ts";
import type { Picture } from "../../engine/view/picture.ts";
import { messageOf } from "../../errors.ts";
import { h } from "../dom/dom.ts";
import { button, iconButton, labelled } from "../dom/widgets.ts";
import { STAY } from "../layers/navigation.ts";
import type { ShownLayer } from "../layers/shown-layer.ts";
import type { Adjustments } from "./adjust.ts";
import { legendOf } from "./legend.ts";
import type { Sheet } from "./sheet.ts";

const showsSegments = (stage: Stage): boolean =>
  stage.layout.bands[0].kind === "labels"
    ? stage.segmented !== undefined
    : stage.kind === "step" && isLook(stage.step) && showsSegments(stage.inputs[0]);

export class LayerCard {
  readonly element: HTMLElement;
  readonly #visible = h("input", { type: "checkbox", onchange: () => this.#setVisible() });
  readonly #badge = h("span", { className: "rb-badge" });
  readonly #opacity = h("input", { type: "range", min: "0", max: "255", oninput: () => this.#setOpacity() });
  readonly #legend = h("div", { className: "rb-legend" });
  readonly #more = h("div", { className: "rb-more", hidden: true });
  readonly #segment = button("Segment", () =>
    this.#attempt(async () => (await import("./segment.ts")).addSegments(this.layer)),
  );
  readonly #teach = button("Teach", () =>
    this.#attempt(async () => (await import("./teach.ts")).openTeaching(this.layer, this.sheet)),
  );
  readonly #changed = h(
    "div",
    { className: "rb-actions rb-changed", hidden: true },
    h("span", {}, "Differs from its code"),
    button("Write to cell", () => this.#attempt(async () => this.layer.stack.code?.write(this.layer))),
  );
  /** What the last action had to say, until the chain changes. */
  readonly #outcome = h("p", { role: "status" });
  #outcomeFor?: Chain;
  readonly #toggle;
  readonly #up;
  readonly #down;
  #adjustments?: Adjustments;
  #legendFor?: Picture;

  constructor(
    readonly layer: ShownLayer,
    readonly sheet: Sheet,
  ) {
    const { stack } = layer;
    this.#toggle = iconButton("sliders", "Adjust", () => this.#fold());
    this.#toggle.ariaExpanded = "false";
    this.#up = iconButton("up", "Move layer up", () => this.#move(1));
    this.#down = iconButton("down", "Move layer down", () => this.#move(-1));
    const remove = iconButton("trash", "Remove layer", () =>
      stack.arrange(stack.layers.filter((other) => other !== layer)),
    );
    const zoom = iconButton("target", "Zoom to layer", () =>
      this.#attempt(() => stack.go(homeOf(layer.chain).then((extent) => extent ?? STAY))),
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
      h("div", { className: "rb-head" }, this.#badge, zoom, this.#up, this.#down, remove),
      this.#legend,
      labelled("Opacity", this.#opacity),
      this.#segment,
      this.#teach,
      this.#more,
      // Below the sliders, which must not move under the pointer when these appear.
      h("div", { className: "rb-foot" }, this.#changed, this.#outcome),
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
    this.#segment.hidden =
      !picture ||
      chain.source.type === "vector" ||
      modeOf(chain) === "window" ||
      picture.stage.layout.bands[0].kind !== undefined;
    this.#teach.hidden = !picture || !showsSegments(picture.stage);
    const differs = stack.code?.differs(this.layer) ?? false;
    if (!differs && this.#changed.matches(":focus-within")) this.#toggle.focus();
    this.#changed.hidden = !differs;
    if (this.#outcomeFor !== chain) this.#outcome.replaceChildren();
    if (!this.#more.hidden) this.#adjustments?.update();
  }

  dispose(): void {
    this.#adjustments?.stop();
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

  #attempt(action: () => Promise<unknown>): void {
    const say = (className: string, text: unknown): void => {
      this.#outcomeFor = this.layer.chain;
      Object.assign(this.#outcome, { className, textContent: text ?? "" });
    };
    this.layer.stack.track(
      action().then(
        (text) => say("rb-hint", text),
        (error) => say("rb-problem", messageOf(error)),
      ),
    );
  }

  #fold(): void {
    this.#more.hidden = !this.#more.hidden;
    this.#toggle.ariaExpanded = String(!this.#more.hidden);
    if (this.#adjustments) this.update();
    else
      this.#attempt(async () => {
        const { Adjustments } = await import("./adjust.ts");
        this.#adjustments ??= new Adjustments(this.layer, this.#more);
        this.update();
      });
  }
}
