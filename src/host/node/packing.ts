/* A value as bytes. Its arrays are parts of their own, which go to and from a file directly. */
import type { readvSync } from "node:fs";
import { Deserializer, Serializer } from "node:v8";
import { buffersIn } from "../../runtime/cache.ts";

export function pack(value: unknown): Uint8Array[] {
  const serializer = new Serializer();
  const buffers = [...buffersIn(value)];
  for (const [id, buffer] of buffers.entries()) serializer.transferArrayBuffer(id, buffer);
  serializer.writeHeader();
  serializer.writeValue(value);
  return [serializer.releaseBuffer(), ...buffers.map((buffer) => new Uint8Array(buffer))];
}

export function unpack(parts: Uint8Array<ArrayBuffer>[]): unknown {
  const deserializer = new Deserializer(parts[0]);
  for (const [id, { buffer }] of parts.slice(1).entries()) deserializer.transferArrayBuffer(id, buffer);
  deserializer.readHeader();
  return deserializer.readValue();
}

/** Reads or writes some buffers, which lie one after another. */
export function move(how: typeof readvSync, file: number, buffers: Uint8Array[], offset: number): void {
  for (let [rest, at] = [buffers.filter(({ length }) => length > 0), offset]; rest.length > 0; ) {
    let done = how(file, rest, at);
    if (done === 0) throw new Error("it is cut short");
    at += done;
    for (; rest.length > 0 && done >= rest[0].length; rest.shift()) done -= rest[0].length;
    if (done > 0) rest[0] = rest[0].subarray(done);
  }
}
