/* Makes a GeoTIFF's overviews as its tiles come. Each tile yields a quarter of one of the next level, which is encoded once it is whole. */
import type { Encoded } from "../../../workers/jobs/writing.ts";
import type { Tile, TileFormat } from "../../io/formats/tiff/encode.ts";
import { allocate } from "../../kernels/samples.ts";
import { paste } from "../../raster/raster.ts";
import type { Size } from "../../raster/warp.ts";
import { pool } from "../pool/current.ts";

export interface Place {
  level: number;
  column: number;
  row: number;
}

export type PlacedTile = Encoded & Place;

type Quarter = Place & { half: Tile };

function tileOf(quarters: Quarter[], { type, bandCount, blank, tile: { width, height } }: TileFormat): Tile {
  const tile: Tile = {
    samples: allocate(type, width * height * bandCount).fill(blank),
    mask: new Uint8Array(width * height),
    hasGaps: quarters.some(({ half }) => half.hasGaps),
    uneven: quarters.some(({ half }) => half.uneven),
    classes: quarters.every(({ half }) => half.classes),
  };
  for (const { column, row, half } of quarters) {
    for (const [name, depth] of [
      ["samples", bandCount],
      ["mask", 1],
    ] as const) {
      const [across, down] = [(width / 2) * depth, height / 2];
      const quarter = { x: (column & 1) * across, y: (row & 1) * down, width: across, height: down };
      paste(tile[name], { x: 0, y: 0, width: 2 * across, height }, half[name], quarter);
    }
  }
  return tile;
}

export class Pyramid {
  /** About one row of each level. */
  readonly #waiting = new Map<string, Quarter[]>();

  constructor(
    readonly format: TileFormat,
    readonly levels: Size[],
    readonly signal: AbortSignal,
  ) {}

  /** The quarters that still wait for others, for another pyramid to take. */
  get left(): PlacedTile[] {
    return [...this.#waiting.values()].flat().map((quarter) => ({ ...quarter, blocks: [] }));
  }

  /** Takes a tile's half. Returns the rest of that tile, and each overview's that it completes. */
  async add({ half, ...tile }: PlacedTile): Promise<PlacedTile[]> {
    const { format, signal } = this;
    const { level, column, row } = tile;
    const [own, next] = this.levels.slice(level);
    if (!half || !next) return [tile];
    const { width, height } = format.tile;
    const [x, y] = [column >> 1, row >> 1];
    const key = `${level} ${x} ${y}`;
    const quarters = [...(this.#waiting.get(key) ?? []), { level, column, row, half }];
    this.#waiting.set(key, quarters);
    const count =
      Math.min(2, Math.ceil(own.width / width) - 2 * x) * Math.min(2, Math.ceil(own.height / height) - 2 * y);
    if (quarters.length < count) return [tile];
    this.#waiting.delete(key);
    const used = { width: Math.min(width, next.width - x * width), height: Math.min(height, next.height - y * height) };
    const encoded = await pool.run(
      "encodeOverview",
      { tile: tileOf(quarters, format), used, format },
      { signal, give: true },
    );
    return [tile, ...(await this.add({ ...encoded, level: level + 1, column: x, row: y }))];
  }
}

/** What an "encode" job is also told, so that a cluster's task can make the overviews of its own tiles. */
export interface InPyramid {
  format: TileFormat;
  place: Place;
  levels: Size[];
}

/** What such a task gives in place of the job's one tile. */
export interface WithOverviews {
  tiles?: PlacedTile[];
}
