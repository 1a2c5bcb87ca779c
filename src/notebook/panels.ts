/* The side panels: the stored notebooks and the examples, and the stored files. */

import { messageOf } from "../errors.ts";
import { download } from "../host/browser/download.ts";
import { deleteFile, fileNames, loadFile, unstored } from "../host/browser/store.ts";
import { readAddress } from "../io/bytes/read.ts";
import { h } from "../map/dom/dom.ts";
import { button, formatBytes, iconButton, table } from "../map/dom/widgets.ts";
import { settings } from "../runtime/settings.ts";
import { EXAMPLES } from "./examples.ts";
import { isKept, MAY_BE_CLEARED } from "./keeping.ts";
import { KEY_HELP } from "./keys.ts";
import { addressOfServed, servedFiles } from "./served.ts";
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

export function picker(
  label: string,
  accept: string,
  actions: Pick<PanelActions, "attempt" | "takeFiles">,
): HTMLElement[] {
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
    ...(stored.length > 0 ? await caution() : []),
    h("h2", {}, "Examples"),
    list(
      [...EXAMPLES].map(([name, title]) => h("li", {}, h("a", { href: `#example=${name}` }, title))),
      "",
    ),
    h("h2", {}, "Keys"),
    table(["Key", "Action"], KEY_HELP),
  ];
}

const caution = async (): Promise<HTMLElement[]> =>
  (await isKept()) ? [] : [h("p", { className: "rb-hint" }, MAY_BE_CLEARED)];

async function servedPart(actions: PanelActions, stored: string[]): Promise<HTMLElement[]> {
  const listing = await servedFiles().catch(messageOf);
  if (!listing) return [];
  const title = h("h2", {}, "The served folder");
  if (typeof listing === "string") return [title, h("p", { className: "rb-problem" }, listing)];
  const items = listing.files.map(({ name, size }) => {
    const address = addressOfServed(name);
    const open = async (): Promise<void> =>
      actions.takeFiles([new File([(await readAddress(address)) as BlobPart], name)]);
    // A plain name goes to the store first, and to whatever folder a cell has configured.
    const isPlain = !stored.includes(name) && !name.includes("?") && settings.folder === addressOfServed("");
    return entry(
      h("span", {}, name),
      formatBytes(size),
      /\.ipynb$/i.test(name)
        ? iconButton("edit", `Import ${name}`, () => actions.attempt(open))
        : iconButton("layers", `Show ${name}`, () => actions.showFile(isPlain ? name : address)),
    );
  });
  const more = listing.whole
    ? []
    : [h("p", { className: "rb-hint" }, "It holds more. Name those in code, or serve a folder within it.")];
  return [title, list(items, "It has no raster, vector file or notebook."), ...more];
}

export async function filesPanel(actions: PanelActions): Promise<HTMLElement[]> {
  const names = await fileNames();
  const stored: HTMLElement[] = [];
  for (const name of names) {
    const file = await loadFile(name);
    if (!file) continue;
    stored.push(
      entry(
        h("span", {}, name),
        `${formatBytes(file.blob.size)}, ${unstored.has(name) ? "until this tab is closed or reloaded" : when(file.modified)}`,
        iconButton("layers", `Show ${name}`, () => actions.showFile(name)),
        iconButton("download", `Download ${name}`, () => download(name, file.blob)),
        deleter(name, actions, () => deleteFile(name)),
      ),
    );
  }
  return [
    h("div", { className: "nb-buttons" }, ...picker("Add files", "", actions)),
    h("h2", {}, "Files in this browser"),
    list(stored, "Drop a raster or a vector file on the page, or export one, and it is kept here."),
    ...(stored.length > 0 ? await caution() : []),
    ...(await servedPart(actions, names)),
  ];
}
