/* What "S2" means in any catalogue: fixed band names, and reflectance × 10,000 with no offset. */
import { type Band, indexOfBand } from "../operators/layout.ts";
import type { Scene, SceneBand } from "./scene.ts";

const reflectance = (name: string, common: string, brightest: number, role?: Band["role"]): Band => ({
  type: "uint16",
  name,
  aliases: [name.replace("B0", "B"), common],
  range: [0, brightest],
  role,
});

/** B8A comes after B12, so that every other band answers to its own number. */
export const S2_BANDS: Band[] = [
  reflectance("B01", "coastal", 2500),
  reflectance("B02", "blue", 2500, "blue"),
  reflectance("B03", "green", 2500, "green"),
  reflectance("B04", "red", 2500, "red"),
  reflectance("B05", "rededge1", 3500),
  reflectance("B06", "rededge2", 5000),
  reflectance("B07", "rededge3", 5000),
  reflectance("B08", "nir", 5000),
  reflectance("B09", "nir09", 5000),
  reflectance("B10", "cirrus", 500),
  reflectance("B11", "swir16", 5000),
  reflectance("B12", "swir22", 4000),
  reflectance("B8A", "nir08", 5000),
  { type: "uint8", name: "SCL", kind: "classes", range: [0, 11] } satisfies Band,
].map((band, i) => ({ ...band, number: i + 1 }));

/** The value that processing baseline 04.00 began to add. */
const ADDED = 1000;

/** The scene classes of defective pixels, cloud shadow, cloud of medium and high probability, and cirrus. */
export const CLOUD_CLASSES = [1, 3, 8, 9, 10];

export function asSentinel2(scene: Scene): Scene {
  const bands = new Map<string, SceneBand>();
  for (const band of scene.bands) {
    // The true-colour picture names the same bands, but holds 8-bit colours.
    if (band.aliases.includes("visual")) continue;
    const names = [band.name, ...band.aliases.toReversed()];
    const known = names.map((name) => S2_BANDS[indexOfBand({ bands: S2_BANDS }, name)]).find(Boolean);
    if (!known?.name || bands.has(known.name)) continue;
    const offset = known.kind ? 0 : offsetOf(scene, band);
    bands.set(known.name, {
      ...band,
      name: known.name,
      type: band.type ?? known.type,
      nodata: band.nodata ?? 0,
      offset,
    });
  }
  // Earth Search says of some scenes that it left the offset in, although it took it out. The darkest band tells.
  const doubtful = scene.properties["earthsearch:boa_offset_applied"] === false;
  const witness = doubtful ? (bands.get("B04") ?? bands.get("B02"))?.url : undefined;
  return { ...scene, bands: [...bands.values()].map((band) => ({ ...band, witness })) };
}

function offsetOf({ properties }: Scene, { stated }: SceneBand): number {
  // Earth Search removes the offset from the pixels, yet still states it for each band.
  if (properties["earthsearch:boa_offset_applied"] === true) return 0;
  if (stated.offset !== undefined) return Math.round(stated.offset / (stated.scale ?? 1));
  return Number(properties["s2:processing_baseline"] ?? properties["processing:version"]) >= 4 ? -ADDED : 0;
}
