import { messageOf, quote, RasterbookError } from "../../errors.ts";
import { type FileAddress, isUrl, urlAddress, withSidecarsAt } from "../address.ts";
import { type Host, importByAddress } from "../host.ts";
import { findSidecars, type SidecarKind } from "../sidecar-names.ts";
import { deflate, inflate } from "./deflate.ts";
import { download } from "./download.ts";
import { createDraft } from "./draft.ts";
import { openScratch } from "./scratch.ts";
import { deleteFile, listFiles, loadFile, type StoredFile, storeFile } from "./store.ts";

function publish(name: string, file: Blob): Promise<void> {
  return storeFile(name, file).catch((cause) => {
    download(name, file);
    throw new RasterbookError("WriteError", `${messageOf(cause)} The file was offered as a download instead.`, {
      cause,
    });
  });
}

const storedAddress = (name: string, { revision, blob }: StoredFile): FileAddress => ({
  name,
  key: `store:${revision}`,
  at: blob,
});

export const host: Host = {
  sampleCatalog: import.meta.env.DEV
    ? "/sample/catalog.json"
    : import.meta.url.replace(/[^/]*\/[^/]*$/, "sample/catalog.json"),
  zips: true,
  toUrl: (address) => new URL(address, document.baseURI).href,

  async locate(name, folder) {
    if (isUrl(name)) return urlAddress(name);
    // Where the browser denies storage, nothing is stored, and the name can still be an address.
    const stored = new Map(await (async () => listFiles())().catch(() => []));
    const file = stored.get(name);
    if (file) {
      const beside = findSidecars(name, [...stored.keys()]);
      const sidecars = beside.map(([kind, other]): [SidecarKind, FileAddress] => [
        kind,
        storedAddress(other, stored.get(other) as StoredFile),
      ]);
      return withSidecarsAt(storedAddress(name, file), sidecars);
    }
    const path = folder ? name.split("/").map(encodeURIComponent).join("/") : name;
    return { ...urlAddress(new URL(path, folder ?? document.baseURI).href), name };
  },

  list: async () => undefined,
  findModule: importByAddress,
  resolveImport: importByAddress,

  async readLocal(url) {
    throw new RasterbookError(
      "ReadError",
      `A page cannot read ${quote(url)}. Pass a File, or serve the folder with "rasterbook serve".`,
    );
  },

  create: async (name) => createDraft((file) => publish(name, file)),
  scratch: openScratch,
  remove: deleteFile,
  async offer(name) {
    const stored = await loadFile(name);
    if (stored) download(name, stored.blob);
  },

  deflate,
  inflate,
};
