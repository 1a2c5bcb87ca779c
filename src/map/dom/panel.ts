import L from "leaflet";

/** Leaflet tells a panel's click by the target's parents, and a button that has removed itself has none. */
export function keepClicksFromMap(panel: HTMLElement): void {
  L.DomEvent.disableClickPropagation(panel);
  panel.addEventListener("click", (event) => event.stopPropagation());
}
