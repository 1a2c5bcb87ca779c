/* Values in a temporary file that has no name, so that even a killed program leaves nothing behind. */
import { closeSync, openSync, readvSync, rmSync, writevSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Deserializer, Serializer } from "node:v8";
import { buffersIn } from "../../runtime/cache.ts";
import type { Piece, Scratch } from "../host.ts";
import { fileFailure } from "./draft.ts";

/** A value's slot is a power of two long, so that it fits many others once it is free. What is not written takes no disk. */
const orderOf = (length: number): number => Math.ceil(Math.log2(length));

function cutShort(): never {
  throw new Error("it is cut short");
}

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
  const pieces = new Map<string, Piece & { lengths: number[] }>();
  const free: number[][] = Array.from({ length: 64 }, () => []);
  let end = 0;
  /** Reads or writes some buffers, which lie one after another. */
  function move(how: typeof readvSync, buffers: Uint8Array[], offset: number): void {
    for (let [rest, at] = [buffers.filter(({ length }) => length > 0), offset]; rest.length > 0; ) {
      let done = onFile((fd) => how(fd, rest, at) || cutShort());
      at += done;
      for (; rest.length > 0 && done >= rest[0].length; rest.shift()) done -= rest[0].length;
      if (done > 0) rest[0] = rest[0].subarray(done);
    }
  }
  return {
    // The arrays go to and from the file directly, and only what holds them is serialised.
    async put(key, value) {
      const serializer = new Serializer();
      const buffers = [...buffersIn(value)];
      for (const [id, buffer] of buffers.entries()) serializer.transferArrayBuffer(id, buffer);
      serializer.writeHeader();
      serializer.writeValue(value);
      const parts = [serializer.releaseBuffer(), ...buffers.map((buffer) => new Uint8Array(buffer))];
      const lengths = parts.map(({ length }) => length);
      const length = lengths.reduce((a, b) => a + b);
      const offset = free[orderOf(length)].pop() ?? end;
      end = Math.max(end, offset + 2 ** orderOf(length));
      move(writevSync, parts, offset);
      pieces.set(key, { offset, length, lengths });
    },
    async get(key) {
      const { offset, lengths } = pieces.get(key) as Piece & { lengths: number[] };
      const parts = lengths.map((length) => new Uint8Array(length));
      move(readvSync, parts, offset);
      const deserializer = new Deserializer(parts[0]);
      for (const [id, { buffer }] of parts.slice(1).entries()) deserializer.transferArrayBuffer(id, buffer);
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
