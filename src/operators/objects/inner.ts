/* Steps that the planner adds to a chain. A user's chain cannot name them. */

import { defineOperator, type Operator } from "../../definition/operator.ts";
import { fillAndOutline } from "../../kernels/borders.ts";
import { onMap } from "../../raster/grid.ts";
import { assemble, pixelsOf } from "../../raster/raster.ts";
import { relabel } from "./segmentation.ts";

/** Gives 1…N again on a file's grid. On the map, labels keep to their places. */
export const closeGaps = {
  ...relabel,
  name: "#closeGaps",
  passes: (window) => (onMap(window) || relabel.trait !== "global" ? [] : relabel.passes(window)),
} as Operator;

export const drawPolygons = defineOperator({
  name: "#drawPolygons",
  doc: "Adds an alpha band that is solid along each outline and faint within.",
  params: [],
  trait: "neighbourhood",
  halo: () => 1,
  describe: (input) => ({ ...input, bands: [input.bands[0], { type: "uint8", name: "alpha", role: "alpha" }] }),
  run([labels], { grid }) {
    const { bands, mask } = assemble(grid, [labels]);
    return { bands: [bands[0], fillAndOutline(pixelsOf(labels))], mask };
  },
});

export { measureObjects } from "./learning.ts";
export { mergePixels } from "./merging.ts";
