/* The calls of `inter` that work everywhere. */
import { host } from "#host";
import { forgetCatalogs } from "../catalog/collections.ts";
import { findPlace } from "../catalog/places.ts";
import { CHAIN_VERSION, type Source } from "../engine/chain.ts";
import { settings } from "../io/settings.ts";
import { isSidecarName } from "../io/sidecar-names.ts";
import { parseParam } from "../operators/calls.ts";
import { number } from "../operators/params.ts";
import type { Extent } from "../raster/bounds.ts";
import { checkKeys, checkText, refuse } from "./arguments.ts";
import { ImageCollection } from "./collection.ts";
import { chainFromJson } from "./json.ts";
import { ImageProcess } from "./process.ts";

export interface Configuration {
  /** A STAC API or static catalogue, whose `sentinel-2-l2a` and `dem` become "S2" and "DEM". A path too, in Node. */
  catalog?: string | URL | null;
  /** Where `loadLocalRaster` looks for a plain name. A path too, in Node. */
  folder?: string | URL | null;
  /** Allows no request beyond the page's own origin and loopback. */
  offline?: boolean;
  /** How long a server may be silent, in seconds. 30 at first. */
  timeout?: number;
  /** How many bytes of fetched blocks a browser keeps between visits. 256 MiB at first; 0 keeps none. */
  cacheSize?: number;
}

const addressOf = (what: string, given: string | URL): string =>
  host.toUrl(given instanceof URL ? given.href : checkText("configure", what, given));

function fileSource(file: string | URL | Blob | Iterable<File>): Source {
  if (file instanceof URL) return { type: "file", name: file.href };
  if (typeof file === "string" && file !== "") return { type: "file", name: file };
  const all = (typeof file === "object" && file !== null && Symbol.iterator in file ? [...file] : [file]) as File[];
  if (!all.every((one) => one instanceof Blob))
    refuse("loadLocalRaster", "the file", "a name, a path, a URL, a File or a Blob", file);
  const rasters = all.filter(({ name = "" }) => all.length === 1 || !isSidecarName(name));
  if (rasters.length !== 1)
    refuse(
      "loadLocalRaster",
      "a list",
      "one raster and its sidecars",
      all.map(({ name }) => name),
    );
  return {
    type: "file",
    name: rasters[0].name || "blob",
    blobs: [...rasters, ...all.filter((one) => one !== rasters[0])],
  };
}

export const fileChain = (file: string | URL | Blob | Iterable<File>): ImageProcess =>
  new ImageProcess({ version: CHAIN_VERSION, source: fileSource(file), steps: [] });

export const core = {
  /** "S2", "DEM", the built-in "SAMPLE" and "SAMPLE_DEM", a collection's id in the catalogue, or the address of a STAC document. */
  ImageCollection: (name: string): ImageCollection =>
    new ImageCollection({ name: checkText("ImageCollection", "the name", name), filters: [] }),

  /** Starts a chain on a raster: a stored file's name, a File, a Blob, a URL, a path in Node, or a list of a File and its sidecars. */
  loadLocalRaster: fileChain,

  /** Reads what `toJSON()` gave, as data or as text. */
  fromJSON: (json: unknown): ImageProcess => new ImageProcess(chainFromJson(json)),

  /** The extent of the largest place of a name, such as "Toulouse" or "Toulouse, FR". Works offline. */
  search: (name: string): Promise<Extent> => findPlace(name),

  /** Changes the settings that are given. `null` clears one. */
  configure(configuration: Configuration): void {
    checkKeys("configure", configuration, ["catalog", "folder", "offline", "timeout", "cacheSize"]);
    const { catalog, folder, offline, timeout = settings.timeout, cacheSize = settings.cacheSize } = configuration;
    if (offline !== undefined && typeof offline !== "boolean") refuse("configure", "offline", "true or false", offline);
    const next = { ...settings, offline: offline ?? settings.offline };
    next.timeout = parseParam("configure", number("timeout", "", { min: 0.01, max: 86_400 }), timeout);
    next.cacheSize = parseParam("configure", number("cacheSize", "", { min: 0 }), cacheSize);
    if (catalog !== undefined) next.catalog = catalog === null ? undefined : addressOf("catalog", catalog);
    if (folder !== undefined)
      next.folder = folder === null ? undefined : addressOf("folder", folder).replace(/\/?$/, "/");
    Object.assign(settings, next);
    if (catalog !== undefined) forgetCatalogs();
  },
};
