import { h } from "../map/dom/dom.ts";
import { button } from "../map/dom/widgets.ts";

/** Shows one of some panels, each behind its own button. */
export class Sidebar {
  readonly element = h("aside", { className: "nb-sidebar", hidden: true, tabIndex: -1 });
  readonly buttons: HTMLButtonElement[];
  #open?: string;
  #turn = 0;

  constructor(readonly panels: Record<string, () => Promise<HTMLElement[]>>) {
    this.buttons = Object.keys(panels).map((name) =>
      Object.assign(
        button(name, () => this.show(this.#open === name ? undefined : name)),
        { ariaExpanded: "false" },
      ),
    );
    this.element.addEventListener("keydown", (event) => event.key === "Escape" && this.show(undefined));
  }

  show(name: string | undefined): void {
    if (!name && this.element.matches(":focus-within"))
      this.buttons.find((one) => one.textContent === this.#open)?.focus();
    this.#open = name;
    for (const one of this.buttons) one.ariaExpanded = String(one.textContent === name);
    Object.assign(this.element, { hidden: !name, ariaLabel: name });
    this.element.replaceChildren();
    if (name) this.element.focus();
    void this.refresh();
  }

  async refresh(): Promise<void> {
    const turn = ++this.#turn;
    if (!this.#open) return;
    const content = await this.panels[this.#open]().catch((error) => [
      h("p", { className: "rb-problem" }, `This browser's storage cannot be read: ${error}`),
    ]);
    if (turn !== this.#turn) return;
    const focused = this.element.matches(":focus-within");
    this.element.replaceChildren(...content);
    if (focused) this.element.focus();
  }
}
