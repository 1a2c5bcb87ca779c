/* A notebook's cells on the page, with their kernel. */

import { h } from "../map/dom/dom.ts";
import { button } from "../map/dom/widgets.ts";
import { settings } from "../runtime/settings.ts";
import type { CellRun } from "./cell-run.ts";
import { type CellHost, CellView } from "./cell-view.ts";
import { cellGlobals } from "./globals.ts";
import { hintIn } from "./hints.ts";
import { type Cell, type Notebook, newCell } from "./ipynb.ts";
import { Kernel, locate } from "./kernel/kernel.ts";
import { listenToKeys } from "./keys.ts";
import { Dock } from "./maps/dock.ts";

export interface NotebookEvents {
  changed(edited: boolean): void;
  saved(): Promise<unknown>;
  busy(busy: boolean): void;
  /** How many deleted cells can be brought back. */
  deleted(count: number): void;
}

export class NotebookView {
  readonly element: HTMLElement;
  readonly views: CellView[] = [];
  kernel: Kernel<CellRun>;
  readonly dock = new Dock();
  readonly #list = h("div");
  readonly #deleted: { cell: Cell; index: number }[] = [];
  /** What `inter.configure` is put back to on a restart. */
  readonly #settings = { catalog: undefined, folder: undefined, ...settings };
  readonly #host: CellHost = {
    kernel: () => this.kernel,
    changed: (edited) => this.events.changed(edited),
    saved: () => this.events.saved(),
    dock: this.dock,
    titleOf: (view) => `cell ${this.views.indexOf(view) + 1}`,
    describe: ({ count, line }) => {
      const index = this.views.findIndex((view) => view.count === count);
      return `    at line ${line} of ${index < 0 ? "an earlier run" : `cell ${index + 1}`} [${count}]`;
    },
    move: (view, by) => this.move(view, by),
    addBelow: (view) => this.insert(newCell("code"), this.views.indexOf(view) + 1).edit(),
    remove: (view) => this.remove(view),
  };

  constructor(
    readonly notebook: Notebook,
    readonly events: NotebookEvents,
  ) {
    this.kernel = this.#newKernel();
    const adder = (label: string, type: Cell["cell_type"]): HTMLElement =>
      button(label, () => this.insert(newCell(type)).edit());
    this.element = h(
      "div",
      { className: "nb-notebook" },
      this.#list,
      h("div", { className: "nb-adders" }, adder("Add code", "code"), adder("Add text", "markdown")),
    );
    for (const cell of notebook.cells) this.#place(cell, this.views.length);
    this.#number();
    listenToKeys(this);
    hintIn(() => this.kernel);
  }

  #newKernel(): Kernel<CellRun> {
    const kernel: Kernel<CellRun> = new Kernel(cellGlobals, (busy) => kernel === this.kernel && this.events.busy(busy));
    return kernel;
  }

  insert(cell: Cell, index = this.views.length): CellView {
    const view = this.#place(cell, index);
    this.#rearranged();
    return view;
  }

  move(view: CellView, by: number): void {
    const from = this.views.indexOf(view);
    const other = this.views[from + by];
    if (!other) return;
    [this.views[from], this.views[from + by]] = [other, view];
    // The neighbour is the one that moves, so that this cell keeps the focus.
    view.element[by > 0 ? "before" : "after"](other.element);
    view.element.firstElementChild?.scrollIntoView({ block: "nearest" });
    this.#rearranged();
  }

  remove(view: CellView): void {
    const index = this.#take(view);
    this.#deleted.push({ cell: view.cell, index });
    if (this.views.length > 0) this.views[Math.min(index, this.views.length - 1)].select();
    this.#rearranged();
    this.events.deleted(this.#deleted.length);
  }

  undoDelete(): void {
    const last = this.#deleted.pop();
    if (last) this.insert(last.cell, Math.min(last.index, this.views.length)).select();
    this.events.deleted(this.#deleted.length);
  }

  convert(view: CellView, type: Cell["cell_type"]): void {
    if (view.cell.cell_type === type) return;
    this.insert({ ...view.cell, cell_type: type, outputs: [], execution_count: null }, this.#take(view)).select();
  }

  runAll(): void {
    this.kernel.interrupt();
    for (const view of this.views) view.run();
  }

  /** Forgets every variable and setting, and frees every map and job. */
  restart(): void {
    this.#shutDown();
    for (const view of this.views) view.clear();
    this.kernel = this.#newKernel();
    this.events.busy(false);
    this.events.changed(false);
  }

  /** Shows a failure that no cell was waiting for, under the cell that ran last. Returns whether it could. */
  reportStray(error: unknown): boolean {
    const request = this.kernel.latest;
    if (!request || request.run.released) return false;
    request.failed(error, locate(error, request.run));
    return true;
  }

  dispose(): void {
    this.#shutDown();
    for (const view of this.views) view.dispose();
    this.element.remove();
    this.dock.element.remove();
  }

  #shutDown(): void {
    this.kernel.interrupt();
    Object.assign(settings, this.#settings);
  }

  #place(cell: Cell, index: number): CellView {
    const view = new CellView(cell, this.#host);
    this.#list.insertBefore(view.element, this.views[index]?.element ?? null);
    this.views.splice(index, 0, view);
    return view;
  }

  #take(view: CellView): number {
    const index = this.views.indexOf(view);
    this.views.splice(index, 1);
    view.dispose();
    return index;
  }

  #rearranged(): void {
    this.notebook.cells = this.views.map((view) => view.cell);
    this.#number();
    this.events.changed(true);
  }

  #number(): void {
    for (const [i, { element }] of this.views.entries()) element.ariaLabel = `Cell ${i + 1}`;
  }
}
