import { host } from "#host";

/** What `inter.configure` sets. Workers get a copy with each job. */
export interface Settings {
  /** The URL of the STAC catalogue behind "S2" and "DEM". */
  catalog?: string;
  /** The URL, ending in a slash, under which plain file names are looked up. */
  folder?: string;
  offline: boolean;
}

export const settings: Settings = { offline: host.startsOffline };
