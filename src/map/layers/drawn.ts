import L from "leaflet";

export const DRAWN_COLOUR = "#ff2d95";

export type Sketch = GeoJSON.Feature<GeoJSON.Point | GeoJSON.Polygon, { name: string }>;

/** What the user has drawn on a map. */
export class Drawn {
  #features: readonly Sketch[] = [];
  #editing = false;
  #layer?: L.Layer;
  /** A map's picture holds only what is on a canvas. */
  readonly #renderer = L.canvas();

  constructor(
    readonly leaflet: L.Map,
    readonly changed: () => void,
  ) {}

  get features(): readonly Sketch[] {
    return this.#features;
  }

  set features(features: readonly Sketch[]) {
    this.#features = features;
    this.#show();
  }

  /** While it is set, the editor shows them. */
  set editing(editing: boolean) {
    this.#editing = editing;
    this.#show();
  }

  #show(): void {
    const style = { renderer: this.#renderer, interactive: false, color: DRAWN_COLOUR, weight: 2, fillOpacity: 0.1 };
    const pointToLayer = (_: unknown, at: L.LatLng): L.Layer => L.circleMarker(at, { ...style, radius: 5 });
    this.#layer?.remove();
    this.#layer = L.geoJSON(this.#editing ? [] : [...this.#features], { style, pointToLayer }).addTo(this.leaflet);
    this.changed();
  }
}
