/* Fetched ranges, kept in IndexedDB between visits. Where there is none, as in Node, or where it fails, nothing is kept. */
import { delMany, entries, get, getMany, set, setMany } from "idb-keyval";
import { cacheStore } from "../../host/browser/cache-store.ts";
import { settings } from "../../runtime/settings.ts";

/** What tells one state of a file from another, and until when it need not be asked for again. */
export interface Version {
  tag: string;
  freshUntil: number;
}

interface Use {
  size: number;
  time: number;
}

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
  attempt(() => get<Version>(url, cacheStore("bytes")));

export const keepVersion = (url: string, version: Version | undefined): Promise<unknown> =>
  attempt(async () => {
    await set(url, { size: RECORD_SIZE, time: Date.now() }, cacheStore("uses"));
    await set(url, version, cacheStore("bytes"));
  });

export async function keptRanges(keys: string[]): Promise<(Uint8Array | undefined)[]> {
  const found = (await attempt(() => getMany<Uint8Array | undefined>(keys, cacheStore("bytes")))) ?? [];
  const used = keys.flatMap((key, i): [string, Use][] =>
    found[i] ? [[key, { size: found[i].length, time: Date.now() }]] : [],
  );
  if (used.length > 0) void attempt(() => setMany(used, cacheStore("uses")));
  return found;
}

/** Bytes that this page has added since it last looked at the total. */
let unchecked = Infinity;

export async function keepRanges(ranges: [key: string, bytes: Uint8Array][]): Promise<void> {
  await attempt(async () => {
    const small = ranges.filter(([, bytes]) => bytes.length <= settings.cacheSize / 8);
    // The size goes first, so that no bytes are ever kept uncounted.
    await setMany(
      small.map(([key, bytes]) => [key, { size: bytes.length, time: Date.now() }]),
      cacheStore("uses"),
    );
    await setMany(
      small.map(([key, bytes]) => [key, bytes.slice()]),
      cacheStore("bytes"),
    );
    unchecked += small.reduce((sum, [, bytes]) => sum + bytes.length, 0);
    if (unchecked < settings.cacheSize / 64) return;
    unchecked = 0;
    await evict();
  });
}

/** Drops the least recently used down to 7/8 of the limit, which leaves room for what is added between checks. */
async function evict(): Promise<void> {
  const newestFirst = (await entries<string, Use>(cacheStore("uses"))).sort((a, b) => b[1].time - a[1].time);
  let total = 0;
  const old = newestFirst.flatMap(([key, { size }]) => {
    total += size;
    return total > (7 / 8) * settings.cacheSize ? [key] : [];
  });
  await delMany(old, cacheStore("bytes"));
  await delMany(old, cacheStore("uses"));
}
