/* Values in a database of their own, which is deleted afterwards. */
import { promisifyRequest } from "idb-keyval";
import type { Scratch } from "../host.ts";
import { makingRoom } from "./cache-store.ts";
import { randomId, storageFailure } from "./store.ts";

const PREFIX = "rasterbook-scratch-";
const STORE = "values";

export async function openScratch(): Promise<Scratch> {
  const fail = (cause: unknown): never => {
    throw storageFailure("temporary data", cause);
  };
  async function open(): Promise<IDBDatabase> {
    // A closed tab leaves its database behind. One that is still in use is only deleted once its owner closes it.
    for (const { name } of await indexedDB.databases()) if (name?.startsWith(PREFIX)) indexedDB.deleteDatabase(name);
    const request = indexedDB.open(PREFIX + randomId());
    request.onupgradeneeded = () => request.result.createObjectStore(STORE);
    return promisifyRequest(request);
  }
  const database = await open().catch(fail);
  function change(act: (store: IDBObjectStore) => void): Promise<void> {
    return makingRoom(async () => {
      const transaction = database.transaction(STORE, "readwrite", { durability: "relaxed" });
      act(transaction.objectStore(STORE));
      await promisifyRequest(transaction);
    }).catch(fail);
  }
  return {
    put: (key, value) => change((store) => store.put(value, key)),
    get: (key) => promisifyRequest(database.transaction(STORE).objectStore(STORE).get(key)).catch(fail),
    delete: (key) => change((store) => store.delete(key)),
    async close() {
      database.close();
      indexedDB.deleteDatabase(database.name);
    },
  };
}
