/* The memory of the kernels that are compiled to WebAssembly. Each thread reuses its own from call to call. */
import binary from "virtual:kernels";
import type { Mask, Samples } from "./samples.ts";

/** What wasm/index.ts exports. Each takes numbers and addresses. */
type Kernels = Record<
  | ("allocate" | "freeAll")
  | ("forestOfBlock" | "forestOfGraph" | "cut")
  | ("connect" | "countPixels" | "sumValues" | "listPairs")
  | ("newGraph" | "pickNeighbours" | "followPicks" | "uniteRegions" | "packGraph")
  | ("convolve" | "gradient")
  | ("newPicks" | "pick" | "takeNearest" | "interpolate")
  | ("takeEvery" | "takeListed" | "differences" | "codeLiterals"),
  (...numbers: number[]) => number
>;

export interface ArrayType<T> {
  new (buffer: ArrayBuffer, address: number, length: number): T;
  readonly BYTES_PER_ELEMENT: number;
}

/** WebAssembly's memory never shrinks, so one that has grown past this is let go. */
const MOST_KEPT = 2 ** 25;

let compiled: WebAssembly.Module | undefined;
let spare: Workspace | undefined;

/** The value of a lowercase hexadecimal digit, from its character code. */
const digitOf = (code: number): number => (code & 15) + 9 * (code >> 6);

function fromHex(hex: string): Uint8Array<ArrayBuffer> {
  const bytes = new Uint8Array(hex.length / 2);
  for (let i = 0; i < bytes.length; i++)
    bytes[i] = 16 * digitOf(hex.charCodeAt(2 * i)) + digitOf(hex.charCodeAt(2 * i + 1));
  return bytes;
}

export class Workspace {
  readonly kernels: Kernels;
  readonly #memory: WebAssembly.Memory;

  private constructor() {
    compiled ??= new WebAssembly.Module(fromHex(binary));
    const { exports } = new WebAssembly.Instance(compiled);
    this.kernels = exports as unknown as Kernels;
    this.#memory = exports.memory as WebAssembly.Memory;
  }

  /** An empty one. What the last one held is gone. */
  static open(): Workspace {
    if (!spare || spare.#memory.buffer.byteLength > MOST_KEPT) spare = new Workspace();
    spare.kernels.freeAll();
    return spare;
  }

  /** It is valid until anything more is allocated. Its `byteOffset` is its address. */
  allocate<T>(type: ArrayType<T>, length: number): T {
    return this.view(type, this.kernels.allocate(length * type.BYTES_PER_ELEMENT), length);
  }

  /** Copies an array in, as its own type or another, and returns its address. */
  put(values: ArrayLike<number>, type = values.constructor as unknown as ArrayType<Samples>): number {
    const copy = this.allocate(type, values.length);
    copy.set(values);
    return copy.byteOffset;
  }

  /** The same for a mask, which is written out even if all is valid. */
  putMask(mask: Mask, size: number, type: ArrayType<Samples> = Uint8Array): number {
    return mask ? this.put(mask, type) : this.allocate(type, size).fill(1).byteOffset;
  }

  /** Copies an array out. */
  take<T extends Samples>(type: ArrayType<T>, address: number, length: number): T {
    return this.view(type, address, length).slice() as T;
  }

  view<T>(type: ArrayType<T>, address: number, length: number): T {
    return new type(this.#memory.buffer, address >>> 0, length);
  }
}
