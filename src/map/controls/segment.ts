/* Adds a segmentation of what a layer shows, with values that suit the data in the view. */
import { isStyling, makeStep, withSteps } from "../../builders/steps.ts";
import { Evaluation } from "../../engine/evaluate/evaluation.ts";
import { layoutsOfChain, plan } from "../../engine/plan/plan.ts";
import { sortedSample } from "../../engine/view/picture.ts";
import { RasterbookError } from "../../errors.ts";
import { isFloat } from "../../kernels/samples.ts";
import { trimmedRange } from "../../kernels/statistics.ts";
import { ShownLayer } from "../layers/shown-layer.ts";
import { gridInView } from "../layers/view.ts";
import { bandStep, colourBands } from "./display.ts";

/** α and ω as shares of the range that holds the middle 90% of the values. */
const SHARES = [0.08, 0.45];
const TRIM = 0.05;
/** Outlines round smaller segments than this would hide the image. */
const LEAST_PIXELS = 40;

export async function addSegments(layer: ShownLayer): Promise<void> {
  const { stack, chain } = layer;
  const layout = (await layoutsOfChain(chain))[chain.steps.length];
  const bands = colourBands(layout);
  const picking = bands.length < layout.bands.length ? [bandStep(bands)] : [];
  const image = withSteps(chain, [...chain.steps.filter((step) => !isStyling(step)), ...picking]);
  const stage = await plan(image);
  const view = new Evaluation(gridInView(stack.leaflet), { signal: stack.signal, reuse: true });
  const sample = (await sortedSample(stage, false, view)).filter(({ length }) => length > 0);
  if (sample.length === 0) throw new RasterbookError("ArgumentError", "There is nothing in this view to segment.");
  const spanOf = (trim: number): number =>
    Math.max(
      ...sample.map((sorted) =>
        sorted[0] === sorted.at(-1) ? 0 : trimmedRange(sorted, trim).reduce((min, max) => max - min),
      ),
    );
  const span = spanOf(TRIM) || spanOf(0);
  const whole = !stage.layout.bands.some(({ type }) => isFloat(type));
  const [alpha, omega] = SHARES.map((share) => Number((share * span).toPrecision(2))).map((value) =>
    whole ? Math.round(value) : value,
  );
  const steps = [
    makeStep("labelcc", { alpha, omega }),
    makeStep("mergeSmallRegions", { minsize: LEAST_PIXELS }),
    makeStep("outlines", {}),
  ];
  const name = `Segments of ${layer.name}`;
  if (stack.layers.includes(layer))
    stack.arrange([...stack.layers, new ShownLayer(stack, withSteps(image, [...image.steps, ...steps]), { name })]);
}
