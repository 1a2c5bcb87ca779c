/* A slider and a box for a number. The slider's range and step come from the value, and from the data. */
import type { Layout } from "../../definition/layout.ts";
import type { Domain, Param } from "../../definition/params.ts";
import type { Range } from "../../kernels/paint.ts";
import { isFloat } from "../../kernels/samples.ts";
import { h } from "../dom/dom.ts";

export interface Field {
  param: Param;
  value: unknown;
  /** The layout that the step takes, if it is known. */
  input?: Layout;
  /** The size of the step's other numbers, which hints at a slider's reach. */
  scale: number;
  /** Gives the listener the range of most of the input's values: once that is known, and whenever it changes. */
  followValues(listener: (range: Range) => void): void;
  change(value: unknown): void;
}

type NumberDomain = Domain & { kind: "number" };

/** The least of 1, 2, 5, 10, 20 … that is no less than `value`. */
function roundUp(value: number): number {
  const power = 10 ** Math.floor(Math.log10(value));
  return Number((([1, 2, 5, 10].find((factor) => factor * power >= value) ?? 10) * power).toPrecision(1));
}

/** An open-ended slider reaches a few times past its value. */
function endsByValue(domain: NumberDomain, at: number, scale: number): Range {
  const [low, high] = [domain.min > -Number.MAX_VALUE, domain.max < Number.MAX_VALUE];
  const size = Math.min(Math.abs(at), 1e9);
  const reach = roundUp((low ? 3 * size : 2 * Math.max(size, scale)) || scale || 1);
  return [low ? domain.min : -reach, high ? domain.max : reach];
}

/** A value far outside the data, such as a default for other units, does not stretch the slider. */
function endsByData(domain: NumberDomain, at: number, [low, high]: Range): Range {
  const span = high - low;
  if (domain.like === "distance") return [0, roundUp(at > 0 ? 2.5 * at : 4 * span)];
  if (domain.like === "difference") {
    const most = at <= 4 * span ? Math.max(span, 1.5 * at) : span;
    return [0, roundUp(Math.min(Math.max(3 * at, span / 8), most))];
  }
  const unit = roundUp(span / 4);
  const near = Math.abs(at - (low + high) / 2) <= 10 * span ? at : low;
  const ends = [Math.floor(Math.min(low, near) / unit) - 1, Math.ceil(Math.max(high, near) / unit) + 1];
  return ends.map((end) => Number((end * unit).toPrecision(12))) as Range;
}

export function numberControl(
  { param, value, input, scale, followValues, change }: Field,
  domain: NumberDomain,
): HTMLElement {
  const slider = h("input", { type: "range", "aria-label": param.name });
  const box = h("input", { type: "number", step: domain.integer ? "1" : "any", "aria-label": `${param.name} value` });
  let at = (value ?? 0) as number;
  let data: Range | undefined;
  function setEnds(): void {
    const [min, max] = data ? endsByData(domain, at, data) : endsByValue(domain, at, scale);
    const fine = roundUp((max - min) / 500);
    const wholeData = data && input?.bands.every(({ type }) => !isFloat(type));
    const whole = domain.integer || wholeData || (data ? fine >= 1 : Number.isInteger(at) && max - min >= 20);
    Object.assign(slider, whole ? { min: Math.floor(min), max: Math.ceil(max), step: 1 } : { min, max, step: fine });
    slider.value = String(at);
  }
  box.value = String(value ?? "");
  box.placeholder = param.optional && param.default === undefined ? "auto" : "";
  setEnds();
  if (domain.like)
    followValues((range) => {
      data = range[1] > range[0] ? range : undefined;
      setEnds();
    });
  slider.oninput = () => {
    box.value = slider.value;
    at = slider.valueAsNumber;
    change(at);
  };
  // Typing a value moves the slider's ends.
  box.onchange = () => {
    if (Number.isFinite(box.valueAsNumber)) at = box.valueAsNumber;
    setEnds();
    change(box.value === "" ? "" : box.valueAsNumber);
  };
  return h("div", { className: "rb-row rb-number" }, h("span", {}, param.name), slider, box);
}
