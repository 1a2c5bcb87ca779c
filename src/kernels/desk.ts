import type { Tiling } from "./tiling.ts";

/** Where a join finds the blocks' summaries and leaves their replies. What lies on it may be on disk. */
export interface Desk<Summary = unknown, Reply = unknown> {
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
  /** Set if the summaries hold for any value of the operator's `tunable` parameters. What `make` returns is kept for the next. */
  remember?<T>(make: () => Promise<T>): Promise<T>;
}

/** A desk in memory, and the list that it fills with replies. */
export function deskOf<Summary, Reply>(
  summaries: Summary[],
  { tiling, room, sizes }: Pick<Desk, "tiling" | "room" | "sizes">,
): [Desk<Summary, Reply>, Reply[]] {
  const replies: Reply[] = [];
  const things = new Map<string, unknown>();
  const desk: Desk<Summary, Reply> = {
    tiling,
    room,
    sizes,
    summaries: async (indices) => indices.map((i) => summaries[i]),
    async answer(indices, given) {
      for (const [k, i] of indices.entries()) replies[i] = given[k];
    },
    put: async (key, value) => void things.set(key, value),
    async take<T>(key: string) {
      const thing = things.get(key) as T;
      things.delete(key);
      return thing;
    },
  };
  return [desk, replies];
}

/** A join that takes all the summaries at once, which suits small ones. */
export function allAtOnce<Summary, Reply, Context>(
  join: (summaries: Summary[], tiling: Tiling, context: Context) => Reply[],
): (desk: Desk<Summary, Reply>, context: Context) => Promise<void> {
  return async (desk, context) => {
    const all = [...desk.tiling.blocks.keys()];
    await desk.answer(all, join(await desk.summaries(all), desk.tiling, context));
  };
}
