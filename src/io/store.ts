/* The user's files in the browser: exports, and rasters that were dropped on the page. */
import { createStore, get, set, type UseStore } from "idb-keyval";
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

export async function storeFile(name: string, blob: Blob): Promise<void> {
  const file: StoredFile = { version: 1, blob, revision: randomId(), modified: Date.now() };
  try {
    await set(name, file, files());
  } catch (cause) {
    throw storageFailure(name, cause);
  }
}

export function storageFailure(name: string, cause: unknown): RasterbookError {
  const full = cause instanceof DOMException && cause.name === "QuotaExceededError";
  const reason = full ? "the browser's storage is full. Delete some files and try again" : messageOf(cause);
  return new RasterbookError("WriteError", `Cannot save ${quote(name)}: ${reason}.`, { cause });
}
