/** Every ArrayBuffer inside a value made of plain objects, arrays and typed arrays. */
export function buffersIn(value: unknown, found = new Set<ArrayBuffer>()): Set<ArrayBuffer> {
  if (ArrayBuffer.isView(value)) found.add(value.buffer as ArrayBuffer);
  else if (value instanceof ArrayBuffer) found.add(value);
  else if (typeof value === "object" && value) for (const item of Object.values(value)) buffersIn(item, found);
  return found;
}

/** What an entry costs beyond its arrays, roughly. */
const OVERHEAD = 512;

export function bytesIn(value: unknown): number {
  let bytes = OVERHEAD;
  for (const buffer of buffersIn(value)) bytes += buffer.byteLength;
  return bytes;
}

const lasting = new Set<Cache<unknown>>();

/** Marks a cache that lives as long as its thread. */
export function untilCleared<T>(cache: Cache<T>): Cache<T> {
  lasting.add(cache as Cache<unknown>);
  return cache;
}

export function clearCaches(): void {
  for (const cache of lasting) cache.clear();
}

/** Keeps the most recently used values up to a total size. Failures are not kept. */
export class Cache<T> {
  readonly #entries = new Map<string, { value: T; size: number }>();
  readonly #loading = new Map<string, Promise<T>>();
  #size = 0;

  constructor(
    public capacity: number,
    readonly sizeOf: (value: T) => number = bytesIn,
  ) {}

  /** This does not count as a use. */
  has(key: string): boolean {
    return this.#entries.has(key);
  }

  get(key: string): T | undefined {
    const entry = this.#entries.get(key);
    if (!entry) return undefined;
    this.#entries.delete(key);
    this.#entries.set(key, entry);
    return entry.value;
  }

  set(key: string, value: T): T {
    this.delete(key);
    const size = this.sizeOf(value);
    this.#entries.set(key, { value, size });
    this.#size += size;
    // The newest stays even if it alone is too large: it is about to be used again.
    for (const oldest of this.#entries.keys()) {
      if (this.#size <= this.capacity || oldest === key) break;
      this.delete(oldest);
    }
    return value;
  }

  clear(): void {
    this.#entries.clear();
    this.#size = 0;
  }

  delete(key: string): void {
    this.#size -= this.#entries.get(key)?.size ?? 0;
    this.#entries.delete(key);
  }

  /** The kept value, or else the result of one call of `load` that all callers share. */
  async load(key: string, load: () => Promise<T>): Promise<T> {
    const kept = this.get(key);
    if (kept !== undefined) return kept;
    let loading = this.#loading.get(key);
    if (!loading) {
      loading = load()
        .then((value) => this.set(key, value))
        .finally(() => this.#loading.delete(key));
      this.#loading.set(key, loading);
    }
    return loading;
  }
}
