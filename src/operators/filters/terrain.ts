import { groundScale, RADIANS } from "../../crs/crs.ts";
import { metresIn } from "../../crs/units.ts";
import { type Band, derive, type Layout, onlyBand } from "../../definition/layout.ts";
import { type Context, defineOperator, type Values } from "../../definition/operator.ts";
import { choice, number, optional, withDefault } from "../../definition/params.ts";
import { risesOf, type SlopeMatrix, hillshade as shade } from "../../kernels/hillshade.ts";
import { onlyFinite } from "../../kernels/masks.ts";
import { applyAffine, type Grid } from "../../raster/grid.ts";
import { assemble, pixelsOf, type Raster } from "../../raster/raster.ts";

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

const Z_FACTOR = optional(
  number("zFactor", "The metres in one unit of height. By default the file tells, or it is 1.", { min: 0 }),
);

function risesIn(heights: Raster, { grid, input, params }: Context<{ zFactor?: number }>): Float64Array[] {
  const { zFactor = metresOf(input.bands[0]) } = params;
  return risesOf(pixelsOf(heights), (row) => slopeMatrix(grid, row).map((term) => term * zFactor) as SlopeMatrix);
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
    Z_FACTOR,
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
  run([heights], context) {
    const { bands, mask } = assemble(context.grid, [heights]);
    const lit = shade(risesIn(heights, context), context.params.azimuth * RADIANS, context.params.altitude * RADIANS);
    return { bands: [lit], mask, tint: bands[0] };
  },
});

const ofTerrain = { trait: "neighbourhood", halo: () => 1, scaleFree: true, resampling: "cubic" } as const;

function terrainBand(input: Layout, band: Omit<Band, "type"> & { name: string }): Layout {
  onlyBand(input, band.name);
  return { ...derive(input, band.name, [{ ...band, type: "float32" }]), fine: true };
}

function fromRises(
  heights: Raster,
  context: Context<{ zFactor?: number }>,
  of: (east: number, north: number) => number,
): Values {
  const [east, north] = risesIn(heights, context);
  return onlyFinite(assemble(context.grid, [heights]), [
    new Float32Array(east.length).map((_, p) => of(east[p], north[p])),
  ]);
}

export const slope = defineOperator({
  name: "slope",
  doc: "The steepness of heights, by Horn's method.",
  params: [withDefault(choice("unit", "Of the result.", ["degrees", "percent"]), "degrees"), Z_FACTOR],
  ...ofTerrain,
  describe: (input) => terrainBand(input, { name: "slope", scheme: "YlOrRd" }),
  run: ([heights], context) =>
    fromRises(heights, context, (east, north) =>
      context.params.unit === "percent" ? 100 * Math.hypot(east, north) : Math.atan(Math.hypot(east, north)) / RADIANS,
    ),
});

export const aspect = defineOperator({
  name: "aspect",
  doc: "The way that a slope faces, in degrees clockwise from north. Flat ground is invalid.",
  params: [],
  ...ofTerrain,
  describe: (input) => terrainBand(input, { name: "aspect", scheme: "Sinebow", range: [0, 360] }),
  run: ([heights], context) =>
    fromRises(heights, context, (east, north) =>
      east || north ? Math.fround(180 + Math.atan2(east, north) / RADIANS) % 360 : Number.NaN,
    ),
});
