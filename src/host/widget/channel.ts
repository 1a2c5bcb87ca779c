/* A page's line to one kernel. Any of that kernel's open maps carries it. */

export type Request =
  | { kind: "script" | "locate" | "list"; name: string }
  | { kind: "modules" }
  | { kind: "read"; url: string; offset: number; length: number; version?: string };

/** The part of anywidget's model that we use. */
export interface Model {
  get<T>(name: string): T;
  set(name: string, value: unknown): void;
  save_changes(): void;
  send(message: unknown): void;
  on(event: string, listener: (...args: never[]) => void): void;
  off(event: string, listener: (...args: never[]) => void): void;
}

interface Waiting {
  request: Request;
  resolve(value: unknown): void;
  reject(error: Error): void;
}

interface Answers {
  batch: string;
  answers: { bytes?: true; error?: string; value?: unknown }[];
}

/** A message of some 10 MB drops the socket. */
const LARGEST_READ = 2 ** 22;

const weightOf = (request: Request): number =>
  request.kind === "read"
    ? Math.max(request.length, 2 ** 14)
    : ["script", "modules"].includes(request.kind)
      ? LARGEST_READ
      : 2 ** 14;

/** A batch that takes longer has probably met a busy kernel. */
const PATIENCE_MS = 1500;

/** Jupyter drops messages that come too fast, so requests go in batches, one at a time. */
export class Channel {
  readonly #models = new Set<Model>();
  readonly #queue: Waiting[] = [];
  #sent?: { batch: string; waiting: Waiting[]; model: Model };
  #timer?: ReturnType<typeof setTimeout>;
  #send = (model: Model, message: object): void => model.send(message);
  /** Hears "change" when `isLate` has changed. */
  readonly events = new EventTarget();
  isLate = false;

  /** From now on messages go another way. What is under way is sent again, and the first answer counts. */
  reroute(send: (model: Model, message: object) => void): void {
    this.#send = send;
    this.#post();
  }

  /** For a message that gets no answer. */
  tell(model: Model, message: object): void {
    this.#send(model, message);
  }

  /** Returns the function that takes the model away again. */
  add(model: Model): () => void {
    model.on("msg:custom", this.hear);
    this.#models.add(model);
    this.#flush();
    return () => {
      model.off("msg:custom", this.hear);
      this.#models.delete(model);
      if (this.#sent?.model !== model) return;
      this.#queue.unshift(...this.#sent.waiting);
      this.#sent = undefined;
      this.#flush();
    };
  }

  ask(request: Request): Promise<unknown> {
    return new Promise((resolve, reject) => {
      this.#queue.push({ request, resolve, reject });
      queueMicrotask(() => this.#flush());
    });
  }

  #flush(): void {
    const model = [...this.#models].at(-1);
    if (this.#sent || !model || this.#queue.length === 0) return;
    let weight = 0;
    const over = this.#queue.findIndex(({ request }, i) => {
      weight += weightOf(request);
      return i > 0 && weight > LARGEST_READ;
    });
    const waiting = this.#queue.splice(0, over < 0 ? Infinity : over);
    // Other pages on the same kernel hear the answers too.
    this.#sent = { batch: Math.random().toString(36), waiting, model };
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#setLate(true), PATIENCE_MS);
    this.#post();
  }

  #post(): void {
    if (!this.#sent) return;
    const { batch, waiting, model } = this.#sent;
    this.#send(model, { batch, requests: waiting.map(({ request }) => request) });
  }

  #setLate(isLate: boolean): void {
    if (isLate === this.isLate) return;
    this.isLate = isLate;
    this.events.dispatchEvent(new Event("change"));
  }

  readonly hear = ({ batch, answers }: Answers, buffers: DataView[]): void => {
    if (!this.#sent || batch !== this.#sent.batch) return;
    for (const [i, { resolve, reject }] of this.#sent.waiting.entries()) {
      const { bytes, error, value } = answers[i];
      const { buffer, byteOffset, byteLength } = buffers[i];
      if (error !== undefined) reject(new Error(error));
      else resolve(bytes ? new Uint8Array(buffer, byteOffset, byteLength).slice() : (value ?? undefined));
    }
    this.#sent = undefined;
    clearTimeout(this.#timer);
    this.#setLate(false);
    this.#flush();
  };
}
