import { packColour, type Range } from "../../../kernels/paint.ts";
import type { ReadBytes } from "../../bytes/read.ts";
import type { FileBand, Stored } from "../../image/raster-file.ts";
import { parseColourKey, parseNodata } from "../../image/validity.ts";
import { type Directory, numbers, readDirectories, text } from "./directories.ts";
import { TiffImage } from "./image.ts";
import { CLASS_ITEM, type Item, KIND_ITEM, parseMetadata } from "./metadata.ts";
import { claimOf } from "./position.ts";
import { PHOTOMETRIC, SUBFILE, TAG } from "./tags.ts";

const kindOf = (directory: Directory): number => numbers(directory, TAG.subfileType)[0] ?? 0;

/** A further full image starts another page, and what follows belongs to that one. */
const startsPage = (directory: Directory): boolean => !(kindOf(directory) & (SUBFILE.overview | SUBFILE.mask));

export async function openTiff(read: ReadBytes, head: ReadBytes, page = 0): Promise<Stored> {
  const { littleEndian, directories } = await readDirectories(head);
  const pages = directories.filter((directory, i) => i === 0 || startsPage(directory));
  if (page >= pages.length) throw new Error(`it has no sub-dataset ${page}: its last is ${pages.length - 1}`);
  const [first, ...others] = directories.slice(directories.indexOf(pages[page]));
  const nodata = parseNodata(text(first, TAG.gdalNodata));
  const imageOf = (directory: Directory): TiffImage =>
    new TiffImage(directory, littleEndian, read, kindOf(directory) & SUBFILE.mask ? 0 : (nodata ?? 0));
  const main = imageOf(first);
  const nextPage = others.findIndex(startsPage);
  const parts = others.slice(0, nextPage < 0 ? undefined : nextPage).flatMap((directory) => {
    try {
      return imageOf(directory);
    } catch (error) {
      // The image can do without an overview or a thumbnail, but not without its mask.
      if (kindOf(directory) & SUBFILE.mask) throw error;
      return [];
    }
  });
  const masks = parts.filter((part) => kindOf(part.directory) & SUBFILE.mask);
  const maskOf = (level: TiffImage): TiffImage | undefined =>
    masks.find((mask) => mask.width === level.width && mask.height === level.height);
  const overviews = parts
    .filter(
      (part) =>
        !masks.includes(part) &&
        part.bandCount === main.bandCount &&
        part.type === main.type &&
        part.width <= main.width,
    )
    .filter((part) => !maskOf(main) || maskOf(part))
    .sort((a, b) => b.width - a.width);
  return {
    levels: [main, ...overviews].map((image) => ({ image, mask: maskOf(main) && maskOf(image) })),
    claims: [claimOf(first)],
    nodata,
    clearColour: parseColourKey(
      parseMetadata(text(first, TAG.gdalMetadata) ?? "").find(({ name }) => name === "NODATA_VALUES")?.value,
    ),
    bands: describeBands(first, main.bandCount),
    colours: readColours(first),
    range: fixedRange(main),
  };
}

function fixedRange({ directory, bits }: TiffImage): Range | undefined {
  if (numbers(directory, TAG.photometric)[0] === PHOTOMETRIC.whiteIsZero && bits <= 16) return [2 ** bits - 1, 0];
  return bits < 8 ? [0, 2 ** bits - 1] : undefined;
}

function classNames(items: Item[]): string[] | undefined {
  const names: string[] = [];
  for (const { name, value } of items)
    if (new RegExp(`^${CLASS_ITEM}\\d{1,5}$`).test(name)) names[Number(name.slice(CLASS_ITEM.length))] = value;
  return names.length > 0 ? Array.from(names, (name) => name ?? "") : undefined;
}

function describeBands(directory: Directory, count: number): FileBand[] {
  const items = parseMetadata(text(directory, TAG.gdalMetadata) ?? "");
  const colour = [PHOTOMETRIC.rgb, PHOTOMETRIC.ycbcr].some((code) => code === numbers(directory, TAG.photometric)[0]);
  const extras = numbers(directory, TAG.extraSamples);
  return Array.from({ length: count }, (_, band) => {
    const stated = (what: string): string | undefined =>
      items.find((item) => item.sample === band && (item.role ?? item.name) === what)?.value;
    const figure = (what: string): number | undefined =>
      stated(what) === undefined ? undefined : Number(stated(what));
    const roles = ["red", "green", "blue", "alpha"] as const;
    const named = roles.find((role) => role === stated("colorinterp")?.toLowerCase());
    const isAlpha = [1, 2].includes(extras[band - (count - extras.length)]);
    return {
      name: stated("description") || undefined,
      kind: (["labels", "classes"] as const).find((kind) => kind === stated(KIND_ITEM)),
      classes: stated(KIND_ITEM) === "classes" ? classNames(items.filter(({ sample }) => sample === band)) : undefined,
      role: isAlpha ? "alpha" : stated("colorinterp") ? named : colour && band < 3 ? roles[band] : undefined,
      scale: figure("scale"),
      offset: figure("offset"),
      unit: stated("unittype") || undefined,
    };
  });
}

function readColours(directory: Directory): Uint32Array | undefined {
  const table = numbers(directory, TAG.colourMap);
  if (table.length < 3) return undefined;
  const count = Math.floor(table.length / 3);
  // The table should be 16-bit, but some writers fill it with 8-bit values.
  const shift = table.some((value) => value > 255) ? 8 : 0;
  return Uint32Array.from({ length: count }, (_, i) =>
    packColour(table[i] >> shift, table[count + i] >> shift, table[2 * count + i] >> shift),
  );
}
