/* What the keys of an output's extended filename ask for. Each takes effect, or is reported. */
import { quote, RasterbookError } from "../../errors.ts";
import {
  BOOLEANS,
  bandRanges,
  type KeyParser,
  type KeyValues,
  oneOf,
  parseExtendedName,
  wholeNumber,
  yesOrNo,
} from "../../host/extended-name.ts";
import type { Rect } from "../../kernels/tiling.ts";
import type { FileOptions } from "./target.ts";

const box: KeyParser<Rect> = (text, refuse) => {
  const [x, y, width, height] = text.split(":").map(Number);
  return /^\d+(:\d+){3}$/.test(text) ? { x, y, width, height } : refuse("startx:starty:sizex:sizey, in whole pixels");
};

/** One value, or one for each of some bands. */
const nodata: KeyParser<number[]> = (text, refuse) =>
  text.split(",").map((entry, _, all) => {
    const [, band, word] = /^(?:(\d+):)?([+-]?(?:(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?|nan|inf))$/i.exec(entry) ?? [];
    if (!word || (all.length > 1 && !band)) refuse("a number, or band:number,band:number");
    return Number(word.replace(/inf/i, "Infinity"));
  });

const KEYS = {
  box,
  bands: bandRanges,
  nodata,
  epsg: wholeNumber,
  writegeom: yesOrNo,
  writerpctags: yesOrNo,
  multiwrite: yesOrNo,
  "streaming:type": oneOf("auto", "tiled", "stripped", "none"),
  "streaming:sizemode": oneOf("auto", "height", "nbsplits"),
  "streaming:sizevalue": wholeNumber,
};

export type WriterKeys = KeyValues<typeof KEYS>;

/** What a value, in capitals, sets. Nothing if it cannot be had; `instead` then says what is. */
type GdalOption = { set(value: string, asGiven: string): FileOptions | undefined; instead: string };

const only = (pattern: RegExp, instead: string): GdalOption => ({
  set: (value) => (pattern.test(value) ? {} : undefined),
  instead,
});
const among = (choices: Record<string, FileOptions>, instead: string): GdalOption => ({
  set: (value) => choices[value],
  instead,
});
const whole = (min: number, max: number, set: (value: number) => FileOptions): GdalOption => ({
  set: (value) =>
    /^\d+$/.test(value) && Number(value) >= min && Number(value) <= max ? set(Number(value)) : undefined,
  instead: `it takes a whole number from ${min} to ${max}`,
});
const either = (set: (yes: boolean) => FileOptions): GdalOption => ({
  set: (value) => (BOOLEANS.has(value.toLowerCase()) ? set(BOOLEANS.get(value.toLowerCase()) as boolean) : undefined),
  instead: "it takes YES or NO",
});
const worldFile = either((yes) => ({ worldFile: yes }));
const side = (set: (pixels: number) => FileOptions): GdalOption => whole(1, 2 ** 20, set);

const TIFF: Record<string, GdalOption> = {
  "co:COMPRESS": among(
    { DEFLATE: {}, NONE: { compression: "none" }, LZW: { compression: "lzw" } },
    "the file is deflated. LZW and NONE are the others",
  ),
  "co:PREDICTOR": among({ 1: { differences: false }, 2: { differences: true } }, "it takes 1 or 2"),
  "co:BIGTIFF": among(
    { YES: { bigtiff: true }, NO: { classic: true }, IF_NEEDED: {}, IF_SAFER: {} },
    "a BigTIFF is written past 4 GiB",
  ),
  "co:OVERVIEWS": among({ NONE: { overviews: "none" }, AUTO: {} }, "it takes NONE or AUTO"),
  "co:TILED": either((yes) => ({ strips: !yes })),
  "co:BLOCKXSIZE": side((blockWidth) => ({ blockWidth })),
  "co:BLOCKYSIZE": side((blockHeight) => ({ blockHeight })),
  "co:BLOCKSIZE": side((pixels) => ({ blockWidth: pixels, blockHeight: pixels })),
  "co:INTERLEAVE": only(/^PIXEL$/, "the bands are interleaved by pixel"),
  "co:TFW": worldFile,
};
const JPEG = { "co:QUALITY": whole(1, 100, (quality) => ({ quality })), "co:WORLDFILE": worldFile };
const SHAPEFILE = {
  "lco:ENCODING": only(/^UTF-?8$/, "the text is in UTF-8"),
  "lco:SHPT": only(/^POLYGON$/, "the shapes are polygons"),
};
const column = (key: "idColumn" | "geometryColumn"): GdalOption => ({
  set: (_, name) => ({ [key]: name }),
  instead: "",
});

const GDAL_OPTIONS: Record<string, Record<string, GdalOption>> = {
  tif: TIFF,
  tiff: TIFF,
  jpg: JPEG,
  jpeg: JPEG,
  png: { "co:WORLDFILE": worldFile },
  shp: SHAPEFILE,
  zip: SHAPEFILE,
  gpkg: {
    "lco:FID": column("idColumn"),
    "lco:GEOMETRY_NAME": column("geometryColumn"),
    "co:VERSION": only(/^(1\.2|AUTO)$/, "the version is 1.2"),
  },
  geojson: { "lco:COORDINATE_PRECISION": whole(0, 17, (decimals) => ({ decimals })) },
  csv: {
    "lco:SEPARATOR": among(
      { COMMA: {}, SEMICOLON: { separator: ";" }, TAB: { separator: "\t" } },
      "it takes COMMA, SEMICOLON or TAB",
    ),
  },
};

export const pathOf = (name: string): string => parseExtendedName(name, KEYS).path;

export function readWriterName(
  name: string,
  format: string,
  isVector: boolean,
): { keys: WriterKeys; options: FileOptions; warnings: string[] } {
  const { path, keys, gdal, warnings } = parseExtendedName(name, KEYS);
  const options: FileOptions = {};
  const table = GDAL_OPTIONS[format] ?? {};
  for (const [given, value] of gdal) {
    const key = given.replace(/:.*/s, (rest) => rest.toUpperCase());
    const settled = table[key]?.set(value.toUpperCase(), value);
    const reason =
      table[key]?.instead ??
      `a .${format} takes ${
        Object.keys(table)
          .map((own) => `gdal:${own}`)
          .join(", ") || "no option"
      }`;
    if (settled) Object.assign(options, settled);
    else warnings.push(`The option ${quote(`gdal:${given}=${value}`)} has no effect: ${reason}.`);
  }
  if (options.strips && options.blockWidth)
    warnings.push("A block's width has no effect with TILED=NO: a strip is as wide as the image.");
  if (keys.multiwrite !== undefined) warnings.push("The key multiwrite has no effect: one file is written at a time.");
  for (const key of isVector ? (["box", "bands", "nodata", "writegeom", "writerpctags"] as const) : []) {
    if (keys[key] !== undefined) warnings.push(`The key ${key} has no effect on a vector file.`);
    keys[key] = undefined;
  }
  if (keys.nodata) {
    options.nodata = keys.nodata.at(-1);
    if (new Set(keys.nodata).size > 1)
      warnings.push(`${quote(path)} has one nodata value for all bands: the last, ${options.nodata}.`);
  }
  if (keys.epsg === 0)
    throw new RasterbookError("ArgumentError", `In the name of ${quote(path)}, epsg must be a code, not 0.`);
  return { keys, options, warnings };
}
