/* The histogram of what a layer shows in the view, and a stretch between two of its percentiles. */
import { restyled } from "../../builders/steps.ts";
import { Evaluation } from "../../engine/evaluate/evaluation.ts";
import { type Picture, sortedSample } from "../../engine/view/picture.ts";
import type { Range } from "../../kernels/paint.ts";
import { countInBins, trimmedRange } from "../../kernels/statistics.ts";
import { type Grid, gridKey } from "../../raster/grid.ts";
import { h } from "../dom/dom.ts";
import { button, digitsFor, formatNumber, select, svg } from "../dom/widgets.ts";
import type { ShownLayer } from "../layers/shown-layer.ts";
import { gridInView } from "../layers/view.ts";

const BINS = 64;
const HEIGHT = 40;
/** The share of values left off each end of the axis, so that outliers do not squeeze the rest. */
const OFF_AXIS = 0.001;
const PERCENTS = [0, 1, 2, 5, 10];

function sharedRange(bands: Float64Array[], share: number): Range {
  const ranges = bands.map((sorted) => trimmedRange(sorted, share));
  return [Math.min(...ranges.map(([min]) => min)), Math.max(...ranges.map(([, max]) => max))];
}

/** Whether the layer's colours follow a range. */
function stretches({ stage: { layout }, look: { palette, tinted } }: Picture): boolean {
  if (layout.tint ? !tinted : layout.bands[0].kind) return false;
  const { scheme } = layout.style;
  return palette.kind === "ramp" || palette.kind === "rgb" || (Array.isArray(scheme) && typeof scheme[0] === "string");
}

export class Histogram {
  readonly element: HTMLElement;
  readonly #plot = h("div", { className: "rb-histogram" });
  readonly #percent = select(
    PERCENTS.map((low) => [String(low), `${low}% to ${100 - low}%`]),
    "2",
    () => {},
  );
  readonly #actions;
  #bands: Float64Array[] = [];
  #key?: string;
  #job?: AbortController;

  constructor(readonly layer: ShownLayer) {
    this.#percent.ariaLabel = "Percentiles";
    this.#actions = h(
      "div",
      { className: "rb-actions" },
      this.#percent,
      button("Stretch", () => this.#stretch()),
    );
    this.element = h("fieldset", { hidden: true }, h("legend", {}, "Histogram of the view"), this.#plot, this.#actions);
  }

  /** Measures again once the layer has drawn other values, or another view. */
  update(): void {
    const { picture, stack, working, visible, errors } = this.layer;
    if (!picture || working || !visible || errors.length > 0) return;
    this.element.hidden = !stretches(picture);
    const grid = gridInView(stack.leaflet);
    const key = `${picture.stage.key} ${picture.look.tinted} ${gridKey(grid)}`;
    if (this.element.hidden || key === this.#key) return;
    this.#key = key;
    stack.track(this.#measure(picture, grid));
  }

  stop(): void {
    this.#job?.abort();
  }

  async #measure({ stage, look }: Picture, grid: Grid): Promise<void> {
    this.stop();
    this.#job = new AbortController();
    const sample = await sortedSample(
      stage,
      look.tinted,
      new Evaluation(grid, { signal: this.#job.signal, reuse: true }),
    );
    this.#bands = sample.slice(0, look.palette.kind === "rgb" ? 3 : 1);
    this.#actions.hidden = this.#bands[0].length === 0;
    this.#plot.replaceChildren(...(this.#actions.hidden ? ["No data in this view."] : this.#chart()));
  }

  #chart(): Element[] {
    const range = sharedRange(this.#bands, OFF_AXIS);
    const counts = this.#bands.map((sorted) => countInBins(sorted, range, BINS));
    const tallest = Math.max(...counts.flatMap((own) => [...own]));
    const shapes = counts.map((own, i) => {
      const steps = Array.from(own, (count) => `V${(HEIGHT * (1 - count / tallest)).toFixed(1)}h1`);
      return svg("path", {
        d: `M0 ${HEIGHT}${steps.join("")}V${HEIGHT}z`,
        class: counts.length === 3 ? `rb-channel-${i}` : "",
      });
    });
    const [min, max] = range.map((end) => formatNumber(end, digitsFor(...range)));
    return [
      svg(
        "svg",
        {
          viewBox: `0 0 ${BINS} ${HEIGHT}`,
          preserveAspectRatio: "none",
          role: "img",
          "aria-label": `Histogram from ${min} to ${max}`,
        },
        ...shapes,
      ),
      h("div", { className: "rb-ends" }, h("span", {}, min), h("span", {}, max)),
    ];
  }

  #stretch(): void {
    const exact = sharedRange(this.#bands, Number(this.#percent.value) / 100);
    // Enough digits to tell the ends apart, and no more, so that the code reads well.
    const digits = Math.min(
      15,
      3 + Math.ceil(Math.log10(1 + Math.max(...exact.map(Math.abs)) / (exact[1] - exact[0]))),
    );
    const [min, max] = exact.map((end) => Number(end.toPrecision(digits)));
    this.layer.chain = restyled(this.layer.chain, "scale", { min, max });
  }
}
