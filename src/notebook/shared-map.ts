/* What a share link opens: the map alone. No code runs. */
import { core, fileChain } from "../builders/inter.ts";
import { isFile, sourcesOf } from "../chain/chain.ts";
import { chainToCode } from "../chain/code.ts";
import { quote, RasterbookError } from "../errors.ts";
import { isUrl } from "../host/address.ts";
import { addFiles, fileNames } from "../host/browser/store.ts";
import { parseReaderName } from "../host/extended-name.ts";
import { isSidecarName, isVectorName } from "../host/sidecar-names.ts";
import { h } from "../map/dom/dom.ts";
import { button } from "../map/dom/widgets.ts";
import { decodeLink, type MapState } from "../map/link.ts";
import { RasterMap, stackOf } from "../map/map.ts";
import { sidecarsAmong } from "./dropped.ts";
import { type Notebook, newNotebook } from "./ipynb.ts";
import { type PanelActions, picker } from "./panels.ts";

function codeFor({ center, zoom, catalog, layers }: MapState): string {
  const options = ({ name, visible, forceWindowBased }: MapState["layers"][number]): string =>
    JSON.stringify({ name, visible: visible && undefined, forceWindowBased: forceWindowBased || undefined });
  return [
    ...(catalog ? [`inter.configure({ catalog: ${JSON.stringify(catalog)} });`] : []),
    "const map = inter.Map();",
    `map.leaflet.setView([${center.map((degrees) => degrees.toFixed(6)).join(", ")}], ${zoom});`,
    ...layers.map((layer) => `map.addLayer(${chainToCode(layer.chain)}, ${options(layer)});`),
  ].join("\n");
}

export class SharedMap {
  readonly header: HTMLElement[];
  readonly map: RasterMap;

  readonly #request = h("div", { className: "nb-request rb-panel", role: "alert", hidden: true });
  /** The files that the link names, and that are neither stored nor served. */
  #missing: string[] = [];

  constructor(
    holder: HTMLElement,
    readonly actions: PanelActions,
    edit: (notebook: Notebook) => void,
  ) {
    this.map = new RasterMap(holder.appendChild(h("div", { className: "nb-shared" })), {
      shareUrl: location.href.split("#")[0],
    });
    holder.append(this.#request);
    const open = async (): Promise<void> =>
      edit(newNotebook("Shared map", codeFor(await decodeLink(await this.map.shareLink()))));
    this.header = [
      h("span", { className: "nb-title" }, "Shared map"),
      button("Open in a notebook", open, "rb-primary"),
    ];
    document.title = "Shared map · Rasterbook";
  }

  async open(link: string): Promise<void> {
    await this.map.openLink(link);
    await this.#findMissing();
  }

  /** Stores files under the names that the link has for them. Returns false if it lacks none. */
  async supply(files: File[]): Promise<boolean> {
    if (this.#missing.length === 0) return false;
    const rasters = files.filter(({ name }) => !isSidecarName(name));
    const [wanted] = this.#missing;
    const alone = this.#missing.length === 1 && rasters.length === 1 ? rasters[0] : undefined;
    const pairs = this.#missing.flatMap((name): [string, File][] => {
      const file = alone ?? rasters.find((one) => one.name === name.split(/[/\\]/).at(-1));
      return file ? [[name, file]] : [];
    });
    if (pairs.length === 0)
      throw new RasterbookError("ArgumentError", `This map needs ${quote(wanted)}, and none of these has that name.`);
    const stemOf = (name: string): string => name.replace(/\.[^./]*$/, "");
    for (const [name, file] of pairs) {
      const sidecars = sidecarsAmong(file, files).map(
        (one) =>
          new File(
            [one],
            one.name.replace(stemOf(file.name), () => stemOf(name)),
          ),
      );
      await addFiles([new File([file], name), ...sidecars]);
    }
    // These may be a VRT's sources.
    for (const file of rasters)
      if (!pairs.some(([, taken]) => taken === file)) await addFiles([file, ...sidecarsAmong(file, files)]);
    for (const layer of stackOf(this.map).layers) layer.retry();
    await this.#findMissing();
    return true;
  }

  async #findMissing(): Promise<void> {
    const sources = stackOf(this.map).layers.flatMap(({ chain }) => sourcesOf(chain));
    const named = new Set(
      sources.flatMap((one) => (isFile(one) && !isUrl(one.name) ? parseReaderName(one.name).path : [])),
    );
    const stored = await fileNames();
    const lacks = async (name: string): Promise<string[]> =>
      stored.includes(name)
        ? []
        : (isVectorName(name) ? core.VectorLayer(name).count() : fileChain(name).getExtent()).then(
            () => [],
            () => [name],
          );
    this.#missing = (await Promise.all([...named].map(lacks))).flat();
    const text = `This map needs ${this.#missing.map(quote).join(", ")}, which a link cannot hold. Drop your copy here with any sidecars, or choose it. It stays in this browser.`;
    this.#request.replaceChildren(h("p", {}, text), ...picker("Choose the file", "", this.actions));
    this.#request.hidden = this.#missing.length === 0;
  }

  close(): void {
    this.#request.remove();
    const element = this.map.leaflet.getContainer();
    this.map.remove();
    element.remove();
  }
}
