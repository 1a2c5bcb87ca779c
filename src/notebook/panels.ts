/* The side panels: the stored notebooks and the examples, and the stored files. */
import { download } from "../host/browser/download.ts";
import { deleteFile, listFiles } from "../host/browser/store.ts";
import { h } from "../map/dom/dom.ts";
import { button, formatBytes, iconButton, table } from "../map/dom/widgets.ts";
import { EXAMPLES } from "./examples.ts";
import { KEY_HELP } from "./keys.ts";
import { listNotebooks } from "./stored-notebooks.ts";

export interface PanelActions {
  /** Runs an action, and reports its failure. */
  attempt(action: () => Promise<unknown>): void;
  create(): void;
  download(): void;
  deleteNotebook(id: string): Promise<void>;
  takeFiles(files: File[]): Promise<void>;
  showFile(name: string): void;
}

function picker(label: string, accept: string, actions: PanelActions): HTMLElement[] {
  const input = h("input", { type: "file", accept, multiple: true, hidden: true });
  input.onchange = () => {
    const files = [...(input.files ?? [])];
    input.value = "";
    actions.attempt(() => actions.takeFiles(files));
  };
  return [button(label, () => input.click()), input];
}

const list = (items: HTMLElement[], empty: string): HTMLElement =>
  items.length > 0 ? h("ul", {}, ...items) : h("p", { className: "rb-hint" }, empty);

const entry = (name: HTMLElement, detail: string, ...tools: HTMLElement[]): HTMLElement =>
  h("li", {}, h("div", {}, name, h("div", { className: "rb-hint" }, detail)), ...tools);

const when = (time: number): string =>
  new Date(time).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });

function deleter(name: string, actions: PanelActions, remove: () => Promise<void>): HTMLElement {
  return iconButton(
    "trash",
    `Delete ${name}`,
    () => confirm(`Delete "${name}"? This cannot be undone.`) && actions.attempt(remove),
  );
}

export async function notebooksPanel(actions: PanelActions): Promise<HTMLElement[]> {
  const stored = (await listNotebooks().catch(() => [])).map(({ id, title, modified }) =>
    entry(
      h("a", { href: `#notebook=${id}` }, title),
      when(modified),
      deleter(title, actions, () => actions.deleteNotebook(id)),
    ),
  );
  return [
    h(
      "div",
      { className: "nb-buttons" },
      button("New", actions.create),
      ...picker("Import", ".ipynb", actions),
      button("Download .ipynb", actions.download),
    ),
    h("h2", {}, "Your notebooks"),
    list(stored, "A notebook is saved in this browser as soon as you change it."),
    h("h2", {}, "Examples"),
    list(
      [...EXAMPLES].map(([name, title]) => h("li", {}, h("a", { href: `#example=${name}` }, title))),
      "",
    ),
    h("h2", {}, "Keys"),
    table(["Key", "Action"], KEY_HELP),
  ];
}

export async function filesPanel(actions: PanelActions): Promise<HTMLElement[]> {
  const stored = (await listFiles()).map(([name, { blob, modified }]) =>
    entry(
      h("span", {}, name),
      `${formatBytes(blob.size)}, ${when(modified)}`,
      iconButton("layers", `Show ${name}`, () => actions.showFile(name)),
      iconButton("download", `Download ${name}`, () => download(name, blob)),
      deleter(name, actions, () => deleteFile(name)),
    ),
  );
  return [
    h("div", { className: "nb-buttons" }, ...picker("Add files", "", actions)),
    h("h2", {}, "Files in this browser"),
    list(stored, "Drop a raster on the page, or export one, and it is kept here."),
  ];
}
