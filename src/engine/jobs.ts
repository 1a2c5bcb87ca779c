/* Everything that a worker can be asked to do. */
import type { FileAddress } from "../io/host.ts";
import { openRaster } from "../io/open.ts";
import { encodeTile, type TileFormat } from "../io/tiff/encode.ts";
import { type Palette, paint } from "../kernels/paint.ts";
import { trimmedRange } from "../kernels/percentiles.ts";
import type { Samples } from "../kernels/samples.ts";
import type { Tiling } from "../kernels/tiling.ts";
import type { AnyParams, BlockContext } from "../operators/operator.ts";
import type { Grid } from "../raster/grid.ts";
import type { Raster } from "../raster/raster.ts";
import { follow, followAll, globalKernel, type Recipe } from "./recipe.ts";

export interface Look {
  palette: Palette;
  /** Whether the palette is for the raster's tint, which its band then shades. */
  tinted: boolean;
}

const shown = ({ bands, tint }: Raster, tinted: boolean): Samples[] => (tinted && tint ? [tint] : bands);

const colour = (raster: Raster, { palette, tinted }: Look): Uint8ClampedArray =>
  paint(shown(raster, tinted), raster.mask, tinted ? raster.bands[0] : undefined, palette);

/** The share of values that an automatic stretch leaves out at each end. */
const TRIM = 0.02;

export const jobs = {
  describe: async (file: FileAddress) => structuredClone((await openRaster(file)).info),

  evaluate: follow,

  async scan(
    job: { op: string; pass: number; context: BlockContext<AnyParams>; recipes?: Recipe[]; input?: unknown },
    signal: AbortSignal,
  ) {
    const input = job.recipes ? await followAll(job.recipes, signal) : job.input;
    return globalKernel(job.op).passes(job.context.window)[job.pass].scan(input, job.context);
  },

  async join(job: { op: string; pass: number; window: Grid; summaries: unknown[]; tiling: Tiling; params: AnyParams }) {
    return globalKernel(job.op).passes(job.window)[job.pass].join(job.summaries, job.tiling, job.params);
  },

  async stretch({ recipe, tinted }: { recipe: Recipe; tinted: boolean }, signal: AbortSignal) {
    const raster = await follow(recipe, signal);
    return shown(raster, tinted).map((band) => trimmedRange(band, raster.mask, TRIM));
  },

  paint: async ({ recipe, look }: { recipe: Recipe; look: Look }, signal: AbortSignal) =>
    colour(await follow(recipe, signal), look),

  async encode({ recipe, look, format }: { recipe: Recipe; look?: Look; format: TileFormat }, signal: AbortSignal) {
    const raster = await follow(recipe, signal);
    const values = look ? [new Uint8Array(colour(raster, look).buffer)] : raster.bands;
    return encodeTile(values, look ? null : raster.mask, raster.grid.width, format);
  },
};

export type JobName = keyof typeof jobs;
export type JobInput<Name extends JobName> = Parameters<(typeof jobs)[Name]>[0];
export type JobOutput<Name extends JobName> = Awaited<ReturnType<(typeof jobs)[Name]>>;
