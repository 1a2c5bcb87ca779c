/* The page: its frame, and what the address says is open in it. */

import { messageOf, RasterbookError } from "../errors.ts";
import { addFiles, fileEvents } from "../host/browser/store.ts";
import { isSidecarName } from "../host/sidecar-names.ts";
import { parseJson } from "../io/bytes/read.ts";
import { h } from "../map/dom/dom.ts";
import { settings } from "../runtime/settings.ts";
import { Banner } from "./banner.ts";
import { sidecarsAmong, storeRasters } from "./dropped.ts";
import { EXAMPLES, loadExample } from "./examples.ts";
import { foreignLanguage, fromIpynb, type Notebook, newNotebook } from "./ipynb.ts";
import { askToKeep } from "./keeping.ts";
import { takePictures } from "./maps/cell-map.ts";
import { OpenNotebook } from "./open-notebook.ts";
import { filesPanel, notebooksPanel, type PanelActions } from "./panels.ts";
import type { SharedMap } from "./shared-map.ts";
import { Sidebar } from "./sidebar.ts";
import { deleteNotebook, listNotebooks, loadNotebook, type Place } from "./stored-notebooks.ts";

const LARGEST_NOTEBOOK = 100 * 2 ** 20;

export class Page implements PanelActions {
  readonly #banner = new Banner();
  readonly #sidebar = new Sidebar({ Notebooks: () => notebooksPanel(this), Files: () => filesPanel(this) });
  readonly #bar = h("div", { className: "nb-bar" });
  readonly #main = h("main");
  readonly #settings = { catalog: undefined, folder: undefined, ...settings };
  #shown?: OpenNotebook | SharedMap;
  /** The fragment that stands for what is shown. */
  #fragment = "";
  #leaving?: Promise<void>;

