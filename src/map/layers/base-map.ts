/* What lies under the layers: tiles from a server, over country outlines that are all that shows offline. */
import L from "leaflet";
import { quote, RasterbookError } from "../../errors.ts";
import { isNearby } from "../../host/network.ts";
import { MAX_ZOOM } from "../../raster/grid.ts";
import { settings } from "../../runtime/settings.ts";
import { h } from "../dom/dom.ts";
import { OutlineLayer } from "./outlines.ts";

interface Server {
  address: string;
  /** As HTML. */
  attribution?: string;
  maxNativeZoom?: number;
}

const OSM = '© <a href="https://www.openstreetmap.org/copyright">OpenStreetMap</a> contributors';

export const BASE_MAPS = new Map<string, { title: string; server?: Server }>([
  [
    "streets",
    {
      title: "OpenStreetMap",
      server: { address: "https://tile.openstreetmap.org/{z}/{x}/{y}.png", attribution: OSM, maxNativeZoom: 19 },
    },
  ],
  [
    "topographic",
    {
      title: "OpenTopoMap",
      server: {
        address: "https://{s}.tile.opentopomap.org/{z}/{x}/{y}.png",
        attribution: `${OSM}, SRTM; style © <a href="https://opentopomap.org">OpenTopoMap</a> (CC BY-SA)`,
        maxNativeZoom: 17,
      },
    },
  ],
  ["outlines", { title: "Country outlines" }],
  ["none", { title: "None" }],
]);

const urlOf = ({ address }: Server): URL => new URL(address.replace(/\{[^}]*\}/g, "0"), document.baseURI);

/** Throws unless it is one of the names, or the address of tiles. */
export function serverOf(choice: string): Server | undefined {
  if (BASE_MAPS.has(choice)) return BASE_MAPS.get(choice)?.server;
  const address = String(choice)
    .trim()
    .replace(/%7B(-?\w)%7D/gi, "{$1}");
  const parts = new Set(address.match(/\{[^}]*\}/g)?.map((part) => part.replace("-y", "y")));
  const fits =
    [...parts]
      .filter((part) => part !== "{s}" && part !== "{r}")
      .sort()
      .join("") === "{x}{y}{z}";
  const url = fits && URL.canParse(address.replace(/\{[^}]*\}/g, "0"), document.baseURI) && urlOf({ address });
  if (url && /^https?:$/.test(url.protocol)) return { address, attribution: h("span", {}, url.host).innerHTML };
  throw new RasterbookError(
    "ArgumentError",
    `A base map is ${[...BASE_MAPS.keys()].map(quote).join(", ")}, or an address with {z}, {x} and {y}, not ${quote(choice)}.`,
  );
}

const isAllowed = (server: Server): boolean => !settings.offline || isNearby(urlOf(server));

class ServedLayer extends L.TileLayer {
  constructor(readonly server: Server) {
    const { address, ...options } = server;
    // The tile servers refuse a request that does not say which site it comes from.
    super(address, { ...options, maxZoom: MAX_ZOOM, referrerPolicy: "strict-origin-when-cross-origin" });
  }

  override createTile(coords: L.Coords, done: L.DoneCallback): HTMLElement {
    if (isAllowed(this.server)) return super.createTile(coords, done);
    // Offline mode began after the map was made.
    queueMicrotask(() => this.remove());
    return document.createElement("img");
  }
}

export interface BaseMapHost {
  leaflet: L.Map;
  signal: AbortSignal;
  track(work: Promise<unknown>): void;
  changed(): void;
}

export class BaseMap {
  readonly #outlines: OutlineLayer;
  #served?: ServedLayer;
  #choice = "";
  #tiles = { loaded: false, failed: false };

  constructor(
    readonly host: BaseMapHost,
    choice: string,
  ) {
    const { signal } = host;
    this.#outlines = new OutlineLayer((work) => host.track(work));
    this.choice = choice;
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => this.#outlines.redraw(), { signal });
    signal.addEventListener("abort", () => [this.#outlines.remove(), this.#served?.remove()]);
  }

  get choice(): string {
    return this.#choice;
  }

  set choice(choice: string) {
    const { leaflet, signal } = this.host;
    const server = serverOf(choice);
    const served = server && new ServedLayer(server);
    const tiles = { loaded: false, failed: false };
    const hear = (outcome: keyof typeof tiles) => (): void => {
      tiles[outcome] = true;
      this.host.changed();
    };
    served?.once("tileload", hear("loaded")).once("tileerror", hear("failed"));
    this.#served?.remove();
    [this.#choice, this.#served, this.#tiles] = [choice, served, tiles];
    if (choice === "none") this.#outlines.remove();
    else this.#outlines.addTo(leaflet);
    // A `configure({ offline: true })` straight after the map is made still comes in time.
    queueMicrotask(() => {
      if (served && served === this.#served && isAllowed(served.server) && !signal.aborted) served.addTo(leaflet);
    });
    this.host.changed();
  }

  /** Why the chosen tiles do not show. */
  get trouble(): string | undefined {
    const server = this.#served?.server;
    if (server && !isAllowed(server))
      return `Offline mode allows no request to ${urlOf(server).host.replace(/^0\./, "")}.`;
    return this.#tiles.failed && !this.#tiles.loaded ? "The base map's address gives no tiles here." : undefined;
  }
}
