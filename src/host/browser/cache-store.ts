/* The databases of fetched ranges. They are apart from the user's files, and may be deleted at any time. */
import { clear, createStore, type UseStore } from "idb-keyval";

const stores: Record<string, UseStore> = {};

/** Sizes are apart from bytes, so that they can be listed without reading those. */
export const cacheStore = (name: "bytes" | "uses"): UseStore =>
  (stores[name] ??= createStore(`rasterbook-cache-1-${name}`, name));

/** Runs a write of the user's. If the browser's storage is full, the cache gives way and it is tried again. */
export async function makingRoom<T>(write: () => Promise<T>): Promise<T> {
  try {
    return await write();
  } catch (error) {
    if ((error as Error | null)?.name !== "QuotaExceededError") throw error;
    await Promise.allSettled([clear(cacheStore("bytes")), clear(cacheStore("uses"))]);
    return write();
  }
}
