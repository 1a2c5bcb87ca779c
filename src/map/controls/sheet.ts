import type L from "leaflet";
import { h } from "../dom/dom.ts";
import { iconButton } from "../dom/widgets.ts";
import type { Stack } from "../layers/stack.ts";

/** The panel beside the tools. It holds one thing at a time, and leaves the map usable. */
export class Sheet {
  readonly element = h("div", { className: "rb-sheet rb-panel", role: "dialog", hidden: true, tabIndex: -1 });
  title?: string;
  /** Set by what it holds, if that takes the clicks on the map. */
  onPoint?: (point: L.LatLng) => void;
  #life?: AbortController;
  #opener?: HTMLElement;

  constructor(stack: Stack) {
    this.element.addEventListener("keydown", (event) => {
      if (event.key !== "Escape") return;
      event.stopPropagation();
      this.close();
    });
    stack.onEnd(() => this.#life?.abort());
  }

  /** The signal aborts when the sheet closes or shows something else. */
  open(title: string, content: HTMLElement[], takeFocus = true): AbortSignal {
    const focused = (this.element.getRootNode() as Document).activeElement as HTMLElement;
    if (!this.element.contains(focused)) this.#opener = focused;
    this.#life?.abort();
    this.#life = new AbortController();
    this.title = title;
    this.onPoint = undefined;
    const head = h(
      "div",
      { className: "rb-head" },
      h("strong", {}, title),
      iconButton("close", "Close", () => this.close()),
    );
    this.element.replaceChildren(head, ...content);
    this.element.ariaLabel = title;
    this.element.hidden = false;
    if (takeFocus)
      (this.element.querySelector<HTMLElement>("input, select, textarea") ?? this.element).focus({
        preventScroll: true,
      });
    return this.#life.signal;
  }

  close(): void {
    if (this.element.matches(":focus-within")) this.#opener?.focus({ preventScroll: true });
    this.#life?.abort();
    this.title = undefined;
    this.onPoint = undefined;
    this.element.hidden = true;
    this.element.replaceChildren();
  }
}
