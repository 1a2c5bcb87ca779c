import leafletCss from "leaflet/dist/leaflet.css?inline";
import controlsCss from "./controls/controls.css?inline";
import widgetsCss from "./dom/widgets.css?inline";
import mapCss from "./map.css?inline";

const styled = new WeakSet<Node>();

/** Gives an element's document, or its shadow root, the map's styles. They go first, so a page's own win. */
export function addStyles(element: HTMLElement): void {
  const root = element.getRootNode();
  const holder = root instanceof ShadowRoot ? root : element.ownerDocument.head;
  if (styled.has(holder)) return;
  styled.add(holder);
  const style = document.createElement("style");
  style.textContent = leafletCss + widgetsCss + mapCss + controlsCss;
  holder.prepend(style);
}
