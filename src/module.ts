/* `rasterbook/module`: what a module is written with. */
import { image, images, output } from "./applications/params.ts";
import {
  band,
  bandList,
  chain,
  choice,
  flag,
  number,
  numberList,
  optional,
  text,
  withDefault,
} from "./operators/params.ts";

export { type Application, defineApplication, type Run } from "./applications/application.ts";
export { RasterbookError } from "./errors.ts";
export { allAtOnce } from "./kernels/desk.ts";
export { allocate, type Mask, type PixelType, type Samples } from "./kernels/samples.ts";
export { type Band, derive, findBand, type Layout, onlyBand } from "./operators/layout.ts";
export { defineModule, type Module } from "./operators/module.ts";
export { type Context, defineOperator, type Values } from "./operators/operator.ts";
export type { Grid } from "./raster/grid.ts";
export type { Raster } from "./raster/raster.ts";

/** The kinds of parameter. The last three are for applications. */
export const param = {
  number,
  numberList,
  choice,
  flag,
  text,
  band,
  bandList,
  chain,
  optional,
  withDefault,
  image,
  images,
  output,
};

/** A module's types add its operators to this, and they become methods of every chain. */
// biome-ignore lint/suspicious/noEmptyInterface: modules merge their own members into it
export interface Methods {}
