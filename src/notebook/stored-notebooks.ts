/* The notebooks in IndexedDB. docs/notebook.md describes the records. */
import { createStore, del, entries, get, type UseStore, update } from "idb-keyval";
import { quote, RasterbookError } from "../errors.ts";
import { makingRoom } from "../host/browser/cache-store.ts";
import { randomId, storageFailure } from "../host/browser/store.ts";
import { fromIpynb, type Notebook, toIpynb } from "./ipynb.ts";

const VERSION = 1;

interface StoredNotebook {
  version: number;
  /** Differs each time that the notebook is written. */
  revision: string;
  modified: number;
  title: string;
  ipynb: object;
}

/** Where a notebook is stored, and the revision that this tab has seen. */
export interface Place {
  id: string;
  revision?: string;
}

let store: UseStore | undefined;
const notebooks = (): UseStore => (store ??= createStore("rasterbook-notebooks", "notebooks"));

/** The newest first. */
export async function listNotebooks(): Promise<{ id: string; title: string; modified: number }[]> {
  const all = await entries<string, StoredNotebook>(notebooks());
  return all.map(([id, { title, modified }]) => ({ id, title, modified })).sort((a, b) => b.modified - a.modified);
}

export async function loadNotebook(id: string): Promise<{ notebook: Notebook; place: Place } | undefined> {
  const stored = await get<StoredNotebook>(id, notebooks());
  if (!stored) return undefined;
  if (stored.version > VERSION)
    throw new RasterbookError(
      "FormatError",
      `${quote(stored.title)} was saved by a newer Rasterbook. Upgrade this one.`,
    );
  return { notebook: fromIpynb(stored.ipynb, stored.title), place: { id, revision: stored.revision } };
}

/** Returns the new place, or nothing if another tab has written there since. Then nothing is written. */
export async function saveNotebook(notebook: Notebook, { id, revision }: Place): Promise<Place | undefined> {
  const record = {
    version: VERSION,
    revision: randomId(),
    modified: Date.now(),
    title: notebook.title,
    ipynb: toIpynb(notebook),
  };
  let clashed = false;
  const replace = (stored: StoredNotebook | undefined): StoredNotebook => {
    clashed = stored !== undefined && stored.revision !== revision;
    return clashed ? (stored as StoredNotebook) : record;
  };
  try {
    await makingRoom(() => update(id, replace, notebooks()));
  } catch (cause) {
    throw storageFailure(notebook.title, cause);
  }
  return clashed ? undefined : { id, revision: record.revision };
}

export const deleteNotebook = (id: string): Promise<void> => del(id, notebooks());
