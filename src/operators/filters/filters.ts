/* Filters over a neighbourhood. Each applies to every band by itself. */

import { groundScale } from "../../crs/crs.ts";
import { defineOperator } from "../../definition/operator.ts";
import { choice, number, withDefault } from "../../definition/params.ts";
import { boxWeights, convolve, discreteGaussian, gaussianRadius } from "../../kernels/convolve.ts";
import { cornerResponse, gradientNorm, sobelNorm } from "../../kernels/features.ts";
import { allocate } from "../../kernels/samples.ts";
import { applyAffine, type Grid, onMap } from "../../raster/grid.ts";
import { planeOf } from "../../raster/raster.ts";
import { blurred, eachBand, innerValues, measured } from "./band-filter.ts";

/** In the grid's units. Those of the web map say nothing of the ground, so there it is in metres. */
function spacingOf(grid: Grid): (row: number) => [number, number] {
  const { crs, transform: t, y } = grid;
  const own: [number, number] = [Math.hypot(t[1], t[4]), Math.hypot(t[2], t[5])];
  if (!crs || !onMap(grid)) return () => own;
  return (row) => {
    const [east, north] = groundScale(crs, applyAffine(t, 0, y + row + 0.5)[1]);
    return [own[0] * east, own[1] * north];
  };
}

export const gradient = defineOperator({
  name: "gradient",
  doc: "The magnitude of the gradient.",
  params: [
    withDefault(
      choice("method", "Central differences per unit of the grid, or Sobel's sums per pixel.", ["central", "sobel"]),
      "central",
    ),
  ],
  trait: "neighbourhood",
  halo: () => 1,
  resampling: "cubic",
  describe: (input) => measured(input, "gradient"),
  run([raster], context) {
    const { grid, params, output } = context;
    if (params.method === "sobel") return eachBand(raster, context, sobelNorm);
    const bands = raster.bands.map((values, i) =>
      gradientNorm(
        allocate(output.bands[i].type, grid.width * grid.height),
        values,
        planeOf(raster, i),
        spacingOf(grid),
      ),
    );
    return innerValues(raster, grid, bands);
  },
});

const LARGEST_RADIUS = 128;

const smoothingWeights = (params: { sigma: number; maxError: number; maxRadius: number }): number[] =>
  discreteGaussian(params.sigma ** 2, params.maxError, params.maxRadius);

export const smooth = defineOperator({
  name: "smooth",
  doc: "Blurs with a Gaussian.",
  params: [
    withDefault(number("sigma", "The standard deviation, in pixels.", { min: 0, max: 40 }), 2),
    withDefault(
      number("maxError", "The share of the Gaussian that its kernel may lack.", { min: 1e-9, max: 0.99 }),
      0.01,
    ),
    withDefault(
      number("maxRadius", "The kernel reaches no further.", { min: 1, max: LARGEST_RADIUS, integer: true }),
      LARGEST_RADIUS,
    ),
  ],
  trait: "neighbourhood",
  halo: (params) => smoothingWeights(params).length >> 1,
  describe: (input) => blurred(input, "smooth"),
  run(inputs, context) {
    const weights = smoothingWeights(context.params);
    return eachBand(inputs[0], context, (values, plane) => convolve(values, plane, weights, weights));
  },
});

export const meanFilter = defineOperator({
  name: "meanFilter",
  doc: "The mean of a square round each pixel.",
  params: [
    withDefault(
      number("radius", "How many pixels it reaches on each side.", { min: 0, max: LARGEST_RADIUS, integer: true }),
      2,
    ),
  ],
  trait: "neighbourhood",
  halo: ({ radius }) => radius,
  describe: (input) => blurred(input, "meanFilter"),
  run(inputs, context) {
    const weights = boxWeights(context.params.radius);
    return eachBand(inputs[0], context, (values, plane) => convolve(values, plane, weights, weights));
  },
});

const SIGMA = { min: 0.3, max: 16 };

export const harris = defineOperator({
  name: "harris",
  doc: "Harris's response, which is high at corners and below 0 along edges.",
  params: [
    withDefault(number("sigmaD", "The scale of the derivatives, in pixels.", SIGMA), 1),
    withDefault(number("sigmaI", "The scale that they are averaged over.", SIGMA), 1),
    withDefault(
      number("alpha", "How much of the squared trace is taken from the determinant.", { min: 0, max: 1 }),
      0.04,
    ),
    withDefault(
      choice("matrix", "The products of first derivatives, or OTB's second derivatives.", ["gradient", "hessian"]),
      "gradient",
    ),
  ],
  trait: "neighbourhood",
  halo: ({ sigmaD, sigmaI }) => gaussianRadius(sigmaD) + gaussianRadius(sigmaI),
  resampling: "cubic",
  describe: (input) => measured(input, "harris"),
  run: ([raster], context) =>
    eachBand(raster, context, (values, plane) => cornerResponse(values, plane, context.params)),
});