  constructor(body: HTMLElement) {
    const manual = h("a", { className: "rb-button", href: "manual/index.html", target: "_blank" }, "Manual");
    const nav = h("nav", {}, ...this.#sidebar.buttons, manual);
    const header = h("header", {}, h("h1", {}, "Rasterbook"), this.#bar, nav);
    body.append(header, this.#main, this.#sidebar.element, this.#banner.element);
    fileEvents.addEventListener("change", () => [this.#sidebar.refresh(), askToKeep()]);
    addEventListener("hashchange", () => this.attempt(() => this.follow()));
    addEventListener("beforeunload", (event) => this.#notebook?.saver.unsaved && event.preventDefault());
    addEventListener("unhandledrejection", (event) => {
      if (event.reason?.name === "AbortError" || this.#notebook?.view.reportStray(event.reason)) event.preventDefault();
    });
    const carriesFiles = (event: DragEvent): boolean => event.dataTransfer?.types.includes("Files") ?? false;
    addEventListener("dragover", (event) => carriesFiles(event) && event.preventDefault());
    // Before an editor can take the file for text.
    addEventListener("drop", (event) => carriesFiles(event) && this.#drop(event), { capture: true });
  }

  get #notebook(): OpenNotebook | undefined {
    return this.#shown instanceof OpenNotebook ? this.#shown : undefined;
  }

  attempt(action: () => Promise<unknown>): void {
    this.#banner.show("problem");
    action().catch((error) => this.#banner.show("problem", { text: messageOf(error), problem: true }));
  }

  /** Opens what the address names. With no fragment, that is the notebook that was changed last, or else the tour. */
  async follow(): Promise<void> {
    const fragment = location.hash;
    if (fragment.startsWith("#map=")) {
      const { SharedMap } = await import("./shared-map.ts");
      if (!(await this.#close(fragment))) return;
      const shared = new SharedMap(this.#main, this, (notebook) => this.attempt(() => this.#adopt(notebook)));
      this.#show(shared);
      return shared.open(fragment);
    }
    const asked = new URLSearchParams(fragment.slice(1));
    const example = [...EXAMPLES.keys()].find((name) => name === asked.get("example"));
    const id = example ? undefined : (asked.get("notebook") ?? (await listNotebooks().catch(() => []))[0]?.id);
    const stored = id ? await loadNotebook(id) : undefined;
    const notebook = stored?.notebook ?? (await loadExample(example ?? "tour"));
    if (location.hash !== fragment) return;
    const opened = await this.#open(
      notebook,
      stored?.place,
      stored ? `#notebook=${id}` : `#example=${example ?? "tour"}`,
    );
    if (id && !stored)
      this.#banner.show("problem", {
        text: "That notebook is not in this browser, so here is the tour.",
        problem: true,
      });
    // The tour is our own code on built-in data. Nothing else runs until the user asks.
    if (!stored && (example ?? "tour") === "tour") opened?.view.runAll();
  }

  create = (): void => this.attempt(async () => (await this.#adopt(newNotebook("Untitled")))?.view.views[0].edit());

  download = (): void => this.attempt(async () => this.#notebook?.download());

  async deleteNotebook(id: string): Promise<void> {
    if (this.#notebook?.saver.place?.id === id) await this.#close("", true);
    await deleteNotebook(id);
    if (!this.#shown) await this.follow();
    await this.#sidebar.refresh();
  }

  async takeFiles(files: File[], droppedOn?: Node): Promise<void> {
    await this.#leaving;
    if (this.#shown && "supply" in this.#shown && (await this.#shown.supply(files))) return;
    const mains = files.filter(({ name }) => !isSidecarName(name));
    const attached = mains.flatMap((file) => sidecarsAmong(file, files));
    // A sidecar that comes alone is stored for the raster that is already there.
    for (const file of files) if (!mains.includes(file) && !attached.includes(file)) await addFiles([file]);
    const rasters = mains.filter(({ name }) => !/\.ipynb$/i.test(name));
    for (const file of mains) if (!rasters.includes(file)) await this.#import(file);
    for (const name of await storeRasters(rasters, files)) this.showFile(name, droppedOn);
  }

  showFile(name: string, droppedOn?: Node): void {
    this.attempt(async () => (this.#notebook ?? (await this.#adopt(newNotebook(name))))?.showFile(name, droppedOn));
  }

  #drop(event: DragEvent): void {
    event.preventDefault();
    event.stopPropagation();
    const files = [...(event.dataTransfer?.files ?? [])];
    this.attempt(() => this.takeFiles(files, event.target as Node));
  }

  async #import(file: File): Promise<void> {
    if (file.size > LARGEST_NOTEBOOK)
      throw new RasterbookError("LimitError", `"${file.name}" is past the limit of 100 MiB for a notebook.`);
    const notebook = fromIpynb(parseJson(new Uint8Array(await file.arrayBuffer()), file.name), file.name);
    if (!(await this.#adopt(notebook))) return;
    const language = foreignLanguage(notebook);
    const advice = language
      ? `It was written in ${language}, and cells here run as JavaScript.`
      : "Read its code before you run it.";
    this.#banner.show("import", { text: `Imported "${notebook.title}". Nothing has run. ${advice}` });
  }

  /** Opens a notebook as a new one of the user's. */
  async #adopt(notebook: Notebook): Promise<OpenNotebook | undefined> {
    const opened = await this.#open(notebook, undefined, "#new");
    opened?.saver.touch();
    return opened;
  }

  async #open(notebook: Notebook, place: Place | undefined, fragment: string): Promise<OpenNotebook | undefined> {
    if (!(await this.#close(fragment))) return undefined;
    const opened = new OpenNotebook(notebook, place, this.#banner, ({ id }) => this.#setFragment(`#notebook=${id}`));
    this.#main.append(opened.view.element);
    this.#main.after(opened.view.dock.element);
    this.#show(opened);
    this.#sidebar.show(undefined);
    return opened;
  }

  #show(shown: OpenNotebook | SharedMap): void {
    this.#shown = shown;
    this.#bar.replaceChildren(...shown.header);
  }

  /** Returns false if the user would rather stay with a notebook that could not be saved. */
  async #close(next: string, discard = false): Promise<boolean> {
    const saver = this.#notebook?.saver;
    // What is typed from here on is meant for the next notebook.
    this.#main.inert = true;
    this.#leaving = (async () => {
      if (!discard) await takePictures();
      await saver?.settled();
    })();
    await this.#leaving.finally(() => (this.#main.inert = false));
    const stay =
      !discard && saver?.unsaved && !confirm("This notebook could not be saved. Leave it, and lose the changes?");
    this.#setFragment(stay ? this.#fragment : next);
    if (stay) return false;
    this.#shown?.close();
    this.#shown = undefined;
    this.#banner.clear();
    Object.assign(settings, this.#settings);
    return true;
  }

  #setFragment(fragment: string): void {
    this.#fragment = fragment;
    if (location.hash !== fragment) history.replaceState(null, "", location.pathname + location.search + fragment);
  }
}
