import { joinBlocks, type Verdict } from "../kernels/constrained/join.ts";
import {
  type Census,
  countSegments,
  labelByPlace,
  labelInOrder,
  lookUp,
  type Numbering,
  numberSegments,
} from "../kernels/constrained/label.ts";
import { type Constraints, type Parts, type RimGraph, scanBlock } from "../kernels/constrained/scan.ts";
import { type Distinct, listDistinct, numberDistinct } from "../kernels/relabel.ts";
import type { Mask } from "../kernels/samples.ts";
import type { Grid } from "../raster/grid.ts";
import { pixelsOf, type Raster } from "../raster/raster.ts";
import { type Band, derive, onlyBand } from "./layout.ts";
import { type Answered, defineOperator, type Pass } from "./operator.ts";
import { choice, number, withDefault } from "./params.ts";

const LABELS: Band = { type: "uint32", name: "label", kind: "labels", nodata: 0 };

interface Scanned {
  parts: Parts;
  mask: Mask;
}

const connect: Pass<Constraints> = {
  scan([raster]: Raster[], { params }) {
    const { parts, graph } = scanBlock(pixelsOf(raster), params);
    return { held: { parts, mask: raster.mask }, summary: graph };
  },
  join: (graphs: RimGraph[], tiling, params) => joinBlocks(graphs, tiling, params),
};

const count: Pass<Constraints> = {
  scan: ({ held, reply }: Answered<Scanned, Verdict>, { block, window }) => ({
    held: { ...held, verdict: reply },
    summary: countSegments(held.parts, reply, block, window.width),
  }),
  join: (censuses: Census[], tiling) => numberSegments(censuses, tiling),
};

/** On the map, labels come from places, so that a pan does not change them. */
const onMap = (window: Grid): boolean => window.zoom !== undefined;

export const labelcc = defineOperator({
  name: "labelcc",
  doc: "Labels the segments in which steps stay within alpha and values within a range of omega.",
  params: [
    withDefault(number("alpha", "The largest step between neighbours on a path through a segment.", { min: 0 }), 255),
    withDefault(number("omega", "The largest difference between any two values of a segment.", { min: 0 }), 255),
    withDefault(choice("connectivity", "How many neighbours a pixel has.", [4, 8]), 4),
  ],
  trait: "global",
  describe: (input) => derive(input, "labelcc", [LABELS]),
  passes: (window) => (onMap(window) ? [connect] : [connect, count]),
  finish({ held, reply }: Answered<Scanned & { verdict: Verdict }, Verdict & Numbering>, { block, window }) {
    const labels = onMap(window)
      ? labelByPlace(held.parts, reply, block, window)
      : labelInOrder(held.parts, held.verdict, reply, block, window.width);
    return { bands: [labels], mask: held.mask };
  },
});

export const relabel = defineOperator({
  name: "relabel",
  doc: "Numbers the labels from 1, in order of first pixel.",
  params: [],
  trait: "global",
  describe(input) {
    onlyBand(input, "relabel");
    return derive(input, "relabel", [LABELS]);
  },
  passes: () => [
    {
      scan([raster]: Raster[]) {
        const { indices, distinct } = listDistinct(pixelsOf(raster));
        return { held: { indices, mask: raster.mask }, summary: distinct };
      },
      join: (blocks: Distinct[], tiling) => numberDistinct(blocks, tiling),
    },
  ],
  finish: ({ held, reply }: Answered<{ indices: Uint16Array; mask: Mask }, Uint32Array>) => ({
    bands: [lookUp(held.indices, reply)],
    mask: held.mask,
  }),
});
