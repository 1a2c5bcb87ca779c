import type { TileFormat } from "../../io/tiff/encode.ts";
import { TiffWriter } from "../../io/tiff/write.ts";
import { pool } from "../workers.ts";
import { storedBands, type Writer } from "./target.ts";

export const writeGeoTiff: Writer = async (sink, content) => {
  const { stage, look, evaluation } = content;
  const { bands, type, nodata, rgb, alpha } = storedBands(content);
  const format: TileFormat = {
    type,
    bandCount: bands.length,
    invalid: nodata !== undefined ? { nodata } : alpha ? "alpha" : "mask",
    differences: !look && !bands.some((band) => band.kind),
  };
  const writer = new TiffWriter(sink, { grid: evaluation.window, format, bands, rgb, alpha });
  const { signal } = evaluation.options;
  await evaluation.each(stage, async (recipe, _, index) =>
    writer.add(index, await pool.run("encode", { recipe, look, format }, { signal })),
  );
  return writer.finish();
};
