/* Ways to show the segments that a labelling has found. */

import { colour, parseColour } from "../../definition/colours.ts";
import { derive, numberOf, onlyBand } from "../../definition/layout.ts";
import { defineOperator } from "../../definition/operator.ts";
import { segmentedImage, withDefault } from "../../definition/params.ts";
import { markBorders } from "../../kernels/borders.ts";
import { onlyFinite } from "../../kernels/masks.ts";
import { spread } from "../../kernels/objects/pieces.ts";
import { commonType } from "../../kernels/samples.ts";
import { assemble, pixelsOf } from "../../raster/raster.ts";
import { needImage } from "./labels.ts";
import { type Measured, measuring, resultsOf } from "./measuring.ts";

export const outlines = defineOperator({
  name: "outlines",
  doc: "Draws the borders between segments or classes: 1 on a border, and a clear 0 elsewhere.",
  params: [withDefault(colour("color", "A CSS colour."), "yellow")],
  trait: "neighbourhood",
  halo: () => 1,
  scaleFree: true,
  describe(input, { color }) {
    onlyBand(input, "outlines");
    const colours = Uint32Array.of(0, parseColour(color) as number);
    const layout = derive(input, "outlines", [
      { type: "uint8", name: "outline", kind: "classes", nodata: 255, range: [0, 1], colours, classes: ["", "Border"] },
    ]);
    return { ...layout, style: { opacity: input.style.opacity } };
  },
  run: ([labels], { grid }) => ({ bands: [markBorders(pixelsOf(labels))], mask: assemble(grid, [labels]).mask }),
});

export const segmentMean = defineOperator({
  name: "segmentMean",
  doc: "Gives each segment the mean of an image over it, so that it shows in its mean colour.",
  params: [segmentedImage("image", "The chain to average. By default, the one that was segmented.")],
  trait: "global",
  describe(input, _, operands) {
    const image = needImage("segmentMean", input, operands);
    onlyBand(input, "segmentMean");
    const bands = image.bands.map(({ type, name, aliases, number, role, range, gamma, scheme, scale, offset }) => ({
      type: commonType(["float32", type]),
      name,
      aliases,
      number,
      role,
      range,
      gamma,
      scheme,
      scale,
      offset,
    }));
    return { name: "the result of segmentMean", bands, style: { ...image.style, opacity: input.style.opacity } };
  },
  passes: () => [
    measuring(({ operands: [image] }) => image.bands.map((band, i) => `STATS_Band${numberOf(band, i)}_Mean`)),
  ],
  finish(measured: Measured, { output }) {
    const bands = resultsOf(measured).map((means, band) => spread(measured.held, means, output.bands[band].type));
    return onlyFinite({ mask: measured.held.mask }, bands);
  },
});
