import { messageOf, quote, RasterbookError } from "../errors.ts";
import { download } from "./download.ts";
import { type Draft, type FileAddress, type Host, isUrl, type Piece, urlAddress, withSidecarsAt } from "./host.ts";
import { openScratch } from "./scratch.browser.ts";
import { findSidecars, type SidecarKind } from "./sidecar-names.ts";
import { deleteFile, listFiles, loadFile, type StoredFile, storeFile } from "./store.ts";

/** Pieces gather into Blobs of this size, which the browser may keep on disk. */
const BLOB_SIZE = 1 << 22;

async function create(name: string): Promise<Draft> {
  const held: BlobPart[] = [];
  let [size, firstLoose, looseFrom] = [0, 0, 0];
  return {
    async hold(bytes) {
      held.push(bytes as Uint8Array<ArrayBuffer>);
      size += bytes.length;
      if (size - looseFrom >= BLOB_SIZE) [firstLoose, looseFrom] = [held.push(new Blob(held.splice(firstLoose))), size];
      return { offset: size - bytes.length, length: bytes.length };
    },
    async commit(parts) {
      const spool = new Blob(held);
      const partOf = (part: Piece | Uint8Array): BlobPart =>
        part instanceof Uint8Array
          ? (part as Uint8Array<ArrayBuffer>)
          : spool.slice(part.offset, part.offset + part.length);
      const file = new Blob(joinRuns(parts).map(partOf));
      await storeFile(name, file).catch((error) => {
        download(name, file);
        throw new RasterbookError("WriteError", `${messageOf(error)} The file was offered as a download instead.`, {
          cause: error,
        });
      });
      return file.size;
    },
    async discard() {},
  };
}

/** Each slice of a Blob is a call to the browser's process, so pieces that follow one another become one. */
function joinRuns(parts: (Piece | Uint8Array)[]): (Piece | Uint8Array)[] {
  const runs: (Piece | Uint8Array)[] = [];
  for (const part of parts) {
    const last = runs.at(-1);
    const follows = last && "offset" in last && "offset" in part && last.offset + last.length === part.offset;
    if (follows) runs[runs.length - 1] = { offset: last.offset, length: last.length + part.length };
    else runs.push(part);
  }
  return runs;
}

function through(stream: GenericTransformStream, bytes: Uint8Array): ReadableStream<Uint8Array> {
  const writer = stream.writable.getWriter();
  // A failure reaches the reader too.
  writer.write(bytes).catch(() => {});
  writer.close().catch(() => {});
  return stream.readable;
}

/** The browser refuses bytes after the end of a stream, which some writers leave and zlib ignores. */
async function inflateLeniently(bytes: Uint8Array, result: Uint8Array): Promise<Uint8Array> {
  const inflater = new (await import("pako")).Inflate();
  let length = 0;
  let whole = false;
  inflater.onData = (piece) => {
    result.set(piece as Uint8Array, length);
    length += (piece as Uint8Array).length;
  };
  inflater.onEnd = (status) => {
    whole = status === 0;
  };
  inflater.push(bytes, true);
  if (!whole) throw new Error("it is not a whole deflate stream");
  return result.subarray(0, length);
}

const storedAddress = (name: string, { revision, blob }: StoredFile): FileAddress => ({
  name,
  key: `store:${revision}`,
  at: blob,
});

const sample = "../sample/catalog.json";

export const host: Host = {
  sampleCatalog: import.meta.env.DEV ? "/sample/catalog.json" : new URL(sample, import.meta.url).href,
  startsOffline: !/^(0|false)$/.test(new URLSearchParams(location.search).get("offline") ?? "0"),
  environment: {},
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

  async readLocal(url) {
    throw new RasterbookError(
      "ReadError",
      `A page cannot read ${quote(url)}. Pass a File, or serve the folder with "rasterbook serve".`,
    );
  },

  create,
  scratch: openScratch,
  remove: deleteFile,
  async offer(name) {
    const stored = await loadFile(name);
    if (stored) download(name, stored.blob);
  },

  async deflate(bytes) {
    return new Uint8Array(await new Response(through(new CompressionStream("deflate"), bytes)).arrayBuffer());
  },

  async inflate(bytes, most) {
    const reader = through(new DecompressionStream("deflate"), bytes).getReader();
    // Deflate shrinks by 1032 times at most.
    const result = new Uint8Array(Math.min(most, 1032 * bytes.length));
    let length = 0;
    try {
      for (let next = await reader.read(); !next.done; next = await reader.read()) {
        if (length + next.value.length > most) throw new RangeError("it inflates past its size");
        result.set(next.value, length);
        length += next.value.length;
      }
      return result.subarray(0, length);
    } catch (error) {
      reader.cancel().catch(() => {});
      if (error instanceof RangeError) throw error;
      return inflateLeniently(bytes, result);
    }
  },
};
