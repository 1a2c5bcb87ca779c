/* Jupyter's keys. Letters work on a cell that is selected, and not being edited. */
import type { CellView } from "./cell-view.ts";
import { newCell } from "./ipynb.ts";
import type { NotebookView } from "./notebook-view.ts";

export const KEY_HELP = [
  ["Shift+Enter", "Run, and go to the next cell"],
  ["Ctrl+Enter", "Run"],
  ["Alt+Enter", "Run, and add a cell"],
  ["Ctrl+Space", "Complete"],
  ["Escape, Enter", "Select the cell, edit it"],
  ["↑ ↓", "Select another cell"],
  ["Ctrl+Shift+↑ ↓", "Move the cell"],
  ["A, B", "Add a cell above, below"],
  ["D D, Z", "Delete the cell, undo that"],
  ["M, Y", "Make it text, code"],
];

function nameOf({ ctrlKey, metaKey, altKey, shiftKey, key }: KeyboardEvent): string {
  return [
    (ctrlKey || metaKey) && "Ctrl",
    altKey && "Alt",
    shiftKey && "Shift",
    key.length === 1 ? key.toUpperCase() : key,
  ]
    .filter(Boolean)
    .join("+");
}

export function listenToKeys(notebook: NotebookView): void {
  const { views } = notebook;
  let previous = "";

  function actionsFor(view: CellView, selected: boolean): Record<string, () => void> {
    const index = views.indexOf(view);
    const add = (at: number): CellView => notebook.insert(newCell("code"), at);
    const runThen = (next?: () => void) => (): void => {
      view.run();
      next?.();
    };
    const running = {
      "Ctrl+Enter": runThen(),
      "Shift+Enter": runThen(() => (views[index + 1] ? views[index + 1].select() : add(index + 1).edit())),
      "Alt+Enter": runThen(() => add(index + 1).edit()),
    };
    if (!selected) return running;
    const [up, down] = [-1, 1].map((by) => () => views[index + by]?.select());
    return {
      ...running,
      Enter: () => view.edit(),
      ArrowUp: up,
      K: up,
      ArrowDown: down,
      J: down,
      "Ctrl+Shift+ArrowUp": () => notebook.move(view, -1),
      "Ctrl+Shift+ArrowDown": () => notebook.move(view, 1),
      A: () => add(index).select(),
      B: () => add(index + 1).select(),
      "D D": () => notebook.remove(view),
      Z: () => notebook.undoDelete(),
      M: () => notebook.convert(view, "markdown"),
      Y: () => notebook.convert(view, "code"),
    };
  }

  notebook.element.addEventListener("keydown", (event) => {
    const target = event.target as HTMLElement;
    const view = views.find(({ element }) => element.contains(target));
    if (!view || target.closest(".nb-map")) return;
    const name = previous === "D" && nameOf(event) === "D" ? "D D" : nameOf(event);
    const selected = target === view.element;
    previous = selected ? name : "";
    const action = actionsFor(view, selected)[name];
    if (!action) return;
    event.preventDefault();
    action();
  });
}
