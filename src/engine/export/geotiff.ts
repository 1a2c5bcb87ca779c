import type { Encoded } from "../../../workers/jobs/writing.ts";
import { type Chain, chainToJson } from "../../chain/chain.ts";
import { parseReaderName } from "../../host/extended-name.ts";
import type { Draft } from "../../host/host.ts";
import { type Tile, type TileFormat, usesDifferences } from "../../io/formats/tiff/encode.ts";
import { TiffWriter } from "../../io/formats/tiff/write.ts";
import { allocate, bytesOf, isFloat, type PixelType } from "../../kernels/samples.ts";
import { paste } from "../../raster/raster.ts";
import type { Stage } from "../plan/plan.ts";
import { pool } from "../pool/current.ts";
import { blocksFor } from "./blocks.ts";
import { addFindings, clashWarning, freeValue } from "./gaps.ts";
import { type Content, endsInAlpha, storedBands, type Writer } from "./target.ts";

export const writeGeoTiff: Writer = async (draft, content) => {
  const { options } = content;
  const { type, nodata } = storedBands(content);
  const size = await attempt(draft, content, type, options.fill === undefined ? nodata : undefined);
  if (size !== undefined) return size;
  const free = await freeValue(content, type);
  if (options.fill !== undefined)
    content.warn(
      `Valid pixels hold ${options.fill}, and the bands have different gaps, so those are marked by ${free.nodata}.`,
    );
  return (await attempt(draft, content, free.type, free.nodata)) as number;
};

function formatFor(content: Content, type: PixelType, nodata: number | undefined): TileFormat {
  const { stage, look, grid, options } = content;
  const { bands, alpha } = storedBands(content);
  const { fill } = options;
  const sizes = blocksFor(options, grid, bands.length * bytesOf(type));
  const mayBeClasses = !isFloat(type) && bands.length === 1 && !(bands[0].range ?? bands[0].scale ?? bands[0].scheme);
  const overviews = options.overviews ?? (isDiscrete(content) ? "nearest" : mayBeClasses ? "auto" : "average");
  if (options.strips && (options.overviews ?? "none") !== "none") content.warn("A GeoTIFF in strips has no overviews.");
  return {
    type,
    bandCount: bands.length,
    ...sizes,
    blank: nodata ?? fill ?? 0,
    invalid: nodata !== undefined ? "nodata" : fill !== undefined ? "either" : alpha ? "alpha" : "mask",
    verbatim:
      !look &&
      content.onOwnGrid &&
      isCopy(stage) &&
      fill === undefined &&
      bands.every((band) => band.nodata === nodata),
    differences: options.differences ?? (!look && !bands.some((band) => band.kind)),
    labels: !look && bands.length === 1 && bands[0].kind === "labels",
    compression: options.compression ?? "deflate",
    overviews: options.strips ? "none" : overviews,
  };
}

/** Returns the size of the file. With no `nodata` it commits nothing, if the gaps turn out to need one. */
async function attempt(
  draft: Draft,
  content: Content,
  type: PixelType,
  nodata: number | undefined,
): Promise<number | undefined> {
  const { stage, look, evaluation, grid, chain, options } = content;
  const { bands, rgb, alpha } = storedBands(content);
  const format = formatFor(content, type, nodata);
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
  await writer.foresee(format.invalid === "nodata" || format.invalid === "either");
  const store = storeWithOverviews(writer, evaluation.signal);
  const watch = {
    value: options.nodata ?? (format.invalid === "either" ? format.blank : undefined),
    alpha: format.invalid !== "nodata" && endsInAlpha(bands),
  };
  const found = await evaluation.each(
    stage,
    async (recipe, run, { x, y }) => {
      const { findings, ...encoded } = await pool.run("encode", { recipe, look, format, watch }, run);
      await store(0, x / format.tile.width, y / format.tile.height, encoded);
      return findings;
    },
    format.tile,
  );
  const { uneven, clashes } = addFindings(found);
  if (options.nodata !== undefined && clashes > 0) content.warn(clashWarning(clashes, nodata));
  const hasNodata = format.invalid === "nodata" || (format.invalid === "either" && clashes === 0);
  return hasNodata || uneven === 0 ? writer.finish(hasNodata) : undefined;
}

type Store = (level: number, column: number, row: number, encoded: Encoded) => Promise<void>;

/** Each tile also yields a quarter of one of the next overview, which is encoded once it is whole. */
function storeWithOverviews(writer: TiffWriter, signal: AbortSignal): Store {
  const { format } = writer.plan;
  const { width, height } = format.tile;
  /** Overview tiles that still wait for some of their quarters: about one row of each level. */
  const filling = new Map<string, Tile & { missing: number }>();
  return async function store(level, column, row, { blocks, half }) {
    await writer.add(level, column * width, row * height, blocks);
    const [own, next] = writer.levels.slice(level);
    if (!half || !next) return;
    const [x, y] = [column >> 1, row >> 1];
    const key = `${level} ${x} ${y}`;
    const parent = filling.get(key) ?? {
      samples: allocate(format.type, width * height * format.bandCount).fill(format.blank),
      mask: new Uint8Array(width * height),
      hasGaps: false,
      classes: true,
      missing: Math.min(2, Math.ceil(own.width / width) - 2 * x) * Math.min(2, Math.ceil(own.height / height) - 2 * y),
    };
    filling.set(key, parent);
    parent.hasGaps ||= half.hasGaps;
    parent.uneven ||= half.uneven;
    parent.classes &&= half.classes;
    for (const [name, depth] of [
      ["samples", format.bandCount],
      ["mask", 1],
    ] as const) {
      const [across, down] = [(width / 2) * depth, height / 2];
      const quarter = { x: (column & 1) * across, y: (row & 1) * down, width: across, height: down };
      paste(parent[name], { x: 0, y: 0, width: 2 * across, height }, half[name], quarter);
    }
    if (--parent.missing > 0) return;
    filling.delete(key);
    const used = { width: Math.min(width, next.width - x * width), height: Math.min(height, next.height - y * height) };
    await store(
      level + 1,
      x,
      y,
      await pool.run("encodeOverview", { tile: parent, used, format }, { signal, give: true }),
    );
  };
}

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
