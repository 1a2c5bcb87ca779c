/* Values in a temporary file that has no name, so that even a killed program leaves nothing behind. */

import { closeSync, openSync, readvSync, rmSync, writevSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Piece, Scratch } from "../host.ts";
import { fileFailure } from "./draft.ts";
import { move, pack, unpack } from "./packing.ts";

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
  const pieces = new Map<string, Piece & { lengths: number[] }>();
  const free: number[][] = Array.from({ length: 64 }, () => []);
  let end = 0;
  return {
    async put(key, value) {
      const parts = pack(value);
      const lengths = parts.map(({ length }) => length);
      const length = lengths.reduce((a, b) => a + b);
      const offset = free[orderOf(length)].pop() ?? end;
      end = Math.max(end, offset + 2 ** orderOf(length));
      onFile((fd) => move(writevSync, fd, parts, offset));
      pieces.set(key, { offset, length, lengths });
    },
    async get(key) {
      const { offset, lengths } = pieces.get(key) as Piece & { lengths: number[] };
      const parts = lengths.map((length) => new Uint8Array(length));
      onFile((fd) => move(readvSync, fd, parts, offset));
      return unpack(parts);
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
