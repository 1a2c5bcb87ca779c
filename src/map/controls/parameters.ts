/* Sliders and fields for every parameter of a layer's chain, from the operators' definitions. */
import { withParams } from "../../builders/steps.ts";
import type { Step } from "../../chain/chain.ts";
import type { Layout } from "../../definition/layout.ts";
import { layoutsOfChain } from "../../engine/plan/plan.ts";
import { messageOf } from "../../errors.ts";
import { operatorNamed } from "../../registry/registry.ts";
import { h } from "../dom/dom.ts";
import type { ShownLayer } from "../layers/shown-layer.ts";
import { controlFor } from "./fields.ts";

/** The card has its own slider for this one. */
const SHOWN_ELSEWHERE = "opacity";

export class Parameters {
  readonly element = h("div", { className: "rb-form" });
  /** The steps that the controls stand for. */
  #steps?: Step[];

  constructor(readonly layer: ShownLayer) {}

  /** Builds the controls anew if something else has changed the steps. */
  update(): void {
    const { chain, stack } = this.layer;
    const steps = this.#currentSteps();
    if (steps.length === this.#steps?.length && steps.every((step, i) => step === this.#steps?.[i])) return;
    this.#steps = steps;
    // A chain that cannot be planned still gets its fields, so that the mistake can be mended.
    const building = layoutsOfChain(chain)
      .catch((): Layout[] => [])
      .then((layouts) => {
        if (this.#steps !== steps) return;
        this.element.replaceChildren(
          ...chain.steps.flatMap((step, i) => (steps.includes(step) ? this.#fieldset(step, i, layouts[i]) : [])),
        );
      });
    stack.track(building);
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
      return Object.assign(controlFor({ param, value: step.params[param.name], input, scale, change }), {
        title: param.doc,
      });
    });
    return [h("fieldset", {}, h("legend", { title: doc }, step.op), ...controls, problem)];
  }
}
