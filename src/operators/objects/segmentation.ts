import { onlyBand } from "../../definition/layout.ts";
import { type Answered, type BlockContext, defineOperator, type Pass } from "../../definition/operator.ts";
import { choice, number, withDefault } from "../../definition/params.ts";
import { type Constraints, cutBlock, type Parts, type RimReply } from "../../kernels/constrained/cut.ts";
import { copyIn, copyOut, growBlock, type Hierarchy, type RimGraph } from "../../kernels/constrained/hierarchy.ts";
import { answerGroup, joinBlocks, joinGroup } from "../../kernels/constrained/join.ts";
import { gatherParts, labelByPlace, labelInOrder, type OpenParts } from "../../kernels/constrained/label.ts";
import type { Exchange } from "../../kernels/exchange.ts";
import { countStarts, labelPieces, type Numbering, numberByValue } from "../../kernels/objects/numbering.ts";
import { listPieces, ofOpen, type Pieces, spread } from "../../kernels/objects/pieces.ts";
import type { Mask } from "../../kernels/samples.ts";
import { release } from "../../kernels/spares.ts";
import { onMap } from "../../raster/grid.ts";
import { pixelsOf, type Raster } from "../../raster/raster.ts";
import { labelsOf } from "./labels.ts";

/** A view keeps each block's hierarchy, to cut it anew for each α and ω. Anything else keeps the cut, which is smaller. */
type Kept = { mask: Mask } & ({ hierarchy: Hierarchy } | { sources: Uint16Array });

const connect: Pass<Constraints> = {
  scan([raster]: Raster[], { params, block }) {
    const { mask } = raster;
    const { forest, rim } = growBlock(pixelsOf(raster), params.alpha ?? Infinity, params.connectivity === 8);
    if (params.alpha === undefined) return { summary: rim, kept: { hierarchy: copyOut(forest), mask } };
    const { parts, sources } = cutBlock(forest, params, mask, block);
    return { summary: rim, held: parts, kept: { sources, mask } };
  },
  join: (exchange: Exchange<RimGraph, RimReply>, { params }) => joinBlocks(exchange, params),
  groups: {
    join: (exchange: Exchange<RimGraph, RimReply>, { params }) => joinGroup(exchange, params),
    answer: (exchange: Exchange<RimGraph, RimReply>, reply: RimReply, { block, window }) =>
      answerGroup(exchange, reply, block, window.width),
  },
};

const count: Pass<Constraints> = {
  scan({ held, reply }: Answered<Parts, RimReply>, { block }) {
    const { open, ...summary } = gatherParts(held, reply, block);
    return { held: open, summary };
  },
  join: numberByValue,
};

function labelBlock(
  { held, reply, kept }: Answered<Parts & OpenParts, RimReply & Numbering, Kept>,
  { params, block, window }: BlockContext<Constraints>,
): Uint32Array {
  if ("sources" in kept)
    return onMap(window)
      ? labelByPlace({ parts: held, sources: kept.sources }, reply, block, window)
      : labelInOrder(kept, held, reply, block);
  const cut = cutBlock(copyIn(kept.hierarchy), params, kept.mask, block);
  const labels = labelByPlace(cut, reply, block, window);
  release(cut.sources.buffer);
  return labels;
}

const DIFFERENCE = { min: 0, like: "difference" } as const;

export const labelcc = defineOperator({
  name: "labelcc",
  doc: "Labels the segments in which steps stay within alpha and values within a range of omega.",
  params: [
    withDefault(number("alpha", "The largest step between neighbours on a path through a segment.", DIFFERENCE), 255),
    withDefault(number("omega", "The largest difference between any two values of a segment.", DIFFERENCE), 255),
    withDefault(choice("connectivity", "How many neighbours a pixel has.", [4, 8]), 4),
  ],
  trait: "global",
  portable: true,
  tunable: ["alpha", "omega"],
  describe: (input) => labelsOf(input, "labelcc", true),
  passes: (window) => (onMap(window) ? [connect] : [connect, count]),
  finish: (answered: Parameters<typeof labelBlock>[0], context) => ({
    bands: [labelBlock(answered, context)],
    mask: answered.kept.mask?.slice() ?? null,
  }),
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
        return { held: pieces, summary: { starts: countStarts(pieces, block), labels: ofOpen(pieces, labels) } };
      },
      join: numberByValue,
    },
  ],
  finish: ({ held, reply }: Answered<Pieces, Numbering>, { block }) => ({
    bands: [spread(held, labelPieces(held, reply, block), "uint32")],
    mask: held.mask,
  }),
});
