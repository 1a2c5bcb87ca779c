/* What `rasterbook serve` tells the page. */
import { host } from "#host";
import { readJson } from "../io/bytes/read.ts";

export const served = (name: string): string | undefined =>
  document.querySelector<HTMLMetaElement>(`meta[name="rasterbook-${name}"]`)?.content;

export interface Listing {
  files: { name: string; size: number }[];
  /** False if the folder holds more than was looked at. */
  whole: boolean;
}

/** The rasters and notebooks in the served folder, if there is one. */
export async function servedFiles(): Promise<Listing | undefined> {
  const address = served("listing");
  return address ? ((await readJson(host.toUrl(address))) as Listing) : undefined;
}

export const addressOfServed = (name: string): string =>
  host.toUrl(served("folder") + name.split("/").map(encodeURIComponent).join("/"));
