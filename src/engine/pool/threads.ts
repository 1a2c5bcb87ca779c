import type { Endpoint } from "comlink";

/** What differs between the browser and Node in running workers. `#threads` is the one in use. */
export interface Threads {
  /** How many can run at once. */
  count: number;
  /** How many there is room for, whatever the settings ask. */
  most?: number;
  start(onDeath: (reason: string) => void): Thread;
}

export interface Thread {
  endpoint: Endpoint;
  /** An idle worker does not keep a program from ending. */
  setBusy(busy: boolean): void;
  stop(): void;
}
