/* Values in a temporary file that has no name, so that even a killed program leaves nothing behind. */
import { closeSync, openSync, readSync, rmSync, writeSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Deserializer, Serializer } from "node:v8";
import type { Piece, Scratch } from "../host.ts";
import { fileFailure } from "./draft.ts";

/** A value's slot is a power of two long, so that it fits many others once it is free. What is not written takes no disk. */
const orderOf = (length: number): number => Math.ceil(Math.log2(length));

export async function openScratch(): Promise<Scratch> {
  const path = join(tmpdir(), `rasterbook-${process.pid}-${Math.random().toString(36).slice(2)}`);
  let file: number | undefined;
  function onFile<T>(act: (file: number) => T): T {
    try {
      if (file === undefined) throw new Error("it is closed");
      return act(file);
    } catch (cause) {
      throw fileFailure("WriteError", path, cause);
    }
  }
  try {
    file = openSync(path, "wx+", 0o600);
    rmSync(path);
  } catch (cause) {
    throw fileFailure("WriteError", path, cause);
  }
  const pieces = new Map<string, Piece>();
  const free: number[][] = Array.from({ length: 64 }, () => []);
  let end = 0;
  let buffer = new Uint8Array();
  return {
    async put(key, value) {
      const serializer = new Serializer();
      serializer.writeHeader();
      serializer.writeValue(value);
      const bytes = serializer.releaseBuffer();
      const { length } = bytes;
      const offset = free[orderOf(length)].pop() ?? end;
      end = Math.max(end, offset + 2 ** orderOf(length));
      for (let done = 0; done < length; )
        done += onFile((fd) => writeSync(fd, bytes, done, length - done, offset + done));
      pieces.set(key, { offset, length });
    },
    async get(key) {
      const { offset, length } = pieces.get(key) as Piece;
      if (buffer.length < length) buffer = new Uint8Array(length);
      onFile((fd) => readSync(fd, buffer, 0, length, offset));
      const deserializer = new Deserializer(buffer.subarray(0, length));
      deserializer.readHeader();
      return deserializer.readValue();
    },
    async delete(key) {
      const { offset, length } = pieces.get(key) as Piece;
      pieces.delete(key);
      free[orderOf(length)].push(offset);
    },
    async close() {
      onFile(closeSync);
      file = undefined;
    },
  };
}
