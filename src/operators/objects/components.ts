import { type Answered, type Context, defineOperator } from "../../definition/operator.ts";
import { formula, number, numberList, optional, withDefault } from "../../definition/params.ts";
import { plural, RasterbookError } from "../../errors.ts";
import { allAtOnce } from "../../kernels/exchange.ts";
import { simplifyMask } from "../../kernels/masks.ts";
import { connectBlock, joinSides, type Sides } from "../../kernels/objects/connect.ts";
import {
  countStarts,
  labelPieces,
  Numberer,
  type Numbering,
  type StartCounts,
} from "../../kernels/objects/numbering.ts";
import { dropSmall, maskOfKept, ofOpen, type Pieces, spread } from "../../kernels/objects/pieces.ts";
import { rowsOf } from "../../kernels/tiling.ts";
import { onMap } from "../../raster/grid.ts";
import type { Raster } from "../../raster/raster.ts";
import { maskVariables, pairVariables, takingPart, testPairs } from "./criteria.ts";
import { labelsOf } from "./labels.ts";

export const connectedComponents = defineOperator({
  name: "connectedComponents",
  doc: "Labels the objects in which neighbours pass a test, and keeps those that are large enough and pass another.",
  params: [
    formula("expr", 'Joins a pixel p1 to its left or upper neighbour p2, such as "distance < 10".'),
    optional(formula("mask", 'Which pixels take part, such as "b1 > 80 and intensity > 95".')),
    withDefault(number("minsize", "Objects of fewer pixels are dropped.", { min: 0, integer: true }), 2),
    optional(formula("obia", 'Which objects are kept, such as "SHAPE_Elongation > 8".')),
    optional(
      numberList("reference", "The spectrum that the mask's spectralAngle is taken to. By default, a flat one."),
    ),
  ],
  trait: "global",
  halo: () => 1,
  portable: true,
  describe(input, { expr, mask, reference }) {
    pairVariables(expr, input);
    if (mask) maskVariables(mask, input);
    if (reference && reference.length !== input.bands.length) {
      throw new RasterbookError(
        "BandError",
        `connectedComponents: reference has ${plural(reference.length, "value")}, but ${input.name} has ${plural(input.bands.length, "band")}.`,
      );
    }
    return labelsOf(input, "connectedComponents", true);
  },
  followedBy: ({ obia }) =>
    obia
      ? [
          { op: "filterObjects", params: { expr: obia } },
          { op: "#closeGaps", params: {} },
        ]
      : [],
  passes: () => [
    {
      scan([raster]: Raster[], { params, input, block }) {
        const { bands, grid } = raster;
        const { pieces, sizes, sides } = connectBlock(
          {
            width: block.width,
            height: block.height,
            valid: takingPart(raster, input, params) ?? new Uint8Array(bands[0].length).fill(1),
            right: testPairs(params.expr, input, bands, 1),
            below: testPairs(params.expr, input, bands, grid.width),
          },
          params.minsize,
        );
        dropSmall(pieces, sizes, params.minsize);
        return {
          held: { ...pieces, mask: simplifyMask(pieces.mask) },
          summary: { sides, weights: ofOpen(pieces, sizes), starts: countStarts(pieces, block) },
        };
      },
      join: allAtOnce(
        (
          blocks: { sides: Sides; weights: Float64Array; starts: StartCounts }[],
          tiling,
          { params, grid }: Context<{ minsize: number }>,
        ) => {
          const { objects, totals } = joinSides(blocks, tiling);
          const numberer = new Numberer(totals.length, onMap(grid) ? grid : undefined);
          return rowsOf(tiling).flatMap((row) =>
            numberer.addRow(
              row.map((i) => blocks[i].starts),
              row.map((i) => objects[i].map((object) => (totals[object] < params.minsize ? -1 : object))),
              row.map((i) => tiling.blocks[i]),
            ),
          );
        },
      ),
    },
  ],
  finish({ held, reply }: Answered<Pieces, Numbering>, { block, window }) {
    const labels = labelPieces(held, reply, block, onMap(window) ? window : undefined);
    return { bands: [spread(held, labels, "uint32")], mask: simplifyMask(maskOfKept(held, labels)) };
  },
});
