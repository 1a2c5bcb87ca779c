import { joinBlocks, type Verdict } from "../kernels/constrained/join.ts";
import {
  type Census,
  countSegments,
  labelByPlace,
  labelInOrder,
  type Numbering,
  numberSegments,
} from "../kernels/constrained/label.ts";
import { type Constraints, type Parts, type RimGraph, scanBlock } from "../kernels/constrained/scan.ts";
import {
  labelPieces,
  numberObjects,
  type Census as PieceCensus,
  type Numbering as PieceNumbering,
  takeCensus,
} from "../kernels/objects/numbering.ts";
import { listPieces, matchLabels, ofOpen, type Pieces, spread } from "../kernels/objects/pieces.ts";
import type { Mask } from "../kernels/samples.ts";
import { pixelsOf, type Raster } from "../raster/raster.ts";
import { labelsOf, onMap } from "./labels.ts";
import { onlyBand } from "./layout.ts";
import { type Answered, defineOperator, type Pass } from "./operator.ts";
import { choice, number, withDefault } from "./params.ts";

interface Scanned {
  parts: Parts;
  mask: Mask;
}

const connect: Pass<Constraints> = {
  scan([raster]: Raster[], { params }) {
    const { parts, graph } = scanBlock(pixelsOf(raster), params);
    return { held: { parts, mask: raster.mask }, summary: graph };
  },
  join: (graphs: RimGraph[], tiling, { params }) => joinBlocks(graphs, tiling, params),
};

const count: Pass<Constraints> = {
  scan: ({ held, reply }: Answered<Scanned, Verdict>, { block, window }) => ({
    held: { ...held, verdict: reply },
    summary: countSegments(held.parts, reply, block, window.width),
  }),
  join: (censuses: Census[], tiling) => numberSegments(censuses, tiling),
};

export const labelcc = defineOperator({
  name: "labelcc",
  doc: "Labels the segments in which steps stay within alpha and values within a range of omega.",
  params: [
    withDefault(number("alpha", "The largest step between neighbours on a path through a segment.", { min: 0 }), 255),
    withDefault(number("omega", "The largest difference between any two values of a segment.", { min: 0 }), 255),
    withDefault(choice("connectivity", "How many neighbours a pixel has.", [4, 8]), 4),
  ],
  trait: "global",
  portable: true,
  describe: (input) => labelsOf(input, "labelcc", true),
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
  portable: true,
  describe(input) {
    onlyBand(input, "relabel");
    return labelsOf(input, "relabel", input.connected);
  },
  passes: () => [
    {
      scan([raster]: Raster[], { input, block }) {
        const { labels, ...pieces } = listPieces(pixelsOf(raster), input.connected === true);
        return { held: pieces, summary: { census: takeCensus(pieces, block), labels: ofOpen(pieces, labels) } };
      },
      join(blocks: { census: PieceCensus; labels: Float64Array }[], tiling) {
        const { objects, table } = matchLabels(blocks.map(({ labels }) => labels));
        return numberObjects(
          blocks.map(({ census }) => census),
          objects,
          table.count,
          tiling,
        );
      },
    },
  ],
  finish: ({ held, reply }: Answered<Pieces, PieceNumbering>, { block }) => ({
    bands: [spread(held, labelPieces(held, reply, block), "uint32")],
    mask: held.mask,
  }),
});
