/* Tells from the pixels whether a Sentinel-2 scene still has the 1,000 that was added to it. Runs in the workers. */

import type { FileAddress } from "../../src/host/address.ts";
import { openRaster } from "../../src/io/open.ts";
import { Cache } from "../../src/runtime/cache.ts";

export interface Judgement {
  removed: boolean;
  /** Set if the pixels cannot tell for sure. */
  doubt?: string;
}

const judged = new Cache<Judgement>(1024, () => 1);
const LARGEST_SAMPLE = 1024;
/** With the offset in, these are reflectances of −0.02, which next to no pixel is below, and of 0.06, which is dark. */
const [TOO_DARK, DARK] = [800, 1600];

/** `witness` is the scene's darkest band. */
export function judgeOffset(witness: FileAddress): Promise<Judgement> {
  return judged.load(witness.key, async () => {
    const { info, read } = await openRaster(witness);
    const level = info.levels.length - 1;
    const whole = info.levels[level];
    const [width, height] = [whole.width, whole.height].map((side) => Math.min(side, LARGEST_SAMPLE));
    const middle = { x: (whole.width - width) >> 1, y: (whole.height - height) >> 1, width, height };
    const { bands, mask } = await read(level, middle, [0]);
    const valid = Float64Array.from(bands[0]).filter((value, p) => value > 0 && mask?.[p] !== 0);
    const [tooDark, dark] = [TOO_DARK, DARK].map(
      (limit) => valid.filter((value) => value < limit).length / valid.length,
    );
    if (tooDark > 0.01) return { removed: true };
    // With the offset in, dark ground piles up just above 1,000.
    if (dark >= 0.01 && tooDark <= dark / 100) return { removed: false };
    const removed = tooDark > 1e-4 && tooDark > dark / 20;
    const taken = removed ? "A few say that it is out, so nothing is taken off" : "It is taken off, as the item says";
    return {
      removed,
      doubt: `Too few pixels are dark to tell whether the offset of 1,000 is still in the values. ${taken}. Reflectance may be off by 0.1: Earth Search's sentinel-2-c1-l2a has no such doubt.`,
    };
  });
}
