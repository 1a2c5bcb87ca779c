/* The calls of `inter` that work everywhere. */
import { host } from "#host";
import { forgetCatalogs } from "../catalog/collections.ts";
import { findPlace } from "../catalog/places.ts";
import { CHAIN_VERSION, type Source } from "../engine/chain.ts";
import { settings } from "../io/settings.ts";
import type { Extent } from "../raster/bounds.ts";
import { checkKeys, checkText, refuse } from "./arguments.ts";
import { ImageCollection } from "./collection.ts";
import { chainFromJson } from "./json.ts";
import { ImageProcess } from "./process.ts";

export interface Configuration {
  /** A static STAC catalogue, whose `sentinel-2-l2a` and `dem` become "S2" and "DEM". A path too, in Node. */
  catalog?: string | URL | null;
  /** Where `loadLocalRaster` looks for a plain name. A path too, in Node. */
  folder?: string | URL | null;
  /** Allows no request beyond the page's own origin and loopback. */
  offline?: boolean;
}

const addressOf = (what: string, given: string | URL): string =>
  host.toUrl(given instanceof URL ? given.href : checkText("configure", what, given));

function fileSource(file: string | URL | Blob): Source {
  if (file instanceof Blob) return { type: "file", name: (file as File).name || "blob", blob: file };
  if (file instanceof URL) return { type: "file", name: file.href };
  return typeof file === "string" && file !== ""
    ? { type: "file", name: file }
    : refuse("loadLocalRaster", "the file", "a name, a path, a URL, a File or a Blob", file);
}

export const core = {
  /** "S2", "DEM", the built-in "SAMPLE" and "SAMPLE_DEM", or a collection's id in the configured catalogue. */
  ImageCollection: (name: string): ImageCollection =>
    new ImageCollection({ name: checkText("ImageCollection", "the name", name), filters: [] }),

  /** Starts a chain on a raster: a stored file's name, a File, a Blob, a URL, or in Node a path. */
  loadLocalRaster: (file: string | URL | Blob): ImageProcess =>
    new ImageProcess({ version: CHAIN_VERSION, source: fileSource(file), steps: [] }),

  /** Reads what `toJSON()` gave, as data or as text. */
  fromJSON: (json: unknown): ImageProcess => new ImageProcess(chainFromJson(json)),

  /** The extent of the largest place of a name, such as "Toulouse" or "Toulouse, FR". Works offline. */
  search: (name: string): Promise<Extent> => findPlace(name),

  /** Changes the settings that are given. `null` clears one. */
  configure(configuration: Configuration): void {
    checkKeys("configure", configuration, ["catalog", "folder", "offline"]);
    const { catalog, folder, offline } = configuration;
    if (offline !== undefined && typeof offline !== "boolean") refuse("configure", "offline", "true or false", offline);
    const next = { ...settings, offline: offline ?? settings.offline };
    if (catalog !== undefined) next.catalog = catalog === null ? undefined : addressOf("catalog", catalog);
    if (folder !== undefined)
      next.folder = folder === null ? undefined : addressOf("folder", folder).replace(/\/?$/, "/");
    Object.assign(settings, next);
    if (catalog !== undefined) forgetCatalogs();
  },
};
