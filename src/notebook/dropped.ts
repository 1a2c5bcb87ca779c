/* Stores rasters that come together, each with its sidecars. */

import { addFiles } from "../host/browser/store.ts";
import { findSidecars, isVrtName } from "../host/sidecar-names.ts";
import { decodeText } from "../io/bytes/read.ts";
import { escapeXml, unescapeXml } from "../io/formats/tiff/metadata.ts";
import { lastPart, webAddress } from "../io/formats/vrt/names.ts";
import { servedFiles } from "./served.ts";

const SOURCE = /(?<=<SourceFilename[^<>]*>)[^<]+/gi;

export const sidecarsAmong = (file: File, files: File[]): File[] => {
  const names = files.map(({ name }) => name);
  return findSidecars(file.name, names).map(([, name]) => files[names.indexOf(name)]);
};

/**
 * Returns the names of those that no VRT among them draws on. A file whose name is taken gets another, and its VRT is
 * made to follow it.
 */
export async function storeRasters(rasters: File[], files: File[]): Promise<string[]> {
  const stored = new Map<File, string>();
  const drawnOn = new Set<File>();
  // A stored file would hide a served one of its name.
  const served = (await servedFiles().catch(() => undefined))?.files.map(({ name }) => name);
  async function store(file: File): Promise<void> {
    if (stored.has(file)) return;
    stored.set(file, file.name);
    const text = isVrtName(file.name) ? decodeText(new Uint8Array(await file.arrayBuffer()), "windows-1252") : "";
    const names = new Map<string, string>();
    for (const written of new Set(text.match(SOURCE))) {
      const name = unescapeXml(written.trim());
      const source = webAddress(name) ? undefined : rasters.find((other) => other.name === lastPart(name));
      if (!source || source === file) continue;
      drawnOn.add(source);
      await store(source);
      const renamed = name.slice(0, -source.name.length) + stored.get(source);
      if (renamed !== name) names.set(written, escapeXml(renamed));
    }
    const own = names.size > 0 ? new File([text.replace(SOURCE, (old) => names.get(old) ?? old)], file.name) : file;
    stored.set(file, await addFiles([own, ...sidecarsAmong(file, files)], served));
  }
  for (const file of rasters) await store(file);
  return rasters.filter((file) => !drawnOn.has(file)).map((file) => stored.get(file) as string);
}
