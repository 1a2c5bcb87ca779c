/* Sliders and fields for every parameter of a layer's chain, from the operators' definitions. */

import { isStyling, withParams } from "../../builders/steps.ts";
import type { Chain, Step } from "../../chain/chain.ts";
import { showsTint } from "../../colours/display.ts";
import type { Layout } from "../../definition/layout.ts";
import { layoutsOfChain, plan } from "../../engine/plan/plan.ts";
import { usualRanges } from "../../engine/view/picture.ts";
import { messageOf } from "../../errors.ts";
import type { Range } from "../../kernels/paint.ts";
import { operatorNamed } from "../../registry/registry.ts";
import { h } from "../dom/dom.ts";
import type { ShownLayer } from "../layers/shown-layer.ts";
import { displayControls, pickerIn } from "./display.ts";
import { controlFor } from "./fields.ts";

/** The card has its own slider for this one. */
const SHOWN_ELSEWHERE = "opacity";

/** The sliders of one step that follow its input's values. */
interface Following {
  listeners: ((range: Range) => void)[];
  /** What was last measured. */
  key?: string;
}

export class Parameters {
  readonly element = h("div", { className: "rb-form" });
  /** The steps that the controls stand for. */
  #steps?: Step[];
  /** By the index of the step. */
  readonly #following = new Map<number, Following>();

  constructor(readonly layer: ShownLayer) {}

  /** Builds the controls anew if something else has changed the steps. */
  update(): void {
    const { chain, stack } = this.layer;
    const steps = this.#currentSteps();
    if (steps.length === this.#steps?.length && steps.every((step, i) => step === this.#steps?.[i])) {
      this.#measure();
      return;
    }
    this.#steps = steps;
    this.#following.clear();
    // A chain that cannot be planned still gets its fields, so that the mistake can be mended.
    const building = layoutsOfChain(chain)
      .catch((): Layout[] => [])
      .then((layouts) => {
        if (this.#steps === steps) this.#build(chain, layouts);
      });
    stack.track(building);
  }

  #build(chain: Chain, layouts: Layout[]): void {
    const problem = h("p", { className: "rb-problem", role: "alert" });
    const display = displayControls(chain, layouts, (change) => {
      try {
        this.layer.chain = change(this.layer.chain);
      } catch (error) {
        problem.textContent = messageOf(error);
      }
    });
    const picker = display.length > 0 ? pickerIn(chain) : -1;
    // Features in one colour have a picker for that.
    const isPlain = chain.source.type === "vector" && chain.source.field === undefined;
    const fieldsets = chain.steps.flatMap((step, i) =>
      step.op === SHOWN_ELSEWHERE || i === picker || isPlain ? [] : this.#fieldset(step, i, layouts[i]),
    );
    const labelOf = (control: Element | null): unknown => control?.closest(".rb-row")?.firstChild?.textContent;
    const focused = labelOf(this.element.querySelector("select:focus"));
    const first = chain.steps.findIndex((step, i) => i === picker || isStyling(step));
    const all = first === 0 ? [...display, problem, ...fieldsets] : [...fieldsets, ...display, problem];
    this.element.replaceChildren(...all);
    if (focused) [...this.element.querySelectorAll("select")].find((list) => labelOf(list) === focused)?.focus();
    this.#measure();
  }

  /** Tells sliders of the values that their steps now take. */
  #measure(): void {
    const { chain, stack, working } = this.layer;
    for (const [index, following] of this.#following) {
      // A stretch is for what shows at the end.
      const styles = isStyling(chain.steps[index]);
      const input = {
        ...chain,
        steps: styles
          ? chain.steps.filter(({ op }) => op !== "scale" && op !== "opacity")
          : chain.steps.slice(0, index),
      };
      const key = JSON.stringify(input);
      if (key === following.key || (working && following.key)) continue;
      following.key = key;
      const measuring = plan(input, true).then(async (stage) => {
        const all = await usualRanges(stage, styles && showsTint(stage.layout));
        const ranges = all.slice(0, all.length >= 3 ? 3 : 1);
        const range: Range = [Math.min(...ranges.map(([min]) => min)), Math.max(...ranges.map(([, max]) => max))];
        if (following.key === key) for (const listener of following.listeners) listener(range);
      });
      // If it fails, so does the layer, which says why.
      stack.track(measuring);
    }
  }

  #currentSteps(): Step[] {
    return this.layer.chain.steps.filter(({ op }) => op !== SHOWN_ELSEWHERE);
  }

  #fieldset(step: Step, index: number, input: Layout | undefined): HTMLElement[] {
    const { params, doc } = operatorNamed(step.op);
    if (params.length === 0) return [];
    const problem = h("p", { className: "rb-problem", role: "alert" });
    const scale = Math.max(
      0,
      ...Object.values(step.params).map((value) => (typeof value === "number" && value < 1e9 ? Math.abs(value) : 0)),
    );
    const followValues = (listener: (range: Range) => void): void => {
      const listeners = this.#following.get(index)?.listeners ?? [];
      this.#following.set(index, { listeners: [...listeners, listener] });
    };
    const controls = params.map((param) => {
      const change = (value: unknown): void => {
        try {
          this.layer.chain = withParams(this.layer.chain, index, { [param.name]: value });
          this.#steps = this.#currentSteps();
          problem.textContent = "";
        } catch (error) {
          problem.textContent = messageOf(error);
        }
      };
      return Object.assign(controlFor({ param, value: step.params[param.name], input, scale, followValues, change }), {
        title: param.doc,
      });
    });
    return [h("fieldset", {}, h("legend", { title: doc }, step.op), ...controls, problem)];
  }
}
