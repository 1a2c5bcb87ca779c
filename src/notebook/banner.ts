import { h } from "../map/dom/dom.ts";
import { button, iconButton } from "../map/dom/widgets.ts";

export interface Message {
  text: string;
  problem?: boolean;
  actions?: Record<string, () => unknown>;
}

/** Messages at the foot of the page. Each topic has at most one. */
export class Banner {
  readonly element = h("div", { className: "nb-banner", role: "alert" });
  readonly #shown = new Map<string, HTMLElement>();

  /** With no message, the topic's is taken away. */
  show(topic: string, message?: Message): void {
    if (message && this.#shown.get(topic)?.firstChild?.textContent === message.text) return;
    this.#shown.get(topic)?.remove();
    this.#shown.delete(topic);
    if (!message) return;
    const { text, problem, actions = {} } = message;
    const element = h(
      "div",
      {},
      h("span", { className: problem ? "rb-problem" : "" }, text),
      ...Object.entries(actions).map(([label, run]) => button(label, run)),
      iconButton("close", "Dismiss", () => this.show(topic)),
    );
    this.#shown.set(topic, this.element.appendChild(element));
  }

  clear(): void {
    for (const topic of this.#shown.keys()) this.show(topic);
  }
}
