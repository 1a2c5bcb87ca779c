/* The user's files in the browser: exports, and rasters that were dropped on the page. */
import { createStore, del, entries, get, keys, promisifyRequest, set, type UseStore } from "idb-keyval";
import { messageOf, quote, RasterbookError } from "../errors.ts";

export interface StoredFile {
  version: 1;
  blob: Blob;
  /** Differs each time that a name is written. */
  revision: string;
  modified: number;
}

let store: UseStore | undefined;
const files = (): UseStore => (store ??= createStore("rasterbook-files", "files"));

/** `randomUUID` is missing on pages that are not served securely. */
export const randomId = (): string =>
  Array.from(crypto.getRandomValues(new Uint32Array(3)), (part) => part.toString(36)).join("");

export const loadFile = (name: string): Promise<StoredFile | undefined> => get(name, files());

/** By name. */
export const listFiles = (): Promise<[string, StoredFile][]> => entries<string, StoredFile>(files());

/** Sends "change" when this tab has changed the files. */
export const fileEvents = new EventTarget();

async function changing<T>(name: string, change: () => Promise<T>): Promise<T> {
  try {
    return await change();
  } catch (cause) {
    throw storageFailure(name, cause);
  } finally {
    fileEvents.dispatchEvent(new Event("change"));
  }
}

const record = (blob: Blob): StoredFile => ({ version: 1, blob, revision: randomId(), modified: Date.now() });

/** Replaces any file of that name. */
export const storeFile = (name: string, blob: Blob): Promise<void> =>
  changing(name, () => set(name, record(blob), files()));

export const deleteFile = (name: string): Promise<void> => changing(name, () => del(name, files()));

/** The name, or else the first of "name (2).tif", "name (3).tif" … that is not taken. */
function firstFree(name: string, taken: IDBValidKey[]): string {
  let free = name;
  for (let count = 2; taken.includes(free); count++) free = name.replace(/(\.[^.]*)?$/, ` (${count})$1`);
  return free;
}

export const freeName = async (name: string): Promise<string> => firstFree(name, await keys(files()).catch(() => []));

/** Stores a file under a free name, which it returns. One transaction finds and takes the name, so two tabs cannot clash. */
export function addFile(name: string, blob: Blob): Promise<string> {
  return changing(name, () =>
    files()("readwrite", async (objects) => {
      const free = firstFree(name, await promisifyRequest(objects.getAllKeys()));
      objects.add(record(blob), free);
      await promisifyRequest(objects.transaction);
      return free;
    }),
  );
}

export function storageFailure(name: string, cause: unknown): RasterbookError {
  const full = cause instanceof DOMException && cause.name === "QuotaExceededError";
  const reason = full ? "the browser's storage is full. Delete some files and try again" : messageOf(cause);
  return new RasterbookError("WriteError", `Cannot save ${quote(name)}: ${reason}.`, { cause });
}
