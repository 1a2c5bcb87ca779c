/* Adds to a raster what the files beside it say: its position or sensor model, overviews and mask. */

import type { ControlPoint } from "../../crs/control-points.ts";
import { parseCrs } from "../../crs/epsg.ts";
import { quote, RasterbookError } from "../../errors.ts";
import type { FileAddress } from "../../host/address.ts";
import type { SidecarKind } from "../../host/sidecar-names.ts";
import type { Affine } from "../../raster/grid.ts";
import { decodeText, inPages, openBytes } from "../bytes/read.ts";
import { unescapeXml } from "../formats/tiff/metadata.ts";
import { openTiff } from "../formats/tiff/read.ts";
import { type Claim, eastFirst, isComplete } from "../image/position.ts";
import type { Stored } from "../image/raster-file.ts";
import { parseRpc } from "../image/rpc.ts";
import { parseNumber, plainText } from "../image/text.ts";
import { maskOfColour, parseColourKey, parseNodata } from "../image/validity.ts";
import { readSidecar } from "./find.ts";

const LARGEST_TEXT = 2 ** 24;
/** On the web, where a folder cannot be listed, overviews are only looked for beside an image wider or higher than this. */
const WORTH_ASKING = 4096;

function readText<T>(parse: (text: string) => T): (address: FileAddress) => Promise<T> {
  return async (address) => {
    const bytes = await openBytes(address)(0, LARGEST_TEXT);
    try {
      return parse(decodeText(bytes, "windows-1252"));
    } catch (cause) {
      throw new RasterbookError("FormatError", `Cannot read ${quote(address.name)}: ${(cause as Error).message}.`, {
        cause,
      });
    }
  };
}

/** Six numbers, the last two at the centre of the first pixel. Some programs write decimal commas. */
export function parseWorldFile(text: string): Affine {
  const words = plainText(text)
    .split(/[\s\p{Cc}]+/u)
    .filter(Boolean);
  const lines = text.split(/[\r\n]+/).filter((line) => line.trim());
  const values = words.map(parseNumber);
  const bad = values.slice(0, 6).findIndex(Number.isNaN);
  if (bad >= 0) throw new Error(`a world file holds six numbers, and ${quote(words[bad])} is not one`);
  // More words than lines are numbers with spaces in them.
  if (values.length < 6 || (values.length > 6 && lines.slice(0, 6).some((line) => /\d\s+\d/.test(line)))) {
    throw new Error(`a world file holds six numbers, one to a line, and this has ${values.length}`);
  }
  const [a, d, b, e, x, y] = values;
  if (a * e === b * d) throw new Error("its pixels have no size");
  return [x - (a + b) / 2, a, b, y - (d + e) / 2, d, e];
}

/** What ArcGIS's georeferencing leaves in a GeodataXform. */
function arcGisPoints(xml: string): ControlPoint[] {
  const [from, to] = ["SourceGCPs", "TargetGCPs"].map((tag) => {
    const [list = ""] = new RegExp(`<${tag}[\\s>].*?</${tag}>`, "s").exec(xml) ?? [];
    return Array.from(list.matchAll(/<Double>([^<]*)/g), ([, value]) => parseNumber(value.trim()));
  });
  if (from.length !== to.length || from.length % 2 || [...from, ...to].some(Number.isNaN))
    throw new Error("its SourceGCPs and TargetGCPs are not as many pairs of numbers");
  return Array.from({ length: from.length / 2 }, (_, i) => [from[2 * i], from[2 * i + 1], to[2 * i], to[2 * i + 1]]);
}

/** GDAL's persistent auxiliary metadata. */
export function parseAuxXml(xml: string): {
  claim: Claim;
  clearColour?: number[];
  bands: Map<number, { name?: string; nodata: number | null; scale?: number; offset?: number; unit?: string }>;
} {
  if (!xml.includes("<PAMDataset")) throw new Error("it is not GDAL's auxiliary metadata");
  const element = (within: string, tag: string): string | undefined => {
    const content = new RegExp(`<${tag}(?:\\s[^<>]*)?>([^<]*)</${tag}>`).exec(within)?.[1].trim();
    return content ? unescapeXml(content) : undefined;
  };
  const attribute = (within: string, name: string): string | undefined =>
    new RegExp(`\\s${name}="([^"]*)"`).exec(within)?.[1];
  const [dataset, ...bandParts] = xml.split("<PAMRasterBand");
  const transform = element(dataset, "GeoTransform")?.split(",").map(Number);
  if (transform && (transform.length !== 6 || transform.some(Number.isNaN)))
    throw new Error("its GeoTransform is not six numbers");
  const listed = Array.from(
    dataset.matchAll(/<GCP\s[^<>]*>/g),
    ([tag]) => ["Pixel", "Line", "X", "Y"].map((name) => Number(attribute(tag, name))) as ControlPoint,
  );
  const ofArcGis = !transform && listed.length === 0 ? arcGisPoints(dataset) : [];
  const points = [...listed, ...ofArcGis];
  const ofPoints = unescapeXml(attribute(dataset, "Projection") ?? "");
  const crs =
    (!transform && ofPoints) ||
    (ofArcGis.length > 0 && element(dataset, "WKT")) ||
    (element(dataset, "SRS") ?? element(dataset, "WKT") ?? ofPoints);
  const bands = bandParts.map((part) => {
    const [scale, offset] = ["Scale", "Offset"].map((tag) =>
      element(part, tag) === undefined ? undefined : Number(element(part, tag)),
    );
    return [
      Number(attribute(part, "band")) - 1,
      {
        name: element(part, "Description"),
        nodata: parseNodata(element(part, "NoDataValue")),
        scale,
        offset,
        unit: element(part, "UnitType"),
      },
    ] as const;
  });
  return {
    claim: eastFirst(
      {
        transform: transform as Affine | undefined,
        points: !transform && points.length > 0 ? points : undefined,
        ofArcGis: ofArcGis.length > 0,
        crs: crs ? (near) => parseCrs(crs, near) : undefined,
        model: parseRpc(/<Metadata domain="RPC">.*?<\/Metadata>/s.exec(dataset)?.[0] ?? ""),
      },
      crs || undefined,
      attribute(dataset, "dataAxisToSRSAxisMapping"),
    ),
    clearColour: parseColourKey(/<MDI key="NODATA_VALUES">([^<]*)/.exec(dataset)?.[1]),
    bands: new Map(bands),
  };
}

