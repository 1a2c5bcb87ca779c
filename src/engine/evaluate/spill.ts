/* Holds what an evaluation will need again: in memory while there is room, and after that in a temporary file. */
import { host } from "#host";
import type { Scratch } from "../../host/host.ts";
import { free } from "../../kernels/spares.ts";
import { buffersIn, bytesIn } from "../../runtime/cache.ts";

export class SpillStore {
  /** How many bytes have gone to the file. */
  spilled = 0;
  readonly #near = new Map<string, { value: unknown; size: number }>();
  #size = 0;
  #far?: Promise<Scratch>;

  constructor(readonly capacity: number) {}

  /** The keys must be free, and nothing else may hold the arrays. Those that go to the file are freed at once. */
  async put(entries: [key: string, value: unknown][]): Promise<void> {
    const [near, far] = [new Set<ArrayBuffer>(), new Set<ArrayBuffer>()];
    for (const [key, value] of entries) buffersIn(value, (await this.#place(key, value)) === "far" ? far : near);
    for (const buffer of far) if (!near.has(buffer)) free(buffer);
  }

  async #place(key: string, value: unknown): Promise<"near" | "far"> {
    const size = bytesIn(value);
    if (value === undefined || this.#size + size <= this.capacity) {
      this.#near.set(key, { value, size });
      this.#size += size;
      return "near";
    }
    this.spilled += size;
    this.#far ??= host.scratch();
    await (await this.#far).put(key, value);
    return "far";
  }

  /** The result must not be changed. */
  async get<T>(key: string): Promise<T> {
    const near = this.#near.get(key);
    return (near ? near.value : await (await this.#far)?.get(key)) as T;
  }

  /** Whether `get` makes a copy of its own. */
  isFar(key: string): boolean {
    return !this.#near.has(key);
  }

  async take<T>(key: string): Promise<T> {
    const value = await this.get<T>(key);
    await this.delete(key);
    return value;
  }

  async delete(key: string): Promise<void> {
    this.#size -= this.#near.get(key)?.size ?? 0;
    if (!this.#near.delete(key)) await (await this.#far)?.delete(key);
  }

  async close(): Promise<void> {
    await (await this.#far?.catch(() => undefined))?.close();
  }
}
