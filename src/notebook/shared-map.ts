/* What a share link opens: the map alone. No code runs. */
import { chainToCode } from "../chain/code.ts";
import { h } from "../map/dom/dom.ts";
import { button } from "../map/dom/widgets.ts";
import { decodeLink, type MapState } from "../map/link.ts";
import { RasterMap } from "../map/map.ts";
import { type Notebook, newNotebook } from "./ipynb.ts";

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

  constructor(holder: HTMLElement, edit: (notebook: Notebook) => void) {
    this.map = new RasterMap(holder.appendChild(h("div", { className: "nb-shared" })), {
      shareUrl: location.href.split("#")[0],
    });
    const open = async (): Promise<void> =>
      edit(newNotebook("Shared map", codeFor(await decodeLink(await this.map.shareLink()))));
    this.header = [
      h("span", { className: "nb-title" }, "Shared map"),
      button("Open in a notebook", open, "rb-primary"),
    ];
    document.title = "Shared map · Rasterbook";
  }

  close(): void {
    const element = this.map.leaflet.getContainer();
    this.map.remove();
    element.remove();
  }
}
