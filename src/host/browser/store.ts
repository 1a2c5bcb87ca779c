/* The user's files in the browser: exports, and rasters that were dropped on the page. */
import { createStore, del, entries, get, keys, promisifyRequest, set, type UseStore } from "idb-keyval";
import { messageOf, quote, RasterbookError } from "../../errors.ts";
import { makingRoom } from "./cache-store.ts";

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
    return await makingRoom(change);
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

/** The names as they are if none is taken. Otherwise all get " (2)", " (3)" … after the stem of the first, so that sidecars stay matched. */
function firstFree(names: string[], taken: IDBValidKey[]): string[] {
  const stem = names[0].replace(/\.[^.]*$/, "").length;
  let free = names;
  for (let count = 2; free.some((name) => taken.includes(name)); count++)
    free = names.map((name) => `${name.slice(0, stem)} (${count})${name.slice(stem)}`);
  return free;
}

export const freeName = async (name: string): Promise<string> =>
  firstFree([name], await keys(files()).catch(() => []))[0];

/** Stores a file and its sidecars under free names, and returns the first. One transaction finds and takes them, so two tabs cannot clash. */
export function addFiles(group: File[]): Promise<string> {
  return changing(group[0].name, () =>
    files()("readwrite", async (objects) => {
      const free = firstFree(
        group.map(({ name }) => name),
        await promisifyRequest(objects.getAllKeys()),
      );
      for (const [i, file] of group.entries()) objects.add(record(file), free[i]);
      await promisifyRequest(objects.transaction);
      return free[0];
    }),
  );
}

export function storageFailure(name: string, cause: unknown): RasterbookError {
  const full = cause instanceof DOMException && cause.name === "QuotaExceededError";
  const reason = full ? "the browser's storage is full. Delete some files and try again" : messageOf(cause);
  return new RasterbookError("WriteError", `Cannot save ${quote(name)}: ${reason}.`, { cause });
}
