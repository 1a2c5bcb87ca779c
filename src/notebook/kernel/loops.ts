/*
 * Keeps the page alive while a cell computes. A loop that may wait gives the page a turn now and then, and so Stop
 * reaches it. One in a plain function cannot, so there a dialog asks whether it is to go on.
 */
import { nextTask } from "../../runtime/next-task.ts";

const TURN_MS = 40;
const PATIENCE_MS = 3000;
/** The clock is read once in this many quick rounds. */
const STRIDE = 16;

export const stopped = (): DOMException => new DOMException("The cell was stopped.", "AbortError");

export interface LoopEvents {
  /** Returns whether the work is to go on. The page is held meanwhile. */
  confirm(seconds: number): boolean;
  /** A loop has given the page a turn. */
  paused(): void;
  /** The user has declined to go on. */
  declined(): void;
}

export class Loops {
  /** How often Stop has been pressed. A loop that began before the last time ends. */
  stops = 0;
  #left = 0;
  #lastRead = 0;
  /** When the first check came since the page last had a turn. */
  #heldSince?: number;
  #patience = PATIENCE_MS;
  /** Holds until the page has had a turn, so that a `catch` cannot go on. */
  #declined = false;

  constructor(readonly events: LoopEvents) {}

  /** Whether the page is owed a turn. Throws if the loop is to end. */
  due(since: number): boolean {
    if (since !== this.stops || this.#declined) throw stopped();
    return --this.#left < 0 && this.#held() > TURN_MS;
  }

  async pause(since: number): Promise<void> {
    this.events.paused();
    await nextTask();
    if (since !== this.stops) throw stopped();
  }

  ask(): void {
    const held = this.#held();
    if (held < this.#patience) return;
    this.#declined = !this.events.confirm(Math.round(held / 1000));
    this.#patience = this.#held() + 2 * this.#patience;
    if (!this.#declined) return;
    this.events.declined();
    throw stopped();
  }

  #held(): number {
    const now = performance.now();
    this.#left = now - this.#lastRead > TURN_MS ? 0 : STRIDE;
    this.#lastRead = now;
    if (this.#heldSince === undefined) {
      this.#heldSince = now;
      void nextTask().then(() => {
        [this.#heldSince, this.#patience, this.#declined] = [undefined, PATIENCE_MS, false];
      });
    }
    return now - this.#heldSince;
  }
}
