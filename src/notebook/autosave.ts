import { randomId } from "../host/browser/store.ts";
import type { Notebook } from "./ipynb.ts";
import { type Place, saveNotebook } from "./stored-notebooks.ts";

export interface SaveEvents {
  /** The state, or the place, has changed. */
  changed(): void;
  /** Another tab had changed the notebook, so this one goes on as a copy. */
  forked(): void;
}

/** Writes a notebook after every change, one write at a time. */
export class Autosave {
  /** Why the last write failed. The notebook in memory is then the only whole one. */
  failure?: unknown;
  #dirty = false;
  #edited = false;
  #writing?: Promise<void>;

  /** With no place, the notebook is stored from its first change. */
  constructor(
    readonly notebook: Notebook,
    public place: Place | undefined,
    readonly events: SaveEvents,
  ) {}

  get unsaved(): boolean {
    return this.#dirty || this.#writing !== undefined;
  }

  /** `edited` is false if only outputs have changed. */
  touch(edited = true): void {
    this.#dirty = true;
    this.#edited ||= edited;
    this.#writing ??= this.#write().finally(() => {
      this.#writing = undefined;
      this.#edited = false;
      this.events.changed();
    });
    this.events.changed();
  }

  /** Resolves once no write is under way. */
  async settled(): Promise<void> {
    await this.#writing;
  }

  /** The same, but outputs need not be waited for. */
  async textStored(): Promise<void> {
    if (this.#edited) await this.#writing;
  }

  async #write(): Promise<void> {
    try {
      while (this.#dirty) {
        this.#dirty = false;
        let place = await saveNotebook(this.notebook, this.place ?? { id: randomId() });
        if (!place) {
          place = await saveNotebook({ ...this.notebook, title: `${this.notebook.title} (copy)` }, { id: randomId() });
          this.notebook.title += " (copy)";
          this.events.forked();
        }
        this.place = place;
        this.failure = undefined;
      }
    } catch (error) {
      this.#dirty = true;
      this.failure = error;
    }
  }
}
