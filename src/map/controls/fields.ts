/* The control for one parameter, chosen by its domain. */

import type { Chain } from "../../chain/chain.ts";
import { chainToCode } from "../../chain/code.ts";
import { SCHEME_NAMES, splitSchemeName } from "../../colours/schemes.ts";
import { type BandName, indexOfBand, type Layout, numberOf } from "../../definition/layout.ts";
import { type Domain, isOperand, type Param } from "../../definition/params.ts";
import { h } from "../dom/dom.ts";
import { labelled, select } from "../dom/widgets.ts";

export interface Field {
  param: Param;
  value: unknown;
  /** The layout that the step takes, if it is known. */
  input?: Layout;
  /** The size of the step's other numbers, which hints at a slider's reach. */
  scale: number;
  change(value: unknown): void;
}

export function controlFor(field: Field): HTMLElement {
  const { param, value, input, change } = field;
  const { name, domain } = param;
  if (isOperand(value) || domain.kind === "segmented") {
    const text = value ? chainToCode(value as Chain) : "The image that was segmented";
    return h(
      "div",
      { className: "rb-row" },
      h("span", {}, name),
      h("span", { className: "rb-hint rb-clamped", title: text }, text),
    );
  }
  if (domain.kind === "number") return numberControl(field, domain);
  if (domain.kind === "choice") {
    return labelled(
      name,
      select(domain.choices.map(String), String(value), (text) =>
        change(domain.choices.find((one) => String(one) === text)),
      ),
    );
  }
  if (domain.kind === "band" && input) return labelled(name, bandSelect(input, value as BandName | undefined, change));
  if (domain.kind === "bands" && input) {
    const names = [...(value as BandName[])];
    const rows = names.map((own, i) => {
      const replace = (other: unknown): void => change([...names.fill(other as BandName, i, i + 1)]);
      return labelled(
        names.length === 3 ? ["red", "green", "blue"][i] : `band ${i + 1}`,
        bandSelect(input, own, replace),
      );
    });
    return h("div", { className: "rb-form" }, ...rows);
  }
  if (domain.kind === "scheme" && typeof value === "string") return schemeControl(value, change);
  return labelled(name, textControl(field));
}

/** The least of 1, 2, 5, 10, 20 … that is no less than `value`. */
function roundUp(value: number): number {
  const power = 10 ** Math.floor(Math.log10(value));
  return Number((([1, 2, 5, 10].find((factor) => factor * power >= value) ?? 10) * power).toPrecision(1));
}

function numberControl({ param, value, scale, change }: Field, domain: Domain & { kind: "number" }): HTMLElement {
  const slider = h("input", { type: "range", "aria-label": param.name });
  const box = h("input", { type: "number", step: domain.integer ? "1" : "any", "aria-label": `${param.name} value` });
  /** An open-ended slider reaches a few times past its value. Typing a value moves its ends. */
  const centreOn = (at: number): void => {
    const [low, high] = [domain.min > -Number.MAX_VALUE, domain.max < Number.MAX_VALUE];
    const size = Math.min(Math.abs(at), 1e9);
    const reach = roundUp((low ? 3 * size : 2 * Math.max(size, scale)) || scale || 1);
    const [min, max] = [low ? domain.min : -reach, high ? domain.max : reach];
    const whole = domain.integer || (Number.isInteger(at) && max - min >= 20);
    Object.assign(slider, { min, max, step: whole ? 1 : roundUp((max - min) / 500) });
    slider.value = String(at);
  };
  box.value = String(value ?? "");
  box.placeholder = param.optional && param.default === undefined ? "auto" : "";
  centreOn((value ?? 0) as number);
  slider.oninput = () => {
    box.value = slider.value;
    change(slider.valueAsNumber);
  };
  box.onchange = () => {
    if (Number.isFinite(box.valueAsNumber)) centreOn(box.valueAsNumber);
    change(box.value === "" ? "" : box.valueAsNumber);
  };
  return h("div", { className: "rb-row rb-number" }, h("span", {}, param.name), slider, box);
}

function bandSelect(input: Layout, value: BandName | undefined, change: (value: unknown) => void): HTMLElement {
  const names = input.bands.map((band, i) => band.name ?? numberOf(band, i));
  const options = names.map((name, i): [string, string] => [String(i), String(name)]);
  if (value === undefined) options.unshift(["", "automatic"]);
  return select(options, value === undefined ? "" : String(indexOfBand(input, value)), (i) =>
    change(i ? names[Number(i)] : undefined),
  );
}

function schemeControl(value: string, change: (value: unknown) => void): HTMLElement {
  const { known, reversed } = splitSchemeName(value);
  const send = (): void => change((reverse.checked ? "inv" : "") + names.value);
  const names = select(SCHEME_NAMES, known, send);
  const reverse = h("input", { type: "checkbox", checked: reversed, onchange: send });
  return h("div", { className: "rb-form" }, labelled("scheme", names), labelled("reversed", reverse));
}

/** Text goes as it is, a list of numbers with commas, and anything else as JSON. */
function textControl({ param, value, change }: Field): HTMLElement {
  const isList = param.domain.kind === "numbers";
  const text =
    typeof value === "string" ? value : isList ? (value as number[] | undefined)?.join(", ") : JSON.stringify(value);
  const input = h("input", { type: "text", value: text ?? "", spellcheck: false });
  input.onchange = () => {
    if (typeof value === "string" || ["expression", "text"].includes(param.domain.kind) || input.value === "")
      return change(input.value);
    try {
      change(JSON.parse(isList ? `[${input.value}]` : input.value));
    } catch {
      change(input.value);
    }
  };
  return input;
}
