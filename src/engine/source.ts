/* Opens a chain's source: learns its bands and where it lies, and reads no pixel. */
import { host } from "#host";
import type { FileAddress } from "../io/host.ts";
import { settings } from "../io/settings.ts";
import type { Resampling } from "../kernels/resample.ts";
import { bytesOf, isFloat, type PixelType } from "../kernels/samples.ts";
import type { Band, Layout } from "../operators/layout.ts";
import type { Asset, Mosaic } from "./mosaic.ts";
import { pool } from "./workers.ts";

export interface OpenSource {
  layout: Layout;
  /** The scenes that hold all the bands at these indices, and those bands as the mosaic gives them. */
  take(indices: number[], resampling: Resampling): Promise<{ bands: Band[]; mosaic: Mosaic }>;
}

export const sourceLayout = (name: string, bands: Band[]): Layout => ({ name, bands, style: { opacity: 255 } });

/** Labels and classes are never interpolated. */
export const resamplingOf = (band: Band, wanted: Resampling): Resampling => (band.kind ? "nearest" : wanted);

/** Interpolated values fall between whole numbers, and may fall on what was the nodata value. */
export function resampled(band: Band, resampling: Resampling): Band {
  if (resamplingOf(band, resampling) === "nearest") return band;
  const type: PixelType = isFloat(band.type) ? band.type : bytesOf(band.type) > 2 ? "float64" : "float32";
  return { ...band, type, nodata: undefined };
}

/** Bands that come from one file in the same way are read and warped together. */
export function mergeAssets(singles: Asset[]): Asset[] {
  const merged = new Map<string, Asset>();
  for (const asset of singles) {
    const key = [asset.file.key, asset.resampling, asset.offset, asset.nodata].join();
    const { bands = [], places = [] } = merged.get(key) ?? {};
    merged.set(key, { ...asset, bands: [...bands, ...asset.bands], places: [...places, ...asset.places] });
  }
  return [...merged.values()];
}

const blobKeys = new WeakMap<Blob, string>();
let blobCount = 0;

function blobAddress(name: string, blob: Blob): FileAddress {
  if (!blobKeys.has(blob)) blobKeys.set(blob, `blob ${++blobCount}`);
  return { name, key: blobKeys.get(blob) as string, at: blob };
}

export async function openFile(name: string, blob: Blob | undefined): Promise<OpenSource> {
  const file = blob ? blobAddress(name, blob) : await host.locate(name, settings.folder);
  const { type, nodata, colours, bounds, grid, ...info } = await pool.run("describe", file);
  const picture = type === "uint8" && info.bands[0].role === "red";
  const bands = info.bands.map(
    (band): Band => ({
      ...band,
      type,
      // In a picture only a pixel that is nodata in every band is invalid.
      nodata: picture ? undefined : (nodata ?? undefined),
      kind: colours ? "classes" : band.kind,
      colours,
      range: picture ? [0, 255] : undefined,
    }),
  );
  return {
    layout: sourceLayout(`"${name}"`, bands),
    async take(indices, wanted) {
      const assets = indices.map((index, place) => ({
        file,
        grid,
        bands: [index],
        places: [place],
        resampling: resamplingOf(bands[index], wanted),
        offset: 0,
      }));
      const taken = indices.map((i) => resampled(bands[i], wanted));
      return {
        bands: taken,
        mosaic: { scenes: [{ bounds, assets: mergeAssets(assets) }], types: taken.map((band) => band.type) },
      };
    },
  };
}