const lackIn = (text: string): string => (text.trim() ? "holds no RPC model" : "is empty");

function parseModel(text: string): Claim {
  const model = parseRpc(text);
  if (!model) throw new Error(`it ${lackIn(text)}`);
  return { model };
}

/** An image can be read without the model that was found beside it. */
function readModel(address: FileAddress): Promise<Claim> {
  return readText((text) => {
    const model = parseRpc(text);
    return model ? { model } : { fault: `${quote(address.name)} ${lackIn(text)}. Put a whole copy in its place` };
  })(address);
}

function readLevels(address: FileAddress): Promise<Stored["levels"]> {
  const read = openBytes(address);
  return openTiff(read, inPages(read)).then(
    ({ levels }) => levels,
    (cause) =>
      Promise.reject(
        cause instanceof RasterbookError ? cause : new Error(`in ${quote(address.name)}, ${cause.message}`, { cause }),
      ),
  );
}

/** As in GDAL, `.aux.xml` outranks the file's own position, which outranks a world file. */
export async function withSidecars(stored: Stored, address: FileAddress): Promise<Stored> {
  const listed = address.sidecars !== undefined;
  const { model: given, skipcarto, skipgeom, skiprpctag } = address.view ?? {};
  const own = stored.claims.map((claim) => ({ ...(!skipcarto && claim), model: skiprpctag ? undefined : claim.model }));
  const placed = own.some(isComplete);
  const [{ image, mask: ownMask }] = stored.levels;
  const wanted = <T>(
    when: boolean,
    kind: SidecarKind,
    read: (address: FileAddress) => Promise<T>,
  ): Promise<T | undefined> | undefined => (when ? readSidecar(address, kind, read) : undefined);
  const [aux, transform, prj, { model, fault } = {} as Claim, overviews = [], masks = []] = await Promise.all([
    wanted(listed || !placed, "aux", readText(parseAuxXml)),
    wanted(!placed && !skipcarto, "world", readText(parseWorldFile)),
    wanted(
      !placed && !skipcarto,
      "prj",
      readText((text) => text),
    ),
    given
      ? readText(parseModel)(given)
      : wanted((!placed || (listed && own.some((claim) => claim.points))) && !skipgeom, "model", readModel),
    wanted(
      stored.levels.length === 1 && (listed || Math.max(image.width, image.height) > WORTH_ASKING),
      "overviews",
      readLevels,
    ),
    wanted(listed && !ownMask, "mask", readLevels),
  ]);
  const fitting = overviews.filter((level) => level.image.type === image.type && level.image.width < image.width);
  const colour = address.view?.nodata === undefined ? (aux?.clearColour ?? stored.clearColour) : undefined;
  const byColour = colour?.length === stored.bands.length && !ownMask && masks.length === 0;
  const levels = [...stored.levels, ...fitting].map((level) => ({
    image: level.image,
    mask:
      (byColour ? maskOfColour(level.image, colour) : level.mask) ??
      masks.find((other) => other.image.width === level.image.width && other.image.height === level.image.height)
        ?.image,
  }));
  const claims: Claim[] = [
    { ...(!skipcarto && aux?.claim), model: aux?.claim.model ?? model },
    ...own,
    { transform, crs: prj?.trim() ? (near) => parseCrs(prj, near) : undefined, fault },
  ];
  return {
    ...stored,
    levels: levels.filter(({ mask }) => Boolean(mask) === Boolean(levels[0].mask)),
    // Beside a model that is asked for, a position on a map has no say, but a crop's corner has.
    claims: given
      ? [{ model }, ...claims.filter((claim) => !isComplete(claim)).map(({ transform }) => ({ transform }))]
      : claims,
    bands: stored.bands.map((band, i) => {
      const {
        name = band.name,
        scale = band.scale,
        offset = band.offset,
        unit = band.unit,
        nodata,
      } = aux?.bands.get(i) ?? {};
      return { ...band, name, scale, offset, unit, nodata: nodata ?? band.nodata };
    }),
  };
}
