/* Adds a segmentation of what a layer shows, with values that suit the data in the view. */
import { isStyling, makeStep, withSteps } from "../../builders/steps.ts";
import { Evaluation } from "../../engine/evaluate/evaluation.ts";
import { layoutsOfChain, plan } from "../../engine/plan/plan.ts";
import { sortedSample } from "../../engine/view/picture.ts";
import { RasterbookError } from "../../errors.ts";
import { trimmedRange } from "../../kernels/statistics.ts";
import { ShownLayer } from "../layers/shown-layer.ts";
import { gridInView } from "../layers/view.ts";
import { bandStep, colourBands } from "./display.ts";

/** The scale as a share of the distance across the middle 90% of the values. */
const SHARE = 1.2;
const TRIM = 0.05;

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
    Math.hypot(
      ...sample.map((sorted) =>
        sorted[0] === sorted.at(-1) ? 0 : trimmedRange(sorted, trim).reduce((min, max) => max - min),
      ),
    );
  const scale = Number((SHARE * (spanOf(TRIM) || spanOf(0))).toPrecision(2));
  const steps = [makeStep("mergeRegions", { scale, compactness: 0 }), makeStep("outlines", {})];
  const name = `Segments of ${layer.name}`;
  if (stack.layers.includes(layer))
    stack.arrange([...stack.layers, new ShownLayer(stack, withSteps(image, [...image.steps, ...steps]), { name })]);
}
