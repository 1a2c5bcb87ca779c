/* A file being written in Node. Its pieces wait in a file that has no name, so a killed program leaves nothing behind. */
import { open, rename, rm, stat } from "node:fs/promises";
import { basename, dirname, join, resolve } from "node:path";
import { messageOf, quote, RasterbookError } from "../errors.ts";
import type { Draft, Piece } from "./host.ts";

const REASONS: Record<string, string> = {
  ENOENT: "there is no such file or folder",
  ENOTDIR: "there is no such folder",
  EACCES: "permission is denied",
  EISDIR: "it is a folder",
  ENOSPC: "the disk is full",
};

export function fileFailure(name: "ReadError" | "WriteError", path: string, cause: unknown): RasterbookError {
  const reason = REASONS[(cause as NodeJS.ErrnoException).code ?? ""] ?? messageOf(cause);
  return new RasterbookError(name, `Cannot ${name === "ReadError" ? "read" : "write"} ${quote(path)}: ${reason}.`, {
    cause,
  });
}

const COPY_SIZE = 2 ** 22;

export async function createDraft(name: string): Promise<Draft> {
  const path = resolve(name);
  const temporary = join(
    dirname(path),
    `.${basename(path).slice(0, 50)}.${process.pid}-${Math.random().toString(36).slice(2)}.part`,
  );
  const fail = (cause: unknown): never => {
    throw fileFailure("WriteError", name, cause);
  };
  if ((await stat(path).catch(() => null))?.isDirectory()) fail({ code: "EISDIR" });
  const spool = await open(`${temporary}s`, "wx+").catch(fail);
  await rm(`${temporary}s`);
  let size = 0;
  let queue = Promise.resolve();

  async function load(part: Piece | Uint8Array): Promise<Uint8Array> {
    if (part instanceof Uint8Array) return part;
    return (await spool.read(new Uint8Array(part.length), 0, part.length, part.offset)).buffer;
  }

  async function publish(parts: (Piece | Uint8Array)[]): Promise<number> {
    const file = await open(temporary, "wx");
    try {
      for (let next = 0; next < parts.length; ) {
        const first = next;
        for (let length = 0; next < parts.length && length < COPY_SIZE; next++) length += parts[next].length;
        await file.writeFile(Buffer.concat(await Promise.all(parts.slice(first, next).map(load))));
      }
      await file.datasync();
    } finally {
      await file.close();
    }
    await spool.close();
    await rename(temporary, path);
    return parts.reduce((sum, part) => sum + part.length, 0);
  }

  return {
    async hold(bytes) {
      const piece = { offset: size, length: bytes.length };
      size += bytes.length;
      queue = queue.then(() => spool.writeFile(bytes).catch(fail));
      await queue;
      return piece;
    },
    commit: (parts) => publish(parts).catch(fail),
    async discard() {
      await queue.catch(() => {});
      await spool.close().catch(() => {});
      await rm(temporary, { force: true });
    },
  };
}
