import { type Chain, type Mode, modeOf } from "../chain/chain.ts";

/** A chain as it stood when `toLayer()` was called, ready for `map.addLayer`. */
export class Layer {
  readonly mode: Mode;

  /** @internal */
  constructor(
    /** @internal */
    readonly chain: Chain,
  ) {
    this.mode = modeOf(chain);
  }
}
