/* An open notebook: its cells, its buttons in the header, and its saving. */

import { messageOf, plural } from "../errors.ts";
import { download } from "../host/browser/download.ts";
import { isVectorName } from "../host/sidecar-names.ts";
import { h } from "../map/dom/dom.ts";
import { button } from "../map/dom/widgets.ts";
import { RasterMap } from "../map/map.ts";
import { Autosave } from "./autosave.ts";
import type { Banner } from "./banner.ts";
import { type Notebook, newCell, toIpynb } from "./ipynb.ts";
import { askToKeep, MAY_BE_CLEARED } from "./keeping.ts";
import { takePictures } from "./maps/cell-map.ts";
import { NotebookView } from "./notebook-view.ts";
import type { Place } from "./stored-notebooks.ts";

export class OpenNotebook {
  readonly view: NotebookView;
  readonly saver: Autosave;
  readonly header: HTMLElement[];
  readonly #title = h("input", {
    className: "nb-title",
    "aria-label": "Notebook title",
    oninput: () => this.#rename(),
  });
  readonly #state = h("span", { className: "nb-state rb-hint" });
  readonly #caution = h("span", { className: "nb-caution rb-hint", hidden: true }, "· the browser may clear it");
  readonly #stop = button("Stop", () => this.view.kernel.interrupt());
  #closed = false;

  /** `onSaved` hears the place after each write. */
  constructor(
    readonly notebook: Notebook,
    place: Place | undefined,
    readonly banner: Banner,
    readonly onSaved: (place: Place) => void,
  ) {
    this.saver = new Autosave(notebook, place, {
      changed: () => this.#showState(),
      forked: () => {
        this.#showTitle();
        banner.show("fork", {
          text: `Another tab has changed this notebook. Its version is kept, and yours goes on as "${notebook.title}".`,
        });
      },
    });
    this.view = new NotebookView(notebook, {
      // Only running an example does not make it the user's own.
      changed: (edited) =>
        !this.#closed && (edited || this.saver.place || this.saver.unsaved) && this.saver.touch(edited),
      // A store that hangs must not keep cells from running.
      saved: () => Promise.race([this.saver.textStored(), new Promise((resolve) => setTimeout(resolve, 2000))]),
      busy: (busy) => this.#stop.setAttribute("aria-disabled", String(!busy)),
      deleted: (count) =>
        banner.show(
          "deleted",
          count > 0
            ? { text: `${plural(count, "cell")} deleted.`, actions: { Undo: () => this.view.undoDelete() } }
            : undefined,
        ),
    });
    this.#stop.ariaDisabled = "true";
    const buttons = [
      button("Run all", () => this.view.runAll(), "rb-primary"),
      this.#stop,
      button("Restart", () => this.view.restart()),
    ];
    this.header = [this.#title, this.#state, this.#caution, ...buttons];
    this.#showTitle();
    this.#showState();
  }

  async download(): Promise<void> {
    await takePictures();
    const text = `${JSON.stringify(toIpynb(this.notebook), null, 1)}\n`;
    download(`${this.notebook.title}.ipynb`, new Blob([text], { type: "application/x-ipynb+json" }));
  }

  /** Adds and runs the code that shows a stored file: on the map that it was dropped on, or else on a new one. */
  showFile(name: string, droppedOn?: Node): void {
    const { views, kernel } = this.view;
    const load = `inter.${isVectorName(name) ? "VectorLayer" : "loadLocalRaster"}(${JSON.stringify(name)})`;
    const isTarget = (value: unknown): boolean =>
      value instanceof RasterMap && value.leaflet.getContainer().contains(droppedOn ?? null);
    const map = Object.keys(kernel.scope).find((variable) => isTarget(kernel.scope[variable]));
    const below = map ? views.findIndex(({ element }) => element.contains(droppedOn ?? null)) + 1 : 0;
    const cell = this.view.insert(
      newCell("code", map ? `${map}.zoomToImageExtent(${map}.addLayer(${load}));` : load),
      below || undefined,
    );
    cell.run();
    if (!map) requestAnimationFrame(() => cell.element.scrollIntoView({ block: "center" }));
  }

  close(): void {
    this.#closed = true;
    this.view.dispose();
  }

  #rename(): void {
    this.notebook.title = this.#title.value.trim() || "Untitled";
    document.title = `${this.notebook.title} · Rasterbook`;
    this.saver.touch();
  }

  #showTitle(): void {
    this.#title.value = this.notebook.title;
    document.title = `${this.notebook.title} · Rasterbook`;
  }

  #showState(): void {
    if (this.#closed) return;
    const { failure, unsaved, place } = this.saver;
    this.#state.textContent = failure ? "Not saved" : unsaved ? "Saving" : place ? "Saved" : "Example";
    if (place && !unsaved)
      void askToKeep().then((kept) => Object.assign(this.#caution, { hidden: kept, title: MAY_BE_CLEARED }));
    const actions = { "Download it": () => this.download(), "Try again": () => this.saver.touch() };
    this.banner.show(
      "save",
      failure
        ? { text: `${messageOf(failure)} Your changes are still on this page.`, problem: true, actions }
        : undefined,
    );
    if (place && !unsaved) this.onSaved(place);
  }
}
