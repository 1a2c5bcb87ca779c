/* The notes at the foot of a map: work in progress, and what went wrong. */

import { h } from "./dom/dom.ts";
import { keepClicksFromMap } from "./dom/panel.ts";

export interface Note {
  kind: "busy" | "info" | "error";
  text: string;
  /** From 0 to 1, if known. */
  share?: number;
  action?: { label: string; run(): void };
}

export class Status {
  readonly #quiet = h("div", { role: "status" });
  readonly #errors = h("div", { role: "alert" });
  readonly element = h("div", { className: "rb-status" }, this.#quiet, this.#errors);
  /** Notes that stay keep their elements, so that a button keeps its focus and can be clicked. */
  #shown = new Map<string, HTMLElement>();

  constructor() {
    keepClicksFromMap(this.element);
  }

  show(notes: Note[]): void {
    const shown = new Map<string, HTMLElement>();
    for (const note of notes) {
      const key = `${note.kind} ${note.text}`;
      const element = shown.get(key) ?? this.#shown.get(key) ?? this.#add(note);
      if (note.share !== undefined) element.querySelector("progress")?.setAttribute("value", String(note.share));
      shown.set(key, element);
    }
    for (const [key, element] of this.#shown) if (!shown.has(key)) element.remove();
    this.#shown = shown;
  }

  #add({ kind, text, action }: Note): HTMLElement {
    const element = h(
      "div",
      { className: `rb-note rb-${kind}` },
      text,
      kind === "busy" && h("progress", { "aria-label": text }),
      action && h("button", { type: "button", onclick: action.run }, action.label),
    );
    return (kind === "error" ? this.#errors : this.#quiet).appendChild(element);
  }
}
