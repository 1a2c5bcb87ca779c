/* Which pool takes the jobs. */
import { threads } from "#threads";
import type { Size } from "../../raster/warp.ts";
import { Pool } from "./pool.ts";
import type { Threads } from "./threads.ts";

const workers = new Pool(threads, threads.most);

/** Up to so many pixels, a second core saves less time than starting workers and warming them up takes. */
const MOST_ALONE = 2_500_000;

export let pool = workers;

export const isAlone = (): boolean => pool !== workers;

/** For a program that may block: `own` runs the jobs in its thread, until the work turns out to be large. */
export function startAlone(own: Threads): void {
  pool = new Pool(own, 1);
}

/** Hears of each image that is opened, and of each window that is computed. */
export function expectImage({ width, height }: Size, bands = 1): void {
  if (width * height * Math.ceil(bands / 4) * Math.max(1, workers.size - 1) > MOST_ALONE) pool = workers;
}
