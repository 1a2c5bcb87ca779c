/*
 * Fetched ranges, kept in IndexedDB between visits. The database is apart from the user's files, and may be
 * deleted at any time. Where there is none, as in Node, or where it fails, nothing is kept.
 */
import { clear, createStore, delMany, entries, get, getMany, set, setMany, type UseStore } from "idb-keyval";
import { settings } from "../settings.ts";

/** What tells one state of a file from another, and until when it need not be asked for again. */
export interface Version {
  tag: string;
  freshUntil: number;
}

interface Use {
  size: number;
  time: number;
}

const stores: Record<string, UseStore> = {};
/** Sizes are apart from bytes, so that they can be listed without reading those. */
const store = (name: "bytes" | "uses"): UseStore => (stores[name] ??= createStore(`rasterbook-cache-1-${name}`, name));
const enabled = (): boolean => typeof indexedDB !== "undefined" && settings.cacheSize > 0;

async function attempt<T>(call: () => Promise<T>): Promise<T | undefined> {
  try {
    return enabled() ? await call() : undefined;
  } catch {
    return undefined;
  }
}

/** What a version's record counts as. */
const RECORD_SIZE = 512;

export const keptVersion = (url: string): Promise<Version | undefined> =>
  attempt(() => get<Version>(url, store("bytes")));

export const keepVersion = (url: string, version: Version | undefined): Promise<unknown> =>
  attempt(async () => {
    await set(url, { size: RECORD_SIZE, time: Date.now() }, store("uses"));
    await set(url, version, store("bytes"));
  });

export async function keptRanges(keys: string[]): Promise<(Uint8Array | undefined)[]> {
  const found = (await attempt(() => getMany<Uint8Array | undefined>(keys, store("bytes")))) ?? [];
  const used = keys.flatMap((key, i): [string, Use][] =>
    found[i] ? [[key, { size: found[i].length, time: Date.now() }]] : [],
  );
  if (used.length > 0) void attempt(() => setMany(used, store("uses")));
  return found;
}

/** Bytes that this thread has added since it last looked at the total. */
let unchecked = Infinity;

export async function keepRanges(ranges: [key: string, bytes: Uint8Array][]): Promise<void> {
  await attempt(async () => {
    const small = ranges.filter(([, bytes]) => bytes.length <= settings.cacheSize / 8);
    // The size goes first, so that no bytes are ever kept uncounted.
    await setMany(
      small.map(([key, bytes]) => [key, { size: bytes.length, time: Date.now() }]),
      store("uses"),
    );
    await setMany(
      small.map(([key, bytes]) => [key, bytes.slice()]),
      store("bytes"),
    );
    unchecked += small.reduce((sum, [, bytes]) => sum + bytes.length, 0);
    if (unchecked < settings.cacheSize / 64) return;
    unchecked = 0;
    await evict();
  });
}

/** Drops the least recently used down to 7/8 of the limit, which leaves room for what each worker adds between checks. */
async function evict(): Promise<void> {
  const newestFirst = (await entries<string, Use>(store("uses"))).sort((a, b) => b[1].time - a[1].time);
  let total = 0;
  const old = newestFirst.flatMap(([key, { size }]) => {
    total += size;
    return total > (7 / 8) * settings.cacheSize ? [key] : [];
  });
  await delMany(old, store("bytes"));
  await delMany(old, store("uses"));
}

/** Runs a write of the user's. If the browser's storage is full, the cache gives way and it is tried again. */
export async function makingRoom<T>(write: () => Promise<T>): Promise<T> {
  try {
    return await write();
  } catch (error) {
    if ((error as Error | null)?.name !== "QuotaExceededError") throw error;
    await attempt(() => Promise.all([clear(store("bytes")), clear(store("uses"))]));
    return write();
  }
}
