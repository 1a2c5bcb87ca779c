/* `rasterbook/module`: what a module is written with. */
import { image, images, output } from "./applications/definition/params.ts";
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
} from "./definition/params.ts";

export { type Application, defineApplication, type Run } from "./applications/definition/application.ts";
export { defineModule, type Module } from "./applications/definition/module.ts";
export { type Band, derive, findBand, type Layout, onlyBand } from "./definition/layout.ts";
export { type Context, defineOperator, type Values } from "./definition/operator.ts";
export { RasterbookError } from "./errors.ts";
export { allAtOnce } from "./kernels/exchange.ts";
export { allocate, type Mask, type PixelType, type Samples } from "./kernels/samples.ts";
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

export type { Methods } from "./builders/methods.ts";
