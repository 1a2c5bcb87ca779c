/* Which scenes a collection's name stands for. */
import { host } from "#host";
import { quote, RasterbookError } from "../errors.ts";
import { Cache } from "../io/cache.ts";
import { settings } from "../io/settings.ts";
import type { Band } from "../operators/layout.ts";
import { readScene, type Scene } from "./scene.ts";
import { asSentinel2, S2_BANDS } from "./sentinel2.ts";
import { readCollection } from "./static.ts";

interface Collection {
  /** Its id in the catalogue. */
  id: string;
  sample?: boolean;
  /** Its bands, where they are the same in every catalogue. */
  bands?: Band[];
  adapt?(scene: Scene): Scene;
}

const ELEVATION: Band = { type: "float32", name: "elevation", aliases: ["data"], scheme: "dem" };

/** The ranges take off the haze, which is strongest in the blue. */
const SAMPLE_BANDS: Band[] = [
  { type: "uint16", name: "B2", aliases: ["B02"], role: "blue", range: [450, 980] },
  { type: "uint16", name: "B3", aliases: ["B03"], role: "green", range: [250, 780] },
  { type: "uint16", name: "B4", aliases: ["B04"], role: "red", range: [120, 780] },
];

function asElevation(scene: Scene): Scene {
  const named = scene.bands.find(({ aliases }) => aliases.includes("data") || aliases.includes("elevation"));
  return {
    ...scene,
    bands: (named ? [named] : scene.bands.slice(0, 1)).map((band) => ({ ...band, name: "elevation" })),
  };
}

const KNOWN = new Map<string, Collection>([
  ["S2", { id: "sentinel-2-l2a", bands: S2_BANDS, adapt: asSentinel2 }],
  ["DEM", { id: "dem", bands: [ELEVATION], adapt: asElevation }],
  ["SAMPLE", { id: "landsat-8", sample: true, bands: SAMPLE_BANDS }],
  ["SAMPLE_DEM", { id: "dem", sample: true, bands: [ELEVATION], adapt: asElevation }],
]);

export const COLLECTION_NAMES = [...KNOWN.keys()];

/** Any name but the known ones is an id in the configured catalogue. */
export const collectionNamed = (name: string): Collection => KNOWN.get(name) ?? { id: name };

const MOST_COLLECTIONS = 16;
let loaded = new Cache<Scene[]>(MOST_COLLECTIONS, () => 1);

export function forgetCatalogs(): void {
  loaded = new Cache(MOST_COLLECTIONS, () => 1);
}

/** In the catalogue's order. */
export async function scenesOf(name: string): Promise<Scene[]> {
  const { id, sample, adapt = (scene: Scene): Scene => scene } = collectionNamed(name);
  const catalog = sample ? host.sampleCatalog : settings.catalog;
  if (!catalog) {
    throw new RasterbookError(
      "CatalogError",
      `No catalogue is set for the collection ${quote(name)}. Call inter.configure({ catalog }), or use "SAMPLE" or "SAMPLE_DEM".`,
    );
  }
  return loaded.load(`${name} ${catalog}`, async () =>
    (await readCollection(catalog, id)).map((item) => adapt(readScene(item))),
  );
}
