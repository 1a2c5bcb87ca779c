import { groundScale, RADIANS } from "../../crs/crs.ts";
import { metresIn } from "../../crs/units.ts";
import { type Band, onlyBand } from "../../definition/layout.ts";
import { defineOperator } from "../../definition/operator.ts";
import { number, optional, withDefault } from "../../definition/params.ts";
import { type SlopeMatrix, hillshade as shade } from "../../kernels/hillshade.ts";
import { applyAffine, type Grid } from "../../raster/grid.ts";
import { assemble, pixelsOf } from "../../raster/raster.ts";

function slopeMatrix({ crs, transform: t, y }: Grid, row: number): SlopeMatrix {
  // An image with no position shows with its first row on top, and that is its north.
  if (!crs) return [1 / Math.hypot(t[1], t[4]), 0, 0, -1 / Math.hypot(t[2], t[5])];
  const [east, north] = groundScale(crs, applyAffine(t, 0, y + row + 0.5)[1]);
  const determinant = t[1] * t[5] - t[2] * t[4];
  return [
    t[5] / determinant / east,
    -t[4] / determinant / east,
    -t[2] / determinant / north,
    t[1] / determinant / north,
  ];
}

/** The metres in one step of a band's values. */
function metresOf({ unit, scale = 1, range }: Band): number {
  const metres =
    metresIn(unit) ??
    unit
      ?.split(/\P{L}+/u)
      .map(metresIn)
      .find(Boolean);
  // A band that has a fixed range and no unit is a picture, which is shaded as it is stored.
  return metres || !range ? (metres ?? 1) * scale : 1;
}

export const hillshade = defineOperator({
  name: "hillshade",
  doc: "Lights heights, from 1 in shadow to 255. A colour scheme colours the heights under the shade.",
  params: [
    withDefault(
      number("azimuth", "Where the light comes from, in degrees clockwise from north.", { min: 0, max: 360 }),
      315,
    ),
    withDefault(number("altitude", "The light's angle above the horizon, in degrees.", { min: 0, max: 90 }), 45),
    optional(number("zFactor", "The metres in one unit of height. By default the file tells, or it is 1.", { min: 0 })),
  ],
  trait: "neighbourhood",
  halo: () => 1,
  scaleFree: true,
  // Past the source's resolution, nearest neighbours would shade as terraces.
  resampling: "cubic",
  describe: (input) => ({
    name: "the result of hillshade",
    bands: [{ type: "uint8", name: "hillshade", nodata: 0, range: [0, 255] }],
    tint: onlyBand(input, "hillshade"),
    style: input.style,
  }),
  run([heights], { grid, params, input }) {
    const { bands, mask } = assemble(grid, [heights]);
    const { azimuth, altitude, zFactor = metresOf(input.bands[0]) } = params;
    const slopes = (row: number): SlopeMatrix => slopeMatrix(grid, row).map((term) => term * zFactor) as SlopeMatrix;
    const lit = shade(pixelsOf(heights), slopes, azimuth * RADIANS, altitude * RADIANS);
    return { bands: [lit], mask, tint: bands[0] };
  },
});
