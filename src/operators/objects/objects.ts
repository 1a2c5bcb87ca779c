/* What can be done with the objects of any labelling. */

import { onlyBand } from "../../definition/layout.ts";
import {
  type Answered,
  type BlockContext,
  type Context,
  defineOperator,
  type Scan,
  type Values,
} from "../../definition/operator.ts";
import { formula, number, optional, segmentedImage, withDefault } from "../../definition/params.ts";
import type { Exchange } from "../../kernels/exchange.ts";
import { simplifyMask } from "../../kernels/masks.ts";
import { mergeSmall } from "../../kernels/objects/merge.ts";
import { listPieces, maskOfKept, type Pieces, spread } from "../../kernels/objects/pieces.ts";
import { describeRegions, type Regions } from "../../kernels/objects/regions.ts";
import { assemble, pixelsOf, type Raster } from "../../raster/raster.ts";
import { attributeList, fieldsOf } from "./fields.ts";
import { needImage, sameLabels } from "./labels.ts";
import { attributesIn, type Measured, measuring, needsImage, needsOutline, resultsOf } from "./measuring.ts";

/** A region's size has 32 bits. */
export const MOST_PIXELS = 2 ** 32 - 1;

export const image = segmentedImage("image", "The chain whose values count. By default, the one that was segmented.");

export const filterObjects = defineOperator({
  name: "filterObjects",
  doc: "Keeps the objects whose attributes pass a test. Their labels stay as they are.",
  params: [formula("expr", 'Such as "SHAPE_Size > 100 and STATS_Band1_Mean < 800".'), image],
  trait: "global",
  halo: ({ expr }) => +needsOutline(expr),
  usesImage: ({ expr }) => needsImage(expr),
  describe(input, { expr }, operands) {
    attributesIn(expr, needsImage(expr) ? needImage("filterObjects", input, operands) : undefined);
    return sameLabels(input, "filterObjects");
  },
  passes: () => [measuring<{ expr: string }>(({ params }) => [params.expr])],
  finish: (measured: Measured, { output }) => ({
    bands: [spread(measured.held, measured.held.labels, output.bands[0].type)],
    mask: simplifyMask(maskOfKept(measured.held, resultsOf(measured)[0])),
  }),
});

/** The inputs are the labels with a halo of one pixel, and the image. Only edges of regions below `minsize` are listed. */
export function scanRegions(
  [around, values]: Raster[],
  context: BlockContext<unknown>,
  minsize: number,
  bands = values.bands,
): Scan {
  const pieces = listPieces(pixelsOf(assemble(context.grid, [around])), false);
  return {
    held: { indices: pieces.indices, mask: pieces.mask },
    summary: describeRegions(pieces, pixelsOf(around), { ...pixelsOf(values), bands }, context, minsize),
  };
}

export const withNewLabels = (
  { held, reply }: Answered<Pieces, Float64Array>,
  { output }: Context<unknown>,
): Values => ({
  bands: [spread(held, reply, output.bands[0].type)],
  mask: held.mask,
});

export const mergeSmallRegions = defineOperator({
  name: "mergeSmallRegions",
  doc: "Merges each small region into the neighbour with the nearest mean, the smallest first.",
  params: [withDefault(number("minsize", "Regions of fewer pixels are merged.", { min: 0, integer: true }), 50), image],
  trait: "global",
  halo: () => 1,
  describe(input, _, operands) {
    needImage("mergeSmallRegions", input, operands);
    return sameLabels(input, "mergeSmallRegions");
  },
  passes: () => [
    {
      scan: (inputs: Raster[], context) => scanRegions(inputs, context, context.params.minsize),
      join: (exchange: Exchange<Regions, Float64Array>, { params, operands }) =>
        mergeSmall(exchange, operands[0].bands.length, Math.min(params.minsize, MOST_PIXELS)),
    },
  ],
  finish: withNewLabels,
});

export const vectorize = defineOperator({
  name: "vectorize",
  doc: "Makes a polygon of each object, to show with its outline and to write in a vector format.",
  params: [
    optional(
      attributeList(
        "attributes",
        "A list of attributes, or names with their expressions. By default: pixels, area and means.",
      ),
    ),
    image,
  ],
  trait: "global",
  usesImage: ({ attributes }) => !attributes || Object.values(attributes).some(needsImage),
  describe(input, { attributes }, operands) {
    onlyBand(input, "vectorize");
    for (const [, text] of fieldsOf(attributes, operands[0]))
      attributesIn(text, needsImage(text) ? needImage("vectorize", input, operands) : undefined);
    return { ...input, tint: undefined, polygons: true };
  },
  // The labels are traced only when they are written.
  passes: () => [],
});
