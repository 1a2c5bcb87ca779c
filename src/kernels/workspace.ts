/* The memory of the kernels that are compiled to WebAssembly. Each thread reuses its own from call to call. */
import binary from "virtual:kernels";
import { checkAddressSpace } from "../errors.ts";
import { ARRAY_OF, type Mask, PIXEL_TYPES, type PixelType, type Samples, typeOf } from "./samples.ts";
import { unwritten } from "./spares.ts";

/** What wasm/index.ts exports. Each takes numbers and addresses. */
export type Kernels = Record<
  | ("allocate" | "freeAll")
  | ("forestOfBlock" | "forestOfGraph" | "cutBlock" | "cutGraph" | "placeLabel" | "labelByPlace" | "labelInOrder")
  | ("gatherParts" | "lookUpColours" | "allFinite")
  | ("connect" | "listPieces" | "keepPieces" | "countPixels" | "sumValues" | "listPairs")
  | ("tallyPieces" | "mergeRows" | "newTracer" | "traceRow" | "countEnded" | "takeEnded")
  | ("newBuilder" | "addPieces" | "addEdges" | "finishGraph")
  | ("newGraph" | "startGraph" | "pickNeighbours" | "followPicks" | "uniteRegions" | "packGraph")
  | ("convolve" | "gradient")
  | ("newPicks" | "pick" | "takeNearest" | "interpolate" | "between")
  | ("takeEvery" | "takeListed" | "halveTile" | "differences" | "codeLiterals" | "codeLabels"),
  (...numbers: number[]) => number
>;

export interface ArrayType<T> {
  new (buffer: ArrayBuffer, address: number, length: number): T;
  readonly BYTES_PER_ELEMENT: number;
}

/** WebAssembly's memory never shrinks, so one that has grown past this is let go. */
const MOST_KEPT = 2 ** 25;

/** How far the numbers lie from the address that `putSamples` gives. */
const SAMPLES_HEAD = 16;

const compiled = new Map<string, WebAssembly.Module>();
let spare: Workspace | undefined;

/** The value of a lowercase hexadecimal digit, from its character code. */
const digitOf = (code: number): number => (code & 15) + 9 * (code >> 6);

function fromHex(hex: string): Uint8Array<ArrayBuffer> {
  if (globalThis.Buffer) return globalThis.Buffer.from(hex, "hex");
  const bytes = new Uint8Array(hex.length / 2);
  for (let i = 0; i < bytes.length; i++)
    bytes[i] = 16 * digitOf(hex.charCodeAt(2 * i)) + digitOf(hex.charCodeAt(2 * i + 1));
  return bytes;
}

function instantiate(hex: string): WebAssembly.Exports {
  try {
    const module = compiled.get(hex) ?? new WebAssembly.Module(fromHex(hex));
    compiled.set(hex, module);
    return new WebAssembly.Instance(module).exports;
  } catch (error) {
    checkAddressSpace(error);
    throw error;
  }
}

export class Workspace {
  readonly kernels: Kernels;
  readonly #memory: WebAssembly.Memory;

  protected constructor(hex = binary) {
    const exports = instantiate(hex);
    this.kernels = exports as unknown as Kernels;
    this.#memory = exports.memory as WebAssembly.Memory;
  }

  /** For a kernel that takes only numbers, and so may be called while a workspace is open. */
  static get kernels(): Kernels {
    return (spare ?? Workspace.open()).kernels;
  }

  /** An empty one. What the last one held is gone. */
  static open(): Workspace {
    if (!spare || spare.isLarge) spare = new Workspace();
    spare.kernels.freeAll();
    return spare;
  }

  protected get isLarge(): boolean {
    return this.#memory.buffer.byteLength > MOST_KEPT;
  }

  /** It is valid until anything more is allocated. Its `byteOffset` is its address. */
  allocate<T>(type: ArrayType<T>, length: number): T {
    return this.view(type, this.reserve(length * type.BYTES_PER_ELEMENT), length);
  }

  protected reserve(bytes: number): number {
    return this.kernels.allocate(bytes) >>> 0;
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

  /** The same for a kernel that takes any pixel type; see wasm/samples.ts. */
  putSamples(samples: Samples): number {
    const address = this.reserve(SAMPLES_HEAD + samples.byteLength);
    this.view(Int32Array, address, 1)[0] = PIXEL_TYPES.indexOf(typeOf(samples));
    this.view(samples.constructor as unknown as ArrayType<Samples>, address + SAMPLES_HEAD, samples.length).set(
      samples,
    );
    return address;
  }

  /** The same for an object or a list that holds only addresses and whole numbers of 32 bits. */
  putFields(fields: number[]): number {
    return this.put(fields, Uint32Array);
  }

  /** Copies an array out. */
  take<T extends Samples>(type: ArrayType<T>, address: number, length: number): T {
    const copy = new type(unwritten(length * type.BYTES_PER_ELEMENT), 0, length);
    copy.set(this.view(type, address, length));
    return copy;
  }

  /** The same for what `putSamples` put in. */
  takeSamples(type: PixelType, address: number, length: number): Samples {
    return this.take(ARRAY_OF[type] as ArrayType<Samples>, address + SAMPLES_HEAD, length);
  }

  view<T>(type: ArrayType<T>, address: number, length: number): T {
    return new type(this.#memory.buffer, address >>> 0, length);
  }
}

/** For a kernel that keeps state from call to call. What it allocates lasts, and what is put in lasts until `recycle`. */
export class LastingWorkspace extends Workspace {
  readonly #places: { address: number; bytes: number }[] = [];
  #used = 0;

  static create(): LastingWorkspace {
    return new LastingWorkspace();
  }

  /** Frees all that it holds. */
  clear(): this {
    this.kernels.freeAll();
    this.#places.length = 0;
    return this.recycle();
  }

  /** The next arrays take the places of the last ones, in the same order. */
  recycle(): this {
    this.#used = 0;
    return this;
  }

  protected override reserve(bytes: number): number {
    const held = this.#places[this.#used]?.bytes ?? -1;
    const room = Math.max(bytes, 2 * held);
    if (held < bytes) this.#places[this.#used] = { address: super.reserve(room), bytes: room };
    return this.#places[this.#used++].address;
  }
}
