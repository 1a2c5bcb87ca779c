/* Opens a collection as a source: the mosaic of the scenes that its query keeps. */
import { collectionNamed } from "../catalog/collections.ts";
import type { Scene, SceneBand } from "../catalog/scene.ts";
import { selectForMosaic } from "../catalog/select.ts";
import { CLOUD_CLASSES } from "../catalog/sentinel2.ts";
import { plural, RasterbookError } from "../errors.ts";
import { type FileAddress, urlAddress } from "../io/host.ts";
import type { Composite } from "../kernels/composite.ts";
import type { Resampling } from "../kernels/resample.ts";
import { commonType, isFloat, type PixelType, rangeOf, typeHolding } from "../kernels/samples.ts";
import { type Band, withoutNodata } from "../operators/layout.ts";
import type { Asset } from "./assets.ts";
import type { CollectionSource } from "./chain.ts";
import type { SceneAssets } from "./mosaic.ts";
import { mayBeClasses, mergeAssets, type OpenSource, resampled, resamplingOf, sourceLayout } from "./source.ts";
import { pool } from "./workers.ts";

const bandIn = (scene: Scene, name: string | undefined): SceneBand | undefined =>
  scene.bands.find((band) => band.name === name);

const addressOf = (url: string, tokens: string | undefined): FileAddress => ({
  ...urlAddress(url),
  sidecars: [],
  tokens,
});

export async function openCollection(source: CollectionSource): Promise<OpenSource> {
  const { name, composite, maskClouds } = source;
  const { scenes, search } = await selectForMosaic(source);
  const { bands: fixed, anywhere } = collectionNamed(name);
  // Scenes that are not yet known may have any of the collection's bands.
  const bands = (search && fixed) || bandsOf(scenes, fixed);
  const subject = search
    ? "a live catalogue"
    : scenes.length === 1
      ? `the scene ${scenes[0].id}`
      : `the ${plural(scenes.length, "scene")} kept`;
  if (bands.length === 0) throw new RasterbookError("CatalogError", `${name} has no raster band in ${subject}.`);
  return {
    layout: sourceLayout(`${name} (${subject})`, compositeBands(bands, composite)),
    async take(indices, resampling) {
      const wanted = indices.map((index) => bands[index]);
      const needed = [...wanted.map((band) => band.name), ...(maskClouds ? ["SCL"] : [])];
      const holding = (all: Scene[]): Scene[] => all.filter((scene) => needed.every((band) => bandIn(scene, band)));
      const holders = holding(scenes);
      if (holders.length === 0) {
        const advice =
          maskClouds && !scenes.some((scene) => bandIn(scene, "SCL"))
            ? "maskClouds needs Sentinel-2's SCL band."
            : "Pick some with bands().";
        throw new RasterbookError("BandError", `No one scene of ${name} has all of ${needed.join(", ")}. ${advice}`);
      }
      const settled = wanted.map(async (band) => {
        const found = await settle(
          band,
          holders.map((scene) => bandIn(scene, band.name) as SceneBand),
        );
        return resampled(search && anywhere && !band.kind ? { ...found, ...anywhere } : found, resampling);
      });
      const read = await Promise.all(settled);
      const given = compositeBands(read, composite);
      const assetsOf = (all: Scene[]): SceneAssets[] =>
        holding(all).map((scene) => sceneAssets(scene, wanted, resampling, maskClouds));
      const typesOf = (all: Band[]): PixelType[] => all.map((band) => band.type);
      return {
        bands: given,
        mosaic: {
          scenes: assetsOf(holders),
          types: typesOf(read),
          composite: composite && { method: composite, types: typesOf(given) },
        },
        search: search && { key: JSON.stringify(source), scenesOver: async (box) => assetsOf(await search(box)) },
      };
    },
  };
}

function sceneAssets(scene: Scene, wanted: Band[], resampling: Resampling, maskClouds?: boolean): SceneAssets {
  const assetOf = (name: string | undefined, place: number, method: Resampling): Asset => {
    const { url, tokens, index, offset, witness, nodata, grid } = bandIn(scene, name) as SceneBand;
    return {
      file: addressOf(url, tokens),
      bands: [index],
      places: [place],
      resampling: method,
      unblended: name === "SCL" || mayBeClasses(wanted[place], method),
      offset,
      witness: witness ? addressOf(witness, tokens) : undefined,
      nodata,
      grid,
    };
  };
  return {
    bounds: scene.bounds,
    time: scene.period?.[0],
    assets: mergeAssets(wanted.map((band, place) => assetOf(band.name, place, resamplingOf(band, resampling)))),
    screen: maskClouds ? { asset: assetOf("SCL", 0, "nearest"), hidden: CLOUD_CLASSES } : undefined,
  };
}

/** What a composite makes of each band. */
export function compositeBands(bands: Band[], method: Composite | undefined): Band[] {
  return bands.map((band): Band => {
    const { name, aliases, number, type } = band;
    if (method === "count") return { name, aliases, number, type: "uint16", nodata: 0, scheme: "viridis" };
    return method === "median" || method === "mean"
      ? { ...withoutNodata(band), type: commonType(["float32", type]), kind: undefined }
      : band;
  });
}

/** Every band that some scene has. Their types are settled only for the bands that are read. */
function bandsOf(scenes: Scene[], fixed: Band[] | undefined): Band[] {
  const found = new Map<string, Band>();
  for (const { name, aliases, stated } of scenes.flatMap((scene) => scene.bands)) {
    const role = (["red", "green", "blue"] as const).find((colour) => colour === name || aliases.includes(colour));
    if (!found.has(name)) found.set(name, { type: "float64", name, aliases, role, ...stated });
  }
  return fixed?.filter((band) => found.has(band.name as string)) ?? [...found.values()];
}

/** The type of the first few files that answers. */
async function probeType(untyped: SceneBand[]): Promise<PixelType | undefined> {
  const probe = async (i: number): Promise<PixelType> => {
    const { url, tokens } = untyped[i];
    return pool.run("describe", addressOf(url, tokens)).then(
      ({ type }) => type,
      (error) => (i < 2 && untyped[i + 1] ? probe(i + 1) : Promise.reject(error)),
    );
  };
  return untyped.length > 0 ? probe(0) : undefined;
}

/** A type that holds the band's values in every scene, and a value that none of them has, if there is one. */
async function settle(band: Band, inScenes: SceneBand[]): Promise<Band> {
  const probed = await probeType(inScenes.filter(({ type }) => !type));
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
