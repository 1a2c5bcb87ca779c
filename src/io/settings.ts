import { host } from "#host";

/** What `inter.configure` sets. Workers get a copy with each job. */
export interface Settings {
  /** The URL of the STAC catalogue behind "S2" and "DEM". */
  catalog?: string;
  /** The URL, ending in a slash, under which plain file names are looked up. */
  folder?: string;
  offline: boolean;
  /** How long a server may be silent, in seconds. */
  timeout: number;
  /** How many bytes of fetched blocks a browser keeps between visits. */
  cacheSize: number;
  /** How many requests this thread may have under way to one origin. The pool shares it out among its workers. */
  connections: number;
}

export const settings: Settings = {
  offline: host.startsOffline,
  timeout: 30,
  cacheSize: 256 * 2 ** 20,
  connections: 12,
};
