/* Ways to show the segments that a labelling has found. */
import { markBorders } from "../kernels/borders.ts";
import { allocate, commonType, type Mask, onlyFinite } from "../kernels/samples.ts";
import { meansOfSegments, type Sums, sumSegments } from "../kernels/segment-means.ts";
import { assemble, pixelsOf, type Raster } from "../raster/raster.ts";
import { colour, parseColour } from "./colours.ts";
import { derive, onlyBand } from "./layout.ts";
import { type Answered, defineOperator } from "./operator.ts";
import { segmentedImage, withDefault } from "./params.ts";

export const outlines = defineOperator({
  name: "outlines",
  doc: "Draws the borders between segments or classes: 1 on a border, and a clear 0 elsewhere.",
  params: [withDefault(colour("color", "A CSS colour."), "yellow")],
  trait: "neighbourhood",
  halo: () => 1,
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
  describe(input, _, [image]) {
    onlyBand(input, "segmentMean");
    const bands = image.bands.map(({ type, name, aliases, number, role, range, scheme }) => ({
      type: commonType(["float32", type]),
      name,
      aliases,
      number,
      role,
      range,
      scheme,
    }));
    return { name: "the result of segmentMean", bands, style: { ...image.style, opacity: input.style.opacity } };
  },
  passes: () => [
    {
      scan([labels, image]: Raster[]) {
        const { indices, sums } = sumSegments(pixelsOf(labels), pixelsOf(image));
        return { held: { indices, mask: labels.mask }, summary: sums };
      },
      join: (blocks: Sums[]) => meansOfSegments(blocks),
    },
  ],
  finish(
    { held: { indices, mask }, reply }: Answered<{ indices: Uint16Array; mask: Mask }, Float64Array[]>,
    { output },
  ) {
    const bands = reply.map((means, band) => {
      const values = allocate(output.bands[band].type, indices.length);
      for (let p = 0; p < values.length; p++) values[p] = means[indices[p]];
      return values;
    });
    return { bands, mask: onlyFinite(mask, bands) };
  },
});
