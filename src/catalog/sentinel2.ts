/* What holds of Sentinel-2's products in any catalogue, and what "S2" means: fixed band names, and reflectance × 10,000. */
import { type Band, indexOfBand } from "../definition/layout.ts";
import type { Claims, Units } from "./coding.ts";
import type { Scene, SceneBand } from "./scene.ts";

export const S2_UNITS: Units = { scale: 1e-4, offset: 0 };

const reflectance = (name: string, common: string, brightest: number, role?: Band["role"]): Band => ({
  type: "uint16",
  name,
  aliases: [name.replace("B0", "B"), common],
  range: [0, brightest],
  gamma: 1.6,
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

/** Processing baseline 04.00 began to add 1,000 to the stored values. */
const OFFSET = -0.1;
const FIRST_WITH_OFFSET = Date.UTC(2022, 0, 25);
const NO_BASELINE =
  "Neither a processing baseline nor an offset is stated, so the 1,000 that Sentinel-2 has added since 25 January 2022 is not taken off.";
const FLAG = "earthsearch:boa_offset_applied";

/** The platform alone does not tell: products that are made from Sentinel-2's name it too. */
export const isSentinel2 = ({ id, collection = "", properties }: Scene): boolean =>
  (properties[FLAG] ?? properties["s2:processing_baseline"]) !== undefined ||
  /^S2MSI/.test(String(properties["s2:product_type"] ?? properties["product:type"])) ||
  /^S2[A-D]_(MSIL(1C|2A)_|\w*_L(1C|2A)$)/.test(id) ||
  /^sentinel-(2|s2)-(pre-)?(c1-)?l(1c|2a)(-cogs)?$/i.test(collection);

/** The true-colour picture names the same bands, but holds 8-bit colours. */
const knownAs = ({ picture, name, key, common }: SceneBand): Band | undefined =>
  (picture ? [] : [name, key.replace(/_\d+m$/, ""), common ?? ""])
    .map((one) => S2_BANDS[indexOfBand({ bands: S2_BANDS }, one)])
    .find(Boolean);

/** The scene, with each band's other names, and what its values truly stand for. */
export function withSentinel2Rules(scene: Scene): Scene {
  const fileOf = (name: string): SceneBand | undefined => scene.bands.find((band) => knownAs(band)?.name === name);
  // Earth Search says of some scenes that it left the offset in, although it took it out. The darkest band tells.
  const witness =
    scene.properties[FLAG] === false ? (fileOf("B04") ?? fileOf("B02") ?? scene.bands.find(isReflectance)) : undefined;
  const bands = scene.bands.map((band): SceneBand => {
    const known = knownAs(band);
    if (!known) return /^(aot|wvp)/i.test(band.key) ? { ...band, implied: { scale: 1e-3, nodata: 0 } } : band;
    const aliases = [...band.aliases, known.name as string, ...(known.aliases ?? [])];
    if (known.kind) return { ...band, aliases, implied: { type: known.type, nodata: 0 } };
    return { ...band, aliases, common: known.aliases?.[1], ...reflectanceIn(scene, band), witness };
  });
  return { ...scene, bands };
}

function isReflectance(band: SceneBand): boolean {
  return knownAs(band)?.type === "uint16";
}

function reflectanceIn({ id, properties, time = 0 }: Scene, { stated }: SceneBand): Claims & { doubt?: string } {
  const baseline =
    properties["s2:processing_baseline"] ??
    properties["processing:version"] ??
    Number(/_N(\d{4})_/.exec(id)?.[1]) / 100;
  const isUnknown = !(Number(baseline) > 0) && stated.offset === undefined && properties[FLAG] !== true;
  return {
    doubt: isUnknown && /S2[A-D]_/.test(id) && time >= FIRST_WITH_OFFSET ? NO_BASELINE : undefined,
    stated: {
      ...stated,
      // A scale of 1 or more on whole numbers does not lead to reflectance.
      scale: (stated.scale ?? 1) < 1 || stated.type?.startsWith("float") ? stated.scale : undefined,
      // Earth Search removes the offset from the pixels, yet still states it for each band.
      offset: properties[FLAG] === true ? 0 : stated.offset,
    },
    implied: { type: "uint16", nodata: 0, scale: S2_UNITS.scale, offset: Number(baseline) >= 4 ? OFFSET : 0 },
  };
}

/** The scene with just the bands of "S2", under their names there. */
export function asSentinel2(scene: Scene): Scene {
  const bands = new Map<string, SceneBand>();
  for (const band of withSentinel2Rules(scene).bands) {
    const name = knownAs(band)?.name;
    if (name && !bands.has(name)) bands.set(name, { ...band, name });
  }
  return { ...scene, bands: [...bands.values()] };
}
