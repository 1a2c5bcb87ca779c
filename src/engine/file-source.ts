/* Opens one file as a source. */
import { host } from "#host";
import { type FileAddress, withSidecarsAt } from "../io/host.ts";
import { settings } from "../io/settings.ts";
import { findSidecars, type SidecarKind } from "../io/sidecar-names.ts";
import type { Band } from "../operators/layout.ts";
import type { FileSource } from "./chain.ts";
import { mergeAssets, type OpenSource, resampled, resamplingOf, sourceLayout } from "./source.ts";
import { pool } from "./workers.ts";

const blobKeys = new WeakMap<Blob, string>();
let blobCount = 0;

function blobAddress(name: string, blob: Blob): FileAddress {
  if (!blobKeys.has(blob)) blobKeys.set(blob, `blob ${++blobCount}`);
  return { name, key: blobKeys.get(blob) as string, at: blob };
}

async function addressOf({ name, blobs }: FileSource, trusting: boolean): Promise<FileAddress> {
  if (blobs) {
    const others = new Map(blobs.slice(1).map((blob) => [(blob as File).name, blob]));
    const sidecars = findSidecars(name, [...others.keys()]).map(([kind, other]): [SidecarKind, FileAddress] => [
      kind,
      blobAddress(other, others.get(other) as Blob),
    ]);
    return withSidecarsAt(blobAddress(name, blobs[0]), sidecars);
  }
  const file = await host.locate(name, settings.folder);
  if (file.sidecars) return file;
  // Every worker must read the same state of a file on the web.
  const version = await pool.run("version", { file, trusting });
  return { ...file, version, key: `${file.key} ${version}` };
}

/** With `trusting`, a file on the web is taken as unchanged for as long as its server said that it may be. */
export async function openFile(source: FileSource, trusting: boolean): Promise<OpenSource> {
  const address = await addressOf(source, trusting);
  const view = { grid: source.laidOn };
  const file = { ...address, view, key: `${address.key} ${JSON.stringify(view)}` };
  const { type, nodata, colours, range, bounds, grid, warning, ...info } = await pool.run("describe", file);
  const picture = type === "uint8" && info.bands[0].role === "red";
  const bands = info.bands.map(
    (band): Band => ({
      ...band,
      type,
      nodata: nodata ?? undefined,
      kind: colours ? "classes" : band.kind,
      colours,
      range: colours ? undefined : (range ?? (picture ? [0, 255] : undefined)),
    }),
  );
  return {
    layout: sourceLayout(`"${source.name.split("?")[0]}"`, bands),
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
      const mosaic = {
        scenes: [{ bounds, assets: mergeAssets(assets) }],
        types: taken.map((band) => band.type),
        lone: true,
      };
      return { bands: taken, mosaic, unplaced: grid.crs ? undefined : grid, warning };
    },
  };
}
