import type { ImageProcess } from "rasterbook";
import type { Module } from "rasterbook/module";

declare module "rasterbook/module" {
  interface Methods {
    /** The maximum less the minimum, in a square round each pixel. */
    exampleOperator(radius?: number | { radius?: number }): ImageProcess;
  }
}

declare const manifest: Module;
export default manifest;
