import type { AnyParams, BlockContext, Context } from "../definition/operator.ts";
import type { Burning } from "../kernels/shapes/draw.ts";
import type { Grid } from "../raster/grid.ts";
import type { Raster } from "../raster/raster.ts";
import type { HeldScan } from "./held-scans.ts";
import type { Mosaic } from "./mosaic.ts";

export type Recipe =
  | { kind: "ready"; raster: Raster }
  | { kind: "mosaic"; mosaic: Mosaic; grid: Grid }
  | { kind: "shapes"; burning: Burning; grid: Grid }
  | { kind: "local"; op: string; context: Context<AnyParams>; inputs: Recipe[] }
  | {
      kind: "finish";
      op: string;
      context: BlockContext<AnyParams>;
      answered: unknown;
      heldScan?: HeldScan;
      inputs: Recipe[];
    }
  | { kind: "pieces"; grid: Grid; inputs: Recipe[] };
