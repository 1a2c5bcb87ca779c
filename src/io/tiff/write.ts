import { RasterbookError } from "../../errors.ts";
import { bytesOf, isFloat } from "../../kernels/samples.ts";
import type { Crs } from "../../raster/crs.ts";
import { applyAffine, type Grid, TILE_SIZE } from "../../raster/grid.ts";
import type { Sink } from "../host.ts";
import type { FileInfo } from "../raster-file.ts";
import { type EncodedTile, encodeMask, type TileFormat, usesDifferences } from "./encode.ts";
import { type Field, layOutDirectory } from "./fields.ts";
import { formatMetadata, KIND_ITEM } from "./metadata.ts";
import { GEO_KEY, PHOTOMETRIC, SAMPLE_FORMAT, SUBFILE, TAG } from "./tags.ts";

export interface TiffPlan {
  grid: Grid;
  format: TileFormat;
  bands: Pick<FileInfo["bands"][number], "name" | "kind">[];
  /** Whether the first three bands are red, green and blue. */
  rgb: boolean;
  /** Whether the last band is alpha. */
  alpha: boolean;
}

interface Place {
  offset: number;
  length: number;
}

const HEADER_SIZE = 8;
const LARGEST_FILE = 2 ** 32 - 1;

/** Writes a tiled, deflated GeoTIFF. Tiles come in any order; the directory goes last. */
export class TiffWriter {
  readonly #tiles: Place[] = [];
  readonly #masks: (Place | undefined)[] = [];
  #size = 0;

  constructor(
    readonly sink: Sink,
    readonly plan: TiffPlan,
  ) {}

  /** Tiles count in row order. */
  async add(index: number, { data, mask }: EncodedTile): Promise<void> {
    if (this.#size === 0) await this.#append(new Uint8Array(HEADER_SIZE));
    this.#tiles[index] = await this.#append(data);
    if (mask) this.#masks[index] = await this.#append(mask);
  }

  /** Returns the size of the file. */
  async finish(): Promise<number> {
    const directories = [
      [...this.#layoutFields(this.#tiles), ...imageFields(this.plan), ...positionFields(this.plan.grid)],
    ];
    if (this.#masks.length > 0) {
      const full = await this.#append(await encodeMask(null, TILE_SIZE));
      directories.push([
        ...this.#layoutFields(this.#tiles.map((_, i) => this.#masks[i] ?? full)),
        [TAG.subfileType, "long", [SUBFILE.mask]],
        [TAG.bitsPerSample, "short", [1]],
        [TAG.samplesPerPixel, "short", [1]],
        [TAG.photometric, "short", [PHOTOMETRIC.mask]],
      ]);
    }
    await this.#append(new Uint8Array(this.#size & 1));
    const header = new Uint8Array([0x49, 0x49, 42, 0, 0, 0, 0, 0]);
    new DataView(header.buffer).setUint32(4, this.#size, true);
    for (const [i, fields] of directories.entries()) {
      await this.#append(layOutDirectory(fields, this.#size, i + 1 < directories.length));
    }
    await this.sink.commit(header);
    return this.#size;
  }

  async #append(bytes: Uint8Array): Promise<Place> {
    const place = { offset: this.#size, length: bytes.length };
    this.#size += bytes.length;
    if (this.#size > LARGEST_FILE) {
      throw new RasterbookError("LimitError", "The GeoTIFF would pass the limit of 4 GiB. Write a smaller area.");
    }
    await this.sink.append(bytes);
    return place;
  }

  #layoutFields(places: Place[]): Field[] {
    const DEFLATE = 8;
    return [
      [TAG.width, "long", [this.plan.grid.width]],
      [TAG.height, "long", [this.plan.grid.height]],
      [TAG.compression, "short", [DEFLATE]],
      [TAG.planarConfiguration, "short", [1]],
      [TAG.tileWidth, "short", [TILE_SIZE]],
      [TAG.tileHeight, "short", [TILE_SIZE]],
      [TAG.tileOffsets, "long", places.map((place) => place.offset)],
      [TAG.tileByteCounts, "long", places.map((place) => place.length)],
    ];
  }
}

function imageFields({ format, bands, rgb, alpha }: TiffPlan): Field[] {
  const { type, bandCount, invalid } = format;
  const each = (value: number): number[] => Array(bandCount).fill(value);
  const kind = isFloat(type) ? "float" : type.startsWith("u") ? "uint" : "int";
  const fields: Field[] = [
    [TAG.bitsPerSample, "short", each(8 * bytesOf(type))],
    [TAG.sampleFormat, "short", each(SAMPLE_FORMAT[kind])],
    [TAG.samplesPerPixel, "short", [bandCount]],
    [TAG.photometric, "short", [rgb ? PHOTOMETRIC.rgb : PHOTOMETRIC.blackIsZero]],
    [TAG.predictor, "short", [usesDifferences(format) ? 2 : 1]],
  ];
  const UNASSOCIATED_ALPHA = 2;
  const extras = each(0).slice(rgb ? 3 : 1);
  if (extras.length > 0) fields.push([TAG.extraSamples, "short", alpha ? extras.with(-1, UNASSOCIATED_ALPHA) : extras]);
  if (typeof invalid === "object") {
    fields.push([TAG.gdalNodata, "ascii", String(invalid.nodata).toLowerCase().replace("infinity", "inf")]);
  }
  const items = bands.flatMap(({ name, kind }, sample) => [
    ...(name ? [{ name: "DESCRIPTION", role: "description", sample, value: name }] : []),
    ...(kind ? [{ name: KIND_ITEM, sample, value: kind }] : []),
  ]);
  if (items.length > 0) fields.push([TAG.gdalMetadata, "ascii", formatMetadata(items)]);
  return fields;
}

function positionFields({ crs, transform: t, x, y }: Grid): Field[] {
  const [left, top] = applyAffine(t, x, y);
  if (!crs && [left, t[1], t[2], top, t[4], t[5]].join() === "0,1,0,0,0,1") return [];
  const fields: Field[] =
    t[2] === 0 && t[4] === 0 && t[1] > 0 && t[5] < 0
      ? [
          [TAG.pixelScale, "double", [t[1], -t[5], 0]],
          [TAG.tiepoint, "double", [0, 0, 0, left, top, 0]],
        ]
      : [[TAG.transformation, "double", [t[1], t[2], 0, left, t[4], t[5], 0, top, 0, 0, 0, 0, 0, 0, 0, 1]]];
  return crs ? [...fields, ...crsFields(crs)] : fields;
}

function crsFields({ keys, epsg, geographic }: Crs): Field[] {
  const PIXEL_IS_AREA = 1;
  const directory =
    keys?.directory.slice() ??
    [
      [1, 1, 0, 3],
      [GEO_KEY.modelType, 0, 1, geographic ? 2 : 1],
      [GEO_KEY.rasterType, 0, 1, PIXEL_IS_AREA],
      [geographic ? GEO_KEY.geographicCrs : GEO_KEY.projectedCrs, 0, 1, epsg as number],
    ].flat();
  // The transform always gives a pixel's corner, even if the source's gave its centre.
  for (let i = 4; i < directory.length; i += 4)
    if (directory[i] === GEO_KEY.rasterType) directory[i + 3] = PIXEL_IS_AREA;
  const fields: Field[] = [[TAG.geoKeys, "short", directory]];
  if (keys?.doubles.length) fields.push([TAG.geoDoubles, "double", keys.doubles]);
  if (keys?.ascii) fields.push([TAG.geoAscii, "ascii", keys.ascii]);
  return fields;
}
