/* The pixel type that an application's output is written in. */
import { formatOf } from "../engine/export/export.ts";
import { quote, RasterbookError } from "../errors.ts";
import { VECTOR_FORMATS } from "../io/vector/formats.ts";
import type { PixelType } from "../kernels/samples.ts";
import type { Output } from "./definition/params.ts";

export const isPicture = ({ name }: Output): boolean => ["png", "jpg", "jpeg"].includes(formatOf(name));

/** A picture cannot hold most types, so there the application's own gives way. */
export function typeFor(output: Output): PixelType | undefined {
  const { name, type, usualType } = output;
  const format = formatOf(name);
  if (VECTOR_FORMATS.has(format)) {
    if (!type) return undefined;
    throw new RasterbookError(
      "ArgumentError",
      `${quote(name)} is a vector file, which has no pixel type such as ${type}.`,
    );
  }
  if (type || !usualType || !isPicture(output)) return type ?? usualType;
  return format === "png" && usualType === "uint32" ? "uint16" : "uint8";
}
