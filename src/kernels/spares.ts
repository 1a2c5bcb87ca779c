/* Memory that is used again. Fresh pages must first be mapped, which takes longer than most kernels take to fill them. */

/** An allocator has its own ways with what is smaller. */
const LEAST_BYTES = 2 ** 15;

type Movable = ArrayBufferLike & { transfer?(length: number): unknown };

let nowhere: MessagePort | undefined;

/** Returns memory to the allocator, and leaves its arrays empty. Node 20 has no `transfer`, but drops what is sent to a closed port. */
export function free(buffer: Movable): void {
  if (buffer.byteLength === 0) return;
  if (buffer.transfer) return void buffer.transfer(0);
  if (!nowhere) {
    nowhere = new MessageChannel().port1;
    nowhere.close();
  }
  nowhere.postMessage(null, [buffer]);
}

/** The latest buffers that it was given, up to a total size. */
export class Spares {
  readonly #buffers: ArrayBuffer[] = [];
  #bytes = 0;

  constructor(readonly capacity: number) {}

  /** Its arrays are then empty. */
  add(buffer: Movable): void {
    const { byteLength } = buffer;
    if (byteLength < LEAST_BYTES || byteLength > this.capacity / 2) {
      free(buffer);
      return;
    }
    // What `transfer` returns, Chromium copies when it is later moved to another thread.
    this.#buffers.push(structuredClone(buffer as ArrayBuffer, { transfer: [buffer] }));
    this.#bytes += byteLength;
    while (this.#bytes > this.capacity) free(this.#remove(0));
  }

  /** It may hold anything. */
  take(bytes: number): ArrayBuffer | undefined {
    const index = bytes < LEAST_BYTES ? -1 : this.#buffers.findLastIndex(({ byteLength }) => byteLength === bytes);
    return index < 0 ? undefined : this.#remove(index);
  }

  #remove(index: number): ArrayBuffer {
    const [buffer] = this.#buffers.splice(index, 1);
    this.#bytes -= buffer.byteLength;
    return buffer;
  }
}

const spares = new Spares(2 ** 23);

/** The same as `free`, for memory whose size will soon be needed again. */
export const release = (buffer: ArrayBufferLike): void => spares.add(buffer);

/** For a caller that writes every byte. */
export const unwritten = (bytes: number): ArrayBuffer => spares.take(bytes) ?? new ArrayBuffer(bytes);

export function zeroed(bytes: number): ArrayBuffer {
  const spare = spares.take(bytes);
  return spare ? new Uint8Array(spare).fill(0).buffer : new ArrayBuffer(bytes);
}
