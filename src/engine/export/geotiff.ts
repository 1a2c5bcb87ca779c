import { type Chain, chainToJson } from "../../chain/chain.ts";
import { parseReaderName } from "../../host/extended-name.ts";
import type { Draft } from "../../host/host.ts";
import { type TileFormat, usesDifferences } from "../../io/formats/tiff/encode.ts";
import { TiffWriter } from "../../io/formats/tiff/write.ts";
import { bytesOf, isFloat, type PixelType } from "../../kernels/samples.ts";
import type { Stage } from "../plan/plan.ts";
import { pool } from "../pool/current.ts";
import { blocksFor } from "./blocks.ts";
import { addFindings, clashWarning, freeValue } from "./gaps.ts";
import { type InPyramid, Pyramid, type WithOverviews } from "./pyramid.ts";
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
  const levels = writer.levels.map(({ width, height }) => ({ width, height }));
  const pyramid = new Pyramid(format, levels, evaluation.signal);
  const { width, height } = format.tile;
  const watch = {
    value: options.nodata ?? (format.invalid === "either" ? format.blank : undefined),
    alpha: format.invalid !== "nodata" && endsInAlpha(bands),
  };
  const found = await evaluation.each(
    stage,
    async (recipe, run, { x, y }) => {
      const place = { level: 0, column: x / width, row: y / height };
      const job = { recipe, look, watch, ...({ format, place, levels } satisfies InPyramid) };
      const { findings, ...encoded } = await pool.run("encode", job, run);
      for (const tile of (encoded as WithOverviews).tiles ?? [{ ...encoded, ...place }])
        for (const { level, column, row, blocks } of await pyramid.add(tile))
          await writer.add(level, column * width, row * height, blocks);
      return findings;
    },
    format.tile,
  );
  const { uneven, clashes } = addFindings(found);
  if (options.nodata !== undefined && clashes > 0) content.warn(clashWarning(clashes, nodata));
  const hasNodata = format.invalid === "nodata" || (format.invalid === "either" && clashes === 0);
  return hasNodata || uneven === 0 ? writer.finish(hasNodata) : undefined;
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
