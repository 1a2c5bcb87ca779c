import { randomUUID } from "node:crypto";
import { open, rename, rm, stat } from "node:fs/promises";
import { basename, dirname, join, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { deflateSync, inflateSync } from "node:zlib";
import { messageOf, quote, RasterbookError } from "../errors.ts";
import { type Host, isUrl, type Sink, urlAddress } from "./host.ts";

const REASONS: Record<string, string> = {
  ENOENT: "there is no such file or folder",
  ENOTDIR: "there is no such folder",
  EACCES: "permission is denied",
  EISDIR: "it is a folder",
  ENOSPC: "the disk is full",
};

function failure(name: "ReadError" | "WriteError", path: string, cause: unknown): RasterbookError {
  const reason = REASONS[(cause as NodeJS.ErrnoException).code ?? ""] ?? messageOf(cause);
  return new RasterbookError(name, `Cannot ${name === "ReadError" ? "read" : "write"} ${quote(path)}: ${reason}.`, {
    cause,
  });
}

async function create(name: string): Promise<Sink> {
  const path = resolve(name);
  const draft = join(dirname(path), `.${basename(path).slice(0, 50)}.${randomUUID()}.part`);
  const fail = (cause: unknown): never => {
    throw failure("WriteError", name, cause);
  };
  if ((await stat(path).catch(() => null))?.isDirectory()) fail({ code: "EISDIR" });
  const file = await open(draft, "wx").catch(fail);
  let queue = Promise.resolve();
  return {
    append(bytes) {
      queue = queue.then(() => file.writeFile(bytes).catch(fail));
      return queue;
    },
    async commit(head) {
      await queue;
      await file.write(head, 0, head.length, 0).catch(fail);
      await file.close().catch(fail);
      await rename(draft, path).catch(fail);
    },
    async discard() {
      await queue.catch(() => {});
      await file.close().catch(() => {});
      await rm(draft, { force: true });
    },
  };
}

export const host: Host = {
  sampleCatalog: new URL(/* @vite-ignore */ "../sample/catalog.json", import.meta.url).href,
  startsOffline: /^(1|true|yes|on)$/i.test(process.env.RASTERBOOK_OFFLINE ?? ""),
  toUrl: (location) => (isUrl(location) ? location : pathToFileURL(location).href),

  async locate(name, folder) {
    const inFolder = folder && !isUrl(name);
    if (inFolder && !folder.startsWith("file:")) return urlAddress(new URL(encodeURI(name), folder).href);
    const url = host.toUrl(inFolder ? resolve(fileURLToPath(folder), name) : name);
    if (!url.startsWith("file:")) return urlAddress(url);
    const { size, mtimeMs, ino } = await stat(new URL(url)).catch((cause) => {
      throw failure("ReadError", name, cause);
    });
    return { name, key: `${url} ${size} ${mtimeMs} ${ino}`, at: url };
  },

  async readLocal(url, offset, length) {
    const path = fileURLToPath(url);
    try {
      const file = await open(path);
      try {
        const bytes = new Uint8Array(Math.max(0, Math.min(length, (await file.stat()).size - offset)));
        const { bytesRead } = await file.read(bytes, 0, bytes.length, offset);
        return bytes.subarray(0, bytesRead);
      } finally {
        await file.close();
      }
    } catch (cause) {
      throw failure("ReadError", path, cause);
    }
  },

  create,
  offer: async () => {},
  // A small Buffer may lie in Node's shared pool, which cannot be transferred: copy it.
  deflate: async (bytes) => new Uint8Array(deflateSync(bytes, { level: 4 })),
  inflate: async (bytes, most) => inflateSync(bytes, { maxOutputLength: most, chunkSize: most + 64 }),
};
