/* What the filters that treat each band alike share. */

import { derive, floatFor, type Layout, namesOf, plainNames } from "../../definition/layout.ts";
import type { Context, Values } from "../../definition/operator.ts";
import { inner, type Plane } from "../../kernels/convolve.ts";
import { mapMasks, onlyFinite, simplifyMask } from "../../kernels/masks.ts";
import type { Samples, Validity } from "../../kernels/samples.ts";
import type { Grid } from "../../raster/grid.ts";
import { pixelsOf, planeOf, type Raster } from "../../raster/raster.ts";

/** The layout of a new measure of each band. */
export const measured = (input: Layout, name: string): Layout => ({
  ...derive(
    input,
    name,
    input.bands.map((band) => ({ ...plainNames(band), type: floatFor([band]) })),
  ),
  fine: true,
});

/** The layout of values that keep their meaning, and so their colours. */
export const blurred = (input: Layout, name: string): Layout => ({
  name: `the result of ${name}`,
  bands: input.bands.map(({ range, gamma, scheme, scale, offset, unit, ...band }) => ({
    ...namesOf(band),
    range,
    gamma,
    scheme,
    scale,
    offset,
    unit,
    type: floatFor([band]),
  })),
  style: input.style,
});

const marginOf = (raster: Raster, grid: Grid): number => grid.x - raster.grid.x;

/** The masks of an input, less its halo. */
export const innerMasks = (raster: Raster, grid: Grid): Validity =>
  mapMasks(
    raster,
    (mask) => mask && simplifyMask(inner(mask, pixelsOf(raster), marginOf(raster, grid), "uint8") as Uint8Array),
  );

/** Bands on `grid` that are each valid where the input's is, and finite. */
export const innerValues = (raster: Raster, grid: Grid, bands: Samples[]): Values =>
  onlyFinite(innerMasks(raster, grid), bands);

/** `filter` gives values for the whole input, halo included. */
export function eachBand(
  raster: Raster,
  { grid, output }: Context<unknown>,
  filter: (values: Samples, plane: Plane) => Samples,
): Values {
  const bands = raster.bands.map((values, i) => {
    const plane = planeOf(raster, i);
    return inner(filter(values, plane), plane, marginOf(raster, grid), output.bands[i].type);
  });
  return innerValues(raster, grid, bands);
}
