import { quote, RasterbookError } from "../errors.ts";
import type { Range } from "../kernels/paint.ts";
import { commonType, type PixelType } from "../kernels/samples.ts";
import type { CustomScheme } from "./colours.ts";

/** What is known of a band before any pixel is read. */
export interface Band {
  type: PixelType;
  name?: string;
  aliases?: string[];
  /** The number that the band answers to, where that is not its place in the list. */
  number?: number;
  /** A value that no valid pixel has, for files to mark the invalid ones with. */
  nodata?: number;
  /** What the source holds in every invalid pixel. Comparing the band with it finds them. */
  gapValue?: number;
  /** Labels each name one segment; a class may be anywhere. Other bands hold measurements. */
  kind?: "labels" | "classes";
  role?: "red" | "green" | "blue" | "alpha";
  /** What turns a stored value into a physical one. */
  scale?: number;
  offset?: number;
  /** Of the physical value, as its file names it. */
  unit?: string;
  /** How the band shows if the chain does not say. */
  range?: Range;
  /** Above 1, it lifts the shadows of a picture in three colours. */
  gamma?: number;
  scheme?: string;
  colours?: Uint32Array;
  /** What a legend calls each whole value from 0. */
  classes?: string[];
}

/** How the chain asks to be shown. */
export interface Style {
  scheme?: string | CustomScheme;
  range?: Range;
  opacity: number;
}

/** What a chain gives at one of its steps, pixels aside. */
export interface Layout {
  /** What messages call it. */
  name: string;
  bands: Band[];
  style: Style;
  /** Set if the one band is a shade, and the raster's tint is what a scheme colours. */
  tint?: Band;
  /** Set if the pixels of each label are known to hang together, by sides or corners. A local operator clears it. */
  connected?: boolean;
  /** Set if the labels stand for polygons. A local operator clears it. */
  polygons?: boolean;
  /** Set if the values measure detail, so that a thumbnail of the source would give quite other ones. */
  fine?: boolean;
}

/** A band's name, or its number from 1. */
export type BandName = string | number;

/** The layout of new values computed from `input`. A display range for the old ones no longer holds. */
export const derive = (input: Layout, name: string, bands: Band[]): Layout => ({
  name: `the result of ${name}`,
  bands,
  style: { ...input.style, range: undefined },
});

/** The narrowest float that holds these bands' values. */
export const floatFor = (bands: Band[]): PixelType => commonType(["float32", ...bands.map(({ type }) => type)]);

/** What a band is called, without what is known of its values. */
export const namesOf = ({ name, aliases, number, role }: Band): Partial<Band> => ({ name, aliases, number, role });

/** The same for new values of each band. A changed alpha band would hide the others, so it becomes a plain one. */
export const plainNames = (band: Band): Partial<Band> => ({
  ...namesOf(band),
  role: band.role === "alpha" ? undefined : band.role,
});

/** A value that the band's invalid pixels have, or could be given. */
export const nodataOf = ({ nodata, gapValue }: Band): number | undefined => nodata ?? gapValue;

export const numberOf = (band: Band, index: number): number => band.number ?? index + 1;

export const nameOfBand = (band: Band, index: number): string => band.name ?? `b${numberOf(band, index)}`;

/** The index of a band, or -1. Names match in any letter case. */
export function indexOfBand({ bands }: Pick<Layout, "bands">, wanted: BandName): number {
  if (typeof wanted === "number") return bands.findIndex((band, i) => numberOf(band, i) === wanted);
  const exact = bands.findIndex((band) => band.name === wanted);
  const matches = (name?: string): boolean => name?.toLowerCase() === wanted.toLowerCase();
  const named = exact >= 0 ? exact : bands.findIndex((band) => matches(band.name) || band.aliases?.some(matches));
  return named >= 0 ? named : bands.findIndex((band) => matches(band.role));
}

export function findBand(layout: Layout, wanted: BandName): number {
  const index = indexOfBand(layout, wanted);
  if (index >= 0) return index;
  throw new RasterbookError("BandError", `Band ${quote(wanted)} is not in ${layout.name}. ${listBands(layout)}`);
}

export function listBands({ bands }: Layout): string {
  const names = bands.map((band, i) => band.name ?? String(numberOf(band, i)));
  if (names.length === 1) return `Its only band is ${names[0]}.`;
  const numberIn = (i: number): number => Number(/^B?(\d+)$/.exec(names[i] ?? "")?.[1]);
  const runs: string[] = [];
  for (let first = 0, last = 0; first < names.length; first = ++last) {
    while (numberIn(last + 1) === numberIn(last) + 1) last++;
    runs.push(last - first > 3 ? `${names[first]} … ${names[last]}` : names.slice(first, last + 1).join(", "));
  }
  return `Its bands are ${runs.join(", ")}.`;
}

/** The band of a layout that must have just one. */
export function onlyBand(layout: Layout, operator: string): Band {
  if (layout.bands.length === 1) return layout.bands[0];
  throw new RasterbookError(
    "BandError",
    `${operator} needs one band, but ${layout.name} has ${layout.bands.length}. Pick one with band(). ${listBands(layout)}`,
  );
}

/** Throws unless `other`, if there is one, has one band or as many as the input. */
export function checkPairs(operator: string, input: Layout, other: Layout | undefined): void {
  if (!other || other.bands.length === 1 || other.bands.length === input.bands.length) return;
  throw new RasterbookError(
    "BandError",
    `${operator} cannot pair the bands of ${input.name} (${input.bands.length}) with those of ${other.name} (${other.bands.length}).`,
  );
}
