export const MIB = 2 ** 20;

/** The shares of the memory. A join runs while no block does, and so takes all but the spill store's. */
export const SHARES = { spill: 1 / 8, halos: 1 / 8, decoded: 1 / 8, join: 3 / 4 };

/** The memory of each piece of work that has a bound, in MiB. Its signal stands for it. */
export const budgets = new WeakMap<AbortSignal, number>();

/** The bytes that a join may hold, of so many MiB. It may work in WebAssembly, whose memory ends at 4 GiB. */
export const roomToJoin = (ram: number): number => Math.min(ram * SHARES.join, 1024) * MIB;
