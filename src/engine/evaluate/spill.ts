/* Holds what an evaluation will need again: in memory while there is room, and after that in a temporary file. */
import { host } from "#host";
import type { Scratch } from "../../host/host.ts";
import { bytesIn } from "../../runtime/cache.ts";

export class SpillStore {
  /** How many bytes have gone to the file. */
  spilled = 0;
  readonly #near = new Map<string, { value: unknown; size: number }>();
  #size = 0;
  #far?: Promise<Scratch>;

  constructor(readonly capacity: number) {}

  /** The key must be free. */
  async put(key: string, value: unknown): Promise<void> {
    const size = bytesIn(value);
    if (value === undefined || this.#size + size <= this.capacity) {
      this.#near.set(key, { value, size });
      this.#size += size;
      return;
    }
    this.spilled += size;
    this.#far ??= host.scratch();
    await (await this.#far).put(key, value);
  }

  /** The result must not be changed. */
  async get<T>(key: string): Promise<T> {
    const near = this.#near.get(key);
    return (near ? near.value : await (await this.#far)?.get(key)) as T;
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
