/*
 * What one task hands to another: a file of named values. A task reads only those that it needs, and the scheduler moves
 * the file without looking into it. Each value follows a length, and that many bytes of JSON with its name and its parts' lengths.
 */
import { closeSync, fstatSync, openSync, readvSync, writevSync } from "node:fs";
import { fileFailure } from "../host/node/draft.ts";
import { move, pack, unpack } from "../host/node/packing.ts";
import { bytesIn } from "../runtime/cache.ts";

type Head = [key: string, size: number, lengths: number[]];

const sumOf = (lengths: number[]): number => lengths.reduce((a, b) => a + b, 0);

/** A parcel that holds one value. */
export function entryOf(key: string, value: unknown): Uint8Array[] {
  const parts = pack(value);
  const head = Buffer.from(JSON.stringify([key, bytesIn(value), parts.map(({ length }) => length)] satisfies Head));
  return [new Uint8Array(Uint32Array.of(head.length).buffer), head, ...parts];
}

/** It keeps no file open, as a join may have a thousand parcels. */
export class Parcel {
  readonly #places = new Map<string, { offset: number; size: number; lengths: number[] }>();
  #end = 0;
  #isIndexed = false;

  constructor(readonly path: string) {}

  put(key: string, value: unknown): void {
    this.#onFile("a", (file) => move(writevSync, file, entryOf(key, value), fstatSync(file).size));
    this.#isIndexed = false;
  }

  /** A copy, of the last that was put under the key. */
  get<T>(key: string): T {
    const { offset, lengths } = this.#placeOf(key);
    const parts = lengths.map((length) => new Uint8Array(length));
    this.#onFile("r", (file) => move(readvSync, file, parts, offset));
    return unpack(parts) as T;
  }

  /** The memory that a value takes. */
  sizeOf(key: string): number {
    return this.#placeOf(key).size;
  }

  #placeOf(key: string): { offset: number; size: number; lengths: number[] } {
    if (!this.#isIndexed) this.#index();
    const place = this.#places.get(key);
    if (!place) throw new Error(`A task has asked for "${key}", which no task before it has left.`);
    return place;
  }

  #index(): void {
    this.#onFile("r", (file) => {
      for (const { size: length } = fstatSync(file); this.#end < length; ) {
        const lead = new Uint32Array(1);
        move(readvSync, file, [new Uint8Array(lead.buffer)], this.#end);
        const head = Buffer.alloc(lead[0]);
        move(readvSync, file, [head], this.#end + 4);
        const [name, size, lengths]: Head = JSON.parse(head.toString());
        const offset = this.#end + 4 + head.length;
        this.#places.set(name, { offset, size, lengths });
        this.#end = offset + sumOf(lengths);
      }
    });
    this.#isIndexed = true;
  }

  #onFile(flags: "r" | "a", act: (file: number) => void): void {
    let file: number | undefined;
    try {
      file = openSync(this.path, flags);
      act(file);
    } catch (cause) {
      throw fileFailure(flags === "r" ? "ReadError" : "WriteError", this.path, cause);
    } finally {
      if (file !== undefined) closeSync(file);
    }
  }
}
