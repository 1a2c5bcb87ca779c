/* One cell on the page. */

import type { ChangeDesc } from "@codemirror/state";
import type { EditorView } from "@codemirror/view";
import { h } from "../map/dom/dom.ts";
import { iconButton } from "../map/dom/widgets.ts";
import { CellRun } from "./cell-run.ts";
import { applyEdits, createEditor } from "./editor.ts";
import { HELP } from "./help.ts";
import type { Cell } from "./ipynb.ts";
import type { Kernel, Where } from "./kernel/kernel.ts";
import { RunText } from "./kernel/run-text.ts";
import type { Dock } from "./maps/dock.ts";
import { renderOutput } from "./outputs.ts";
import { safeMarkdown } from "./sanitise.ts";

export interface CellHost {
  kernel(): Kernel<CellRun>;
  /** `edited` is false if only the outputs have changed. */
  changed(edited: boolean): void;
  /** Resolves once the cells' text is stored, or cannot be. */
  saved(): Promise<unknown>;
  dock: Dock;
  titleOf(view: CellView): string;
  describe(where: Where): string;
  move(view: CellView, by: number): void;
  addBelow(view: CellView): void;
  remove(view: CellView): void;
}

const markedCalls = (): Set<string> =>
  new Set([
    "addLayer",
    ...[...HELP.chain, ...HELP.collection]
      .filter(({ name, gives }) => gives && name !== "freeze")
      .map(({ name }) => name),
  ]);

export class CellView {
  readonly element: HTMLElement;
  readonly #editor: EditorView;
  readonly #counter = h("span", { className: "nb-counter" });
  readonly #outputs = h("div", { className: "nb-outputs" });
  readonly #prose = h("div", { className: "nb-prose", hidden: true, ondblclick: () => this.edit() });
  #run?: CellRun;

  constructor(
    readonly cell: Cell,
    readonly host: CellHost,
  ) {
    const edited = (source: string, changes: ChangeDesc, byUser: boolean): void => {
      cell.source = source;
      this.#run?.text.edited(changes, byUser);
      host.changed(true);
    };
    this.#editor = createEditor(cell, { scope: () => host.kernel().scope, edited, leave: () => this.select() });
    const tools = h(
      "div",
      { className: "nb-cell-tools" },
      cell.cell_type === "markdown" &&
        iconButton("edit", "Edit text", () => (this.#prose.hidden ? this.run() : this.edit())),
      iconButton("up", "Move cell up", () => host.move(this, -1)),
      iconButton("down", "Move cell down", () => host.move(this, 1)),
      iconButton("add", "Add a cell below", () => host.addBelow(this)),
      iconButton("trash", "Delete cell", () => host.remove(this)),
    );
    const margin = h(
      "div",
      { className: "nb-margin" },
      ...(cell.cell_type === "code" ? [iconButton("run", "Run cell", () => this.run()), this.#counter] : []),
    );
    const input = h("div", { className: "nb-input" }, this.#editor.dom, this.#prose);
    this.element = h(
      "div",
      { className: `nb-cell nb-${cell.cell_type}`, role: "group", tabIndex: -1 },
      margin,
      input,
      tools,
      this.#outputs,
    );
    this.#outputs.append(...cell.outputs.map(renderOutput));
    this.#showCount();
    if (cell.cell_type === "markdown") this.run();
  }

  /** The number of its run in this kernel. */
  get count(): number | undefined {
    return this.#run?.count;
  }

  /** Takes the focus, for the keys that work on whole cells. */
  select(): void {
    this.element.focus({ preventScroll: true });
    this.element.firstElementChild?.scrollIntoView({ block: "nearest" });
  }

  edit(): void {
    this.#showProse(false);
    this.#editor.focus();
    this.#editor.dom.scrollIntoView({ block: "nearest" });
  }

  run(): void {
    const { cell, host } = this;
    if (cell.cell_type === "markdown") {
      this.#prose.replaceChildren(safeMarkdown(cell.source, cell.attachments));
      this.#showProse(cell.source.trim() !== "");
    }
    if (cell.cell_type !== "code") return;
    // The old outputs' height is held meanwhile, so that the page does not jump.
    this.#outputs.style.minHeight = `${this.#outputs.offsetHeight}px`;
    this.clear();
    const text = new RunText(this.#editor.state.doc.toString(), markedCalls(), {
      title: () => host.titleOf(this),
      apply: (edits) => applyEdits(this.#editor, edits),
    });
    const run = new CellRun(cell, text, this.#outputs, {
      dock: host.dock,
      running: () => host.kernel().running,
      scope: () => host.kernel().scope,
      changed: (edited = false) => host.changed(edited),
    });
    this.#run = run;
    this.#showCount(true);
    host.kernel().submit({
      source: text.found.marked,
      run,
      started: async () => {
        cell.execution_count = run.count ?? null;
        await host.saved();
      },
      finished: (value) => run.display(value, true),
      failed: (error, where) => run.fail(error, host.describe(where)),
      ended: () => {
        if (run !== this.#run) return;
        this.#outputs.style.minHeight = "";
        this.#showCount();
        host.changed(false);
      },
    });
  }

  /** Frees what the last run made, and drops its outputs. */
  clear(): void {
    this.#run?.release();
    this.cell.outputs = [];
    this.cell.execution_count = null;
    this.#outputs.replaceChildren();
    this.#showCount();
  }

  dispose(): void {
    this.#run?.release();
    this.#run = undefined;
    this.#editor.destroy();
    this.element.remove();
  }

  #showProse(shown: boolean): void {
    if (shown && this.#editor.hasFocus) this.select();
    this.#prose.hidden = !shown;
    this.element.classList.toggle("nb-rendered", shown);
  }

  #showCount(waiting = false): void {
    this.#counter.textContent = `[${waiting ? "*" : (this.cell.execution_count ?? " ")}]`;
  }
}
