/* Opens the files of a VRT as they are needed, and reads their values and masks as stored. */
import { messageOf, plural, quote, RasterbookError } from "../../../errors.ts";
import { type FileAddress, withSidecarsAt } from "../../../host/address.ts";
import { findSidecars } from "../../../host/sidecar-names.ts";
import type { PixelType, Samples } from "../../../kernels/samples.ts";
import type { Rect } from "../../../kernels/tiling.ts";
import type { Size } from "../../../raster/warp.ts";
import { Cache } from "../../../runtime/cache.ts";
import { locateSource } from "../../bytes/relay.ts";
import { type Blocks, levelsOf } from "../../image/blocks.ts";
import type { Stored } from "../../image/raster-file.ts";
import { withoutNodata } from "../../image/validity.ts";
import { withSidecars } from "../../sidecars/read.ts";
import type { Wanted } from "./draw.ts";
import { lastPart, locationOf, webAddress } from "./names.ts";
import { type Source, sourcesIn, type Vrt } from "./parse.ts";

/** A level of a VRT. */
export interface Drawn extends Blocks {
  draw?(wanted: Wanted, band: number): Promise<Samples>;
}

/** One band of one level. */
export interface Plane extends Size {
  type: PixelType;
  read(rect: Rect): Promise<Samples>;
  /** GDAL's mask band: 0 where a pixel is invalid, and mostly 255 elsewhere. Unset if all are valid. */
  readMask?(rect: Rect): Promise<Samples>;
  /** Set for a mask or an alpha band, which hides nothing beneath its zeros. */
  masksItself?: boolean;
  /** Set for a VRT, whose sources are resampled only once. */
  draw?(wanted: Wanted): Promise<Samples>;
}

/** What a source names, from its finest level to its coarsest. */
export interface Opened {
  planes: Plane[];
  nodata?: number;
  colours?: Uint32Array;
}

/** Reads a file of any format. */
export type ReadAny = (address: FileAddress) => Promise<Stored>;

const MOST_OPEN = 256;
const MOST_NESTED = 16;

export function maskByNodata(values: Samples, nodata: number | undefined): Uint8Array {
  return withoutNodata(null, values, nodata)?.map((valid) => 255 * valid) ?? new Uint8Array(values.length).fill(255);
}

function among(files: Map<string, Blob>, name: string): FileAddress {
  const addressOf = (wanted: string): FileAddress => {
    const at = files.get(wanted);
    if (!at) throw new Error("it was not given. Pass the VRT and its files together");
    return { name: wanted, key: wanted, at };
  };
  return withSidecarsAt(
    addressOf(name),
    findSidecars(name, [...files.keys()]).map(([kind, other]) => [kind, addressOf(other)]),
  );
}

async function openFile(
  location: string,
  name: string,
  vrt: FileAddress,
  readAny: ReadAny,
): Promise<(band: number) => Opened> {
  const { root = vrt.key, beside } = vrt;
  const found = beside && !webAddress(location) ? among(beside, location) : await locateSource(root, location);
  const within = [...(vrt.within ?? []), vrt.key];
  if (within.includes(found.key) || found.at === vrt.at) throw new Error("a VRT may not refer to itself");
  if (within.length > MOST_NESTED) throw new Error(`VRTs are nested past the limit of ${MOST_NESTED}`);
  const address = { ...found, name, root, beside, within };
  const stored = await withSidecars(await readAny(address), address);
  const { bands, colours } = stored;
  const levels = stored.levels.map(({ image, mask }) => ({
    image: levelsOf(image)[0],
    mask: mask && levelsOf(mask)[0],
    draw: (image as Drawn).draw,
    perBand: mask?.bandCount === bands.length,
  }));
  const last = bands.length - 1;
  const hasAlpha = [1, 3].includes(last) && bands[last].role === "alpha" && /^uint(8|16)/.test(levels[0].image.type);
  return (band) => {
    if (band > last) throw new Error(`band ${band + 1} is asked for, and it has ${plural(bands.length, "band")}`);
    const nodata = bands[band].nodata ?? stored.nodata ?? undefined;
    const planes = levels.map(({ image, mask, draw, perBand }): Plane => {
      const { width, height, type } = image;
      const plane: Plane = { width, height, type, read: (rect) => image.read(rect, band) };
      if (draw) plane.draw = (wanted) => draw(wanted, band);
      if (mask) {
        plane.readMask = async (rect) => (await mask.read(rect, perBand ? band : 0)).map((value) => value && 255);
      } else if (nodata !== undefined) {
        plane.readMask = async (rect) => maskByNodata(await plane.read(rect), nodata);
      } else if (hasAlpha && band < last) {
        plane.readMask = async (rect) =>
          (await image.read(rect, last)).map((value) => (type === "uint8" ? value : value && Math.max(1, value / 257)));
      } else if (bands[band].role === "alpha") {
        plane.masksItself = true;
      }
      return plane;
    });
    return { planes, nodata, colours };
  };
}

export const maskAsPlane = ({ width, height, readMask }: Plane): Plane => ({
  width,
  height,
  type: "uint8",
  masksItself: true,
  read: readMask ?? (async (rect) => new Uint8Array(rect.width * rect.height).fill(255)),
});

/** Hands a source to `use`, and names it in any failure. */
export type UseSource = <T>(source: Source, use: (opened: Opened) => T | Promise<T>) => Promise<T>;

/** Refuses at once a name that leads nowhere. */
export function sourcesAt(vrt: Vrt, address: FileAddress, readAny: ReadAny): UseSource {
  const locations = new Map(sourcesIn(vrt).map((source) => [source, locationOf(source, address.at)]));
  const names = new Map<string, string>();
  for (const [{ name }, location] of typeof address.at === "string" ? [] : locations) {
    if ((names.get(location) ?? name) !== name)
      throw new Error(`it has several sources named ${quote(lastPart(name))}. Open it from its folder`);
    names.set(location, name);
  }
  const files = new Cache<(band: number) => Opened>(MOST_OPEN, () => 1);
  return async (source, use) => {
    const { name, band, ofMask, skipped } = source;
    const location = locations.get(source) as string;
    try {
      const opened = (await files.load(location, () => openFile(location, name, address, readAny)))(band);
      const planes = opened.planes.slice(skipped);
      if (planes.length === 0) throw new Error(`it has no overview ${skipped - 1}`);
      return await use(ofMask ? { planes: planes.map(maskAsPlane) } : { ...opened, planes });
    } catch (cause) {
      if (cause instanceof RasterbookError) throw cause;
      throw new Error(`in its source ${quote(name.split("?")[0])}, ${messageOf(cause)}`, { cause });
    }
  };
}
