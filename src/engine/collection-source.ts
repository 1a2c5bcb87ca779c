/* Opens a collection as a source: the mosaic of the scenes that its query keeps. */
import { collectionNamed } from "../catalog/collections.ts";
import { type Query, selectSome } from "../catalog/query.ts";
import type { Scene, SceneBand } from "../catalog/scene.ts";
import { plural, RasterbookError } from "../errors.ts";
import { urlAddress } from "../io/host.ts";
import type { Composite } from "../kernels/composite.ts";
import { commonType, isFloat, type PixelType, rangeOf, typeHolding } from "../kernels/samples.ts";
import type { Band } from "../operators/layout.ts";
import { mergeAssets, type OpenSource, resampled, resamplingOf, sourceLayout } from "./source.ts";
import { pool } from "./workers.ts";

export async function openCollection(query: Query & { composite?: Composite }): Promise<OpenSource> {
  const scenes = await selectSome(query);
  const bands = bandsOf(scenes, collectionNamed(query.name).bands);
  const subject = scenes.length === 1 ? `the scene ${scenes[0].id}` : `the ${plural(scenes.length, "scene")} kept`;
  if (bands.length === 0) throw new RasterbookError("CatalogError", `${query.name} has no GeoTIFF band in ${subject}.`);
  return {
    layout: sourceLayout(`${query.name} (${subject})`, compositeBands(bands, query.composite)),
    async take(indices, resampling) {
      const wanted = indices.map((index) => bands[index]);
      const holders = scenes
        .map((scene) => ({
          scene,
          held: wanted.flatMap(({ name }) => scene.bands.find((band) => band.name === name) ?? []),
        }))
        .filter(({ held }) => held.length === wanted.length);
      if (holders.length === 0) {
        const names = wanted.map((band) => band.name).join(", ");
        throw new RasterbookError(
          "BandError",
          `No one scene of ${query.name} has all of ${names}. Pick some with bands().`,
        );
      }
      const settled = wanted.map((band, place) =>
        settle(
          band,
          holders.map(({ held }) => held[place]),
        ),
      );
      const read = (await Promise.all(settled)).map((band) => resampled(band, resampling));
      const given = compositeBands(read, query.composite);
      const mosaic = {
        types: read.map((band) => band.type),
        composite: query.composite && { method: query.composite, types: given.map((band) => band.type) },
        scenes: holders.map(({ scene, held }) => ({
          bounds: scene.bounds,
          time: scene.period?.[0],
          assets: mergeAssets(
            held.map(({ url, index, offset, nodata, grid }, place) => ({
              file: urlAddress(url),
              bands: [index],
              places: [place],
              resampling: resamplingOf(wanted[place], resampling),
              offset,
              nodata,
              grid,
            })),
          ),
        })),
      };
      return { bands: given, mosaic };
    },
  };
}

/** What a composite makes of each band. */
export function compositeBands(bands: Band[], method: Composite | undefined): Band[] {
  return bands.map((band): Band => {
    const { name, aliases, number, type } = band;
    if (method === "count") return { name, aliases, number, type: "uint16", nodata: 0, scheme: "viridis" };
    return method === "median" || method === "mean"
      ? { ...band, type: commonType(["float32", type]), nodata: undefined, kind: undefined }
      : band;
  });
}

/** Every band that some scene has. Their types are settled only for the bands that are read. */
function bandsOf(scenes: Scene[], fixed: Band[] | undefined): Band[] {
  const found = new Map<string, Band>();
  for (const { name, aliases } of scenes.flatMap((scene) => scene.bands)) {
    const role = (["red", "green", "blue"] as const).find((colour) => colour === name || aliases.includes(colour));
    if (!found.has(name)) found.set(name, { type: "float64", name, aliases, role });
  }
  return fixed?.filter((band) => found.has(band.name as string)) ?? [...found.values()];
}

/** A type that holds the band's values in every scene, and a value that none of them has, if there is one. */
async function settle(band: Band, inScenes: SceneBand[]): Promise<Band> {
  const untyped = inScenes.find(({ type }) => !type);
  const probed = untyped && (await pool.run("describe", urlAddress(untyped.url))).type;
  const stored = inScenes.map(({ type }) => type ?? (probed as PixelType));
  if (inScenes.every(({ offset }) => offset === 0) || stored.some(isFloat)) {
    const { nodata } = inScenes[0];
    const shared = inScenes.every((other) => other.nodata === nodata && other.offset === 0);
    return { ...band, type: commonType(stored), nodata: shared ? nodata : undefined };
  }
  // The type must hold each value both before and after its offset.
  const ends = stored.flatMap((type, i) => rangeOf(type).flatMap((end) => [end, end + inScenes[i].offset]));
  const [min, max] = [ends.reduce((a, b) => Math.min(a, b)), ends.reduce((a, b) => Math.max(a, b))];
  const type = typeHolding(min, max);
  return { ...band, type, nodata: rangeOf(type)[0] < min ? rangeOf(type)[0] : undefined };
}
