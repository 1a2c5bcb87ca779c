import { messageOf, quote, RasterbookError } from "../errors.ts";
import { download } from "./download.ts";
import { type Host, isUrl, type Sink, urlAddress } from "./host.ts";
import { loadFile, storeFile } from "./store.ts";

/** Pieces gather into Blobs of this size, which the browser may keep on disk. */
const BLOB_SIZE = 1 << 22;

async function create(name: string): Promise<Sink> {
  const blobs: Blob[] = [];
  let pieces: Uint8Array<ArrayBuffer>[] = [];
  let size = 0;
  return {
    async append(bytes) {
      pieces.push(bytes as Uint8Array<ArrayBuffer>);
      size += bytes.length;
      if (size < BLOB_SIZE) return;
      blobs.push(new Blob(pieces));
      [pieces, size] = [[], 0];
    },
    async commit(head) {
      const body = new Blob([...blobs, ...pieces]).slice(head.length);
      const file = new Blob([head as Uint8Array<ArrayBuffer>, body]);
      await storeFile(name, file).catch((error) => {
        download(name, file);
        throw new RasterbookError("WriteError", `${messageOf(error)} The file was offered as a download instead.`, {
          cause: error,
        });
      });
    },
    async discard() {},
  };
}

function through(stream: GenericTransformStream, bytes: Uint8Array): ReadableStream<Uint8Array> {
  const writer = stream.writable.getWriter();
  // A failure reaches the reader too.
  writer.write(bytes).catch(() => {});
  writer.close().catch(() => {});
  return stream.readable;
}

const sample = "../sample/catalog.json";

export const host: Host = {
  sampleCatalog: import.meta.env.DEV ? "/sample/catalog.json" : new URL(sample, import.meta.url).href,
  startsOffline: !/^(0|false)$/.test(new URLSearchParams(location.search).get("offline") ?? "0"),
  toUrl: (address) => new URL(address, document.baseURI).href,

  async locate(name, folder) {
    if (isUrl(name)) return urlAddress(name);
    // Where the browser denies storage, nothing is stored, and the name can still be an address.
    const stored = await (async () => loadFile(name))().catch(() => undefined);
    if (stored) return { name, key: `store:${stored.revision}`, at: stored.blob };
    const path = folder ? name.split("/").map(encodeURIComponent).join("/") : name;
    return { ...urlAddress(new URL(path, folder ?? document.baseURI).href), name };
  },

  async readLocal(url) {
    throw new RasterbookError(
      "ReadError",
      `A page cannot read ${quote(url)}. Pass a File, or serve the folder with "rasterbook serve".`,
    );
  },

  create,
  async offer(name) {
    const stored = await loadFile(name);
    if (stored) download(name, stored.blob);
  },

  async deflate(bytes) {
    return new Uint8Array(await new Response(through(new CompressionStream("deflate"), bytes)).arrayBuffer());
  },

  async inflate(bytes, most) {
    const reader = through(new DecompressionStream("deflate"), bytes).getReader();
    const result = new Uint8Array(most);
    let length = 0;
    for (let next = await reader.read(); !next.done; next = await reader.read()) {
      if (length + next.value.length > most) {
        await reader.cancel();
        throw new RangeError("it inflates past its size");
      }
      result.set(next.value, length);
      length += next.value.length;
    }
    return result.subarray(0, length);
  },
};
