import type { Tiling } from "./tiling.ts";

/** Where a join finds the blocks' summaries and leaves their replies. What lies on it may be on disk. */
export interface Exchange<Summary = unknown, Reply = unknown> {
  tiling: Tiling;
  /** How many bytes the join may hold at once. */
  room: number;
  /** Of each summary, in bytes. */
  sizes: number[];
  summaries(indices: number[]): Promise<Summary[]>;
  /** This and `put` take the arrays that they are given. */
  answer(indices: number[], replies: Reply[]): Promise<void>;
  put(key: string, value: unknown): Promise<void>;
  take<T>(key: string): Promise<T>;
  /** A copy. */
  peek<T>(key: string): Promise<T>;
  /** Set if the summaries hold for any value of the operator's `tunable` parameters. What `make` returns is kept for the next. */
  remember?<T>(make: () => Promise<T>): Promise<T>;
}

/** An exchange in memory, and the list that it fills with replies. */
export function exchangeOf<Summary, Reply>(
  summaries: Summary[],
  { tiling, room, sizes }: Pick<Exchange, "tiling" | "room" | "sizes">,
): [Exchange<Summary, Reply>, Reply[]] {
  const replies: Reply[] = [];
  const things = new Map<string, unknown>();
  const exchange: Exchange<Summary, Reply> = {
    tiling,
    room,
    sizes,
    summaries: async (indices) => indices.map((i) => summaries[i]),
    async answer(indices, given) {
      for (const [k, i] of indices.entries()) replies[i] = given[k];
    },
    put: async (key, value) => void things.set(key, value),
    peek: async <T>(key: string) => structuredClone(things.get(key) as T),
    async take<T>(key: string) {
      const thing = things.get(key) as T;
      things.delete(key);
      return thing;
    },
  };
  return [exchange, replies];
}

/** A join that takes all the summaries at once, which suits small ones. */
export function allAtOnce<Summary, Reply, Context>(
  join: (summaries: Summary[], tiling: Tiling, context: Context) => Reply[],
): (exchange: Exchange<Summary, Reply>, context: Context) => Promise<void> {
  return async (exchange, context) => {
    const all = [...exchange.tiling.blocks.keys()];
    await exchange.answer(all, join(await exchange.summaries(all), exchange.tiling, context));
  };
}
