import { h } from "../../map/dom/dom.ts";

export interface Docked {
  element: HTMLElement;
  /** Takes the element back. `replaced` is set if another has taken its place. */
  undock(replaced: boolean): void;
}

/** The place beside the cells, which holds one map. The page has it only where the window is wide. */
export class Dock {
  readonly element = h("section", { className: "nb-dock", "aria-label": "The map beside the cells" });
  readonly wide = matchMedia("(min-width: 1100px)");
  #held?: Docked;

  holds(docked: Docked): boolean {
    return this.#held === docked;
  }

  take(docked: Docked): void {
    const other = this.#held;
    if (other === docked) return;
    this.#held = docked;
    other?.undock(true);
    this.element.append(docked.element);
  }

  free(docked: Docked): void {
    if (!this.holds(docked)) return;
    this.#held = undefined;
    docked.element.remove();
    docked.undock(false);
  }
}
