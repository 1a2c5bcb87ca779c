import { parseReaderName } from "../../io/extended-name.ts";
import { blankOf, HALF, type Tile, type TileFormat, usesDifferences } from "../../io/tiff/encode.ts";
import { TiffWriter } from "../../io/tiff/write.ts";
import { allocate } from "../../kernels/samples.ts";
import { TILE_SIZE } from "../../raster/grid.ts";
import { paste } from "../../raster/raster.ts";
import { type Chain, chainToJson } from "../chain.ts";
import type { Stage } from "../plan.ts";
import { pool } from "../workers.ts";
import type { Encoded } from "../writing-jobs.ts";
import { type Content, storedBands, type Writer } from "./target.ts";

export const writeGeoTiff: Writer = async (draft, content) => {
  const { stage, look, evaluation, grid, chain, options } = content;
  const { bands, type, nodata, rgb, alpha } = storedBands(content);
  const format: TileFormat = {
    type,
    bandCount: bands.length,
    invalid: nodata !== undefined ? { nodata } : alpha ? "alpha" : "mask",
    verbatim: !look && content.onOwnGrid && isCopy(stage) && nodata === bands[0].nodata,
    differences: options.differences ?? (!look && !bands.some((band) => band.kind)),
    labels: !look && bands.length === 1 && bands[0].kind === "labels",
    compression: options.compression ?? "deflate",
    overviews: options.overviews ?? (isDiscrete(content) ? "nearest" : "average"),
  };
  if (options.differences && !usesDifferences(format))
    content.warn("PREDICTOR=2 has no effect on floats, or without compression.");
  const writer = new TiffWriter(draft, {
    grid,
    format,
    bands,
    rgb,
    alpha,
    colours: bands[0].colours,
    chain: provenance(chain),
    bigtiff: options.bigtiff,
    classic: options.classic,
  });
  const { signal } = evaluation;
  const across = writer.levels.map(({ width }) => Math.ceil(width / TILE_SIZE));
  const down = writer.levels.map(({ height }) => Math.ceil(height / TILE_SIZE));
  /** Overview tiles that still wait for some of their quarters: about one row of each level. */
  const filling = new Map<string, Tile & { missing: number; hasGaps: boolean }>();

  async function store(level: number, column: number, row: number, { tile, half }: Encoded): Promise<void> {
    await writer.add(level, row * across[level] + column, tile);
    if (!half || level + 1 === writer.levels.length) return;
    const [x, y] = [column >> 1, row >> 1];
    const key = `${level} ${x} ${y}`;
    const parent = filling.get(key) ?? {
      samples: allocate(type, TILE_SIZE ** 2 * bands.length).fill(blankOf(format)),
      mask: new Uint8Array(TILE_SIZE ** 2),
      hasGaps: false,
      missing: Math.min(2, across[level] - 2 * x) * Math.min(2, down[level] - 2 * y),
    };
    filling.set(key, parent);
    parent.hasGaps ||= tile.mask !== undefined;
    for (const [name, size] of [
      ["samples", bands.length],
      ["mask", 1],
    ] as const) {
      const quarter = { x: (column & 1) * HALF * size, y: (row & 1) * HALF, width: HALF * size, height: HALF };
      paste(parent[name], { x: 0, y: 0, width: TILE_SIZE * size, height: TILE_SIZE }, half[name], quarter);
    }
    if (--parent.missing > 0) return;
    filling.delete(key);
    await store(
      level + 1,
      x,
      y,
      await pool.run("encodeOverview", { tile: parent, format, hasGaps: parent.hasGaps }, { signal, give: true }),
    );
  }

  await evaluation.each(stage, async (recipe, run, { x, y }) =>
    store(0, x / TILE_SIZE, y / TILE_SIZE, await pool.run("encode", { recipe, look, format }, run)),
  );
  return writer.finish();
};

/** Whether the values are one file's, untouched. */
function isCopy(stage: Stage): boolean {
  if (stage.kind === "step")
    return ["band", "bands", "extractROI", "cast"].includes(stage.step.op) && isCopy(stage.inputs[0]);
  return stage.mosaic.lone === true;
}

/** Whether a mean of two values, or of their colours, would be a third thing. */
const isDiscrete = ({ stage, look }: Content): boolean =>
  stage.layout.bands.some((band) => band.kind) || look?.palette.kind === "cycle" || look?.palette.kind === "table";

/** The query of an address may hold a secret, so it stays out of the file. */
const provenance = (chain: Chain): string =>
  JSON.stringify(chainToJson(chain), (_, value) => (typeof value === "string" ? withoutSecrets(value) : value));

/** An address may also stand among the keys of a name. */
function withoutSecrets(text: string): string {
  if (!/(^data:|https?:\/\/)/.test(text)) return text;
  const { path, keys } = parseReaderName(text);
  const bare = (address: string): string => address.replace(/\/\/[^/]*@/, "//").split(/[?,]/)[0];
  const rest = text.slice(path.length);
  return bare(path) + (keys.geom ? rest.replace(keys.geom, () => bare(keys.geom as string)) : rest);
}
