import L from "leaflet";

export const DRAWN_COLOUR = "#ff2d95";

const PANE = "sketches";

export type Sketch = GeoJSON.Feature<GeoJSON.Point | GeoJSON.Polygon, { name: string; color?: string }>;

/** What the user has drawn on a map, or has clicked there to teach a classifier. */
export class Drawn {
  #features: readonly Sketch[] = [];
  #shown: boolean;
  #layer?: L.Layer;
  /** A map's picture holds only what is on a canvas. */
  readonly #renderer = L.canvas({ pane: PANE });

  constructor(
    readonly leaflet: L.Map,
    readonly changed: () => void,
    shown = true,
  ) {
    this.#shown = shown;
    // The editor ignores a click that a canvas has caught.
    (leaflet.getPane(PANE) ?? leaflet.createPane(PANE)).style.pointerEvents = "none";
  }

  get features(): readonly Sketch[] {
    return this.#features;
  }

  set features(features: readonly Sketch[]) {
    this.#features = features;
    this.#show();
  }

  set shown(shown: boolean) {
    this.#shown = shown;
    this.#show();
  }

  #show(): void {
    const usual = { renderer: this.#renderer, interactive: false, color: DRAWN_COLOUR, weight: 2, fillOpacity: 0.1 };
    const style = (one?: GeoJSON.Feature): L.PathOptions =>
      one?.properties?.color ? { ...usual, color: "#fff", fillColor: one.properties.color, fillOpacity: 1 } : usual;
    const pointToLayer = (_: unknown, at: L.LatLng): L.Layer => L.circleMarker(at, { ...usual, radius: 5 });
    this.#layer?.remove();
    this.#layer = L.geoJSON(this.#shown ? [...this.#features] : [], { style, pointToLayer }).addTo(this.leaflet);
    this.changed();
  }
}
