import type { Sink } from "../../io/host.ts";
import { commonType, isFloat, type PixelType, rangeOf } from "../../kernels/samples.ts";
import type { Band } from "../../operators/layout.ts";
import type { Evaluation } from "../evaluation.ts";
import type { Stage } from "../plan.ts";
import type { Look } from "../writing-jobs.ts";

/** What is to be written. With a look, that is its colours. */
export interface Content {
  stage: Stage;
  look?: Look;
  evaluation: Evaluation;
}

/** Fills and commits the sink, and returns the size of the file. */
export type Writer = (sink: Sink, content: Content) => Promise<number>;

const RGBA: Band[] = (["red", "green", "blue", "alpha"] as const).map((role) => ({ type: "uint8", role }));

/** The bands as a file holds them: in one type, and with a nodata value if they share one. */
export function storedBands({ stage, look }: Omit<Content, "evaluation">): {
  bands: Band[];
  type: PixelType;
  nodata?: number;
  rgb: boolean;
  alpha: boolean;
} {
  const bands = look ? RGBA : stage.layout.bands;
  const type = commonType(bands.map((band) => band.type));
  const roles = bands.map((band) => band.role).join();
  const alpha = type === "uint8" && bands.length > 1 && roles.endsWith("alpha");
  const [min, max] = rangeOf(type);
  const { nodata = Number.NaN } = bands[0];
  const fits = isFloat(type) || (Number.isInteger(nodata) && nodata >= min && nodata <= max);
  const shared = fits && !alpha && bands.every((band) => band.nodata === nodata);
  return {
    bands,
    type,
    nodata: shared ? nodata : isFloat(type) ? Number.NaN : undefined,
    rgb: type === "uint8" && roles.startsWith("red,green,blue"),
    alpha,
  };
}
