import { type Answered, type BlockContext, defineOperator } from "../../definition/operator.ts";
import { number, withDefault } from "../../definition/params.ts";
import { discreteGaussian, inner } from "../../kernels/convolve.ts";
import { allAtOnce } from "../../kernels/exchange.ts";
import { edgeStrengths } from "../../kernels/features.ts";
import { connectBlock, joinSides, type Sides } from "../../kernels/objects/connect.ts";
import { maskOfKept, ofOpen, openOf, type Pieces } from "../../kernels/objects/pieces.ts";
import type { Validity } from "../../kernels/samples.ts";
import { planeOf, type Raster } from "../../raster/raster.ts";
import { innerMasks, measured } from "./band-filter.ts";

interface Thresholds {
  variance: number;
  lower: number;
  upper: number;
}

/** With ITK's bounds. */
const smoothing = (variance: number): number[] => discreteGaussian(variance, 0.01, 32);

/** Two pixels for the derivatives, and one to see where an edge leaves the block. */
const haloFor = ({ variance }: Thresholds): number => (smoothing(variance).length >> 1) + 3;

/** The pieces of one band's possible edges, and which of them hold a pixel above the upper threshold. */
function findPieces(
  raster: Raster,
  band: number,
  { params, block }: BlockContext<Thresholds>,
): { pieces: Pieces; seeded: Uint8Array; sides: Sides } {
  const plane = planeOf(raster, band);
  const all = edgeStrengths(raster.bands[band], plane, smoothing(params.variance));
  const possible = new Uint8Array(all.length);
  for (let p = 0; p < all.length; p++) possible[p] = +(all[p] > params.lower && plane.mask?.[p] !== 0);
  const valid = inner(possible, plane, haloFor(params) - 1, "uint8") as Uint8Array;
  const { width, height } = block;
  const { pieces, sides } = connectBlock({ width, height, valid, right: valid, below: valid, corners: true });
  const strengths = inner(all, plane, haloFor(params), "float64");
  const seeded = new Uint8Array(pieces.states.length);
  for (let p = 0; p < strengths.length; p++)
    if (pieces.mask?.[p] && strengths[p] > params.upper) seeded[pieces.indices[p]] = 1;
  return { pieces, seeded, sides };
}

export const canny = defineOperator({
  name: "canny",
  doc: "Canny's edges: 1 on a ridge of the gradient that passes one threshold all along and another somewhere.",
  params: [
    withDefault(number("variance", "Of the Gaussian that smooths first, in pixels².", { min: 0, max: 100 }), 0),
    withDefault(
      number("lower", "An edge goes on while its gradient per pixel is above this.", { min: 0, like: "difference" }),
      0,
    ),
    withDefault(
      number("upper", "An edge is kept if its gradient is above this somewhere.", { min: 0, like: "difference" }),
      0,
    ),
  ],
  trait: "global",
  halo: haloFor,
  portable: true,
  resampling: "cubic",
  check: ({ lower, upper }) => (lower > upper ? `lower (${lower}) must not be above upper (${upper})` : undefined),
  describe(input) {
    const layout = measured(input, "canny");
    return { ...layout, bands: layout.bands.map((band) => ({ ...band, type: "uint8", range: [0, 1], nodata: 255 })) };
  },
  passes: () => [
    {
      scan([raster]: Raster[], context) {
        const found = raster.bands.map((_, band) => findPieces(raster, band, context));
        return {
          held: {
            bands: found.map(({ pieces, seeded }) => ({ pieces, seeded })),
            validity: innerMasks(raster, context.grid),
          },
          summary: found.map(({ pieces, seeded, sides }) => ({ sides, weights: ofOpen(pieces, seeded) })),
        };
      },
      join: allAtOnce((blocks: { sides: Sides; weights: Float64Array }[][], tiling) => {
        const joined = blocks[0].map((_, band) =>
          joinSides(
            blocks.map((block) => block[band]),
            tiling,
            true,
          ),
        );
        return blocks.map((_, i) =>
          joined.map(({ objects, totals }) => Uint8Array.from(objects[i], (object) => +(totals[object] > 0))),
        );
      }),
    },
  ],
  finish({
    held,
    reply,
  }: Answered<{ bands: { pieces: Pieces; seeded: Uint8Array }[]; validity: Validity }, Uint8Array[]>) {
    const bands = held.bands.map(({ pieces, seeded }, band) => {
      const kept = seeded.slice();
      for (const [k, piece] of openOf(pieces.states).entries()) kept[piece] = reply[band][k];
      return maskOfKept(pieces, kept);
    });
    return { bands, ...held.validity };
  },
});
