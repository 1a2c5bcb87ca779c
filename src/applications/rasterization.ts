import { ImageProcess } from "../builders/process.ts";
import { vectorChain } from "../builders/vector-source.ts";
import { parseCrs } from "../crs/epsg.ts";
import { wktOf } from "../crs/wkt.ts";
import { type Features, openFeatures } from "../engine/sources/features.ts";
import { quote, RasterbookError } from "../errors.ts";
import { boxOfPoints } from "../kernels/shapes/parts.ts";
import type { Run } from "./definition/application.ts";
import type { BurningKeys } from "./vectors.ts";

/** As in Orfeo ToolBox, a part of a pixel at the far edges is left off. */
async function layoutFor(features: Features, { epsg, szx, szy, orx, ory, spx, spy }: BurningKeys) {
  await features.knownBounds();
  const crs = epsg === undefined ? features.crs : await parseCrs(String(epsg));
  const [left, bottom, right, top] = boxOfPoints((await features.placedIn(crs)).boxes);
  const [spacingx, spacingy] = [spx ?? (right - left) / (szx ?? 0), spy ?? (bottom - top) / (szy ?? 0)];
  if (!Number.isFinite(spacingx + spacingy) || spacingx * spacingy === 0)
    throw new RasterbookError("ArgumentError", "Rasterization needs -im, or -spx and -spy, or -szx and -szy.");
  const count = (length: number, step: number): number => Math.max(1, Math.floor(Math.abs(length / step) + 1e-6));
  return {
    crs: crs.epsg ?? (await wktOf(crs)),
    ...{ spacingx, ulx: orx ?? (spacingx > 0 ? left : right), sizex: szx ?? count(right - left, spacingx) },
    ...{ spacingy, uly: ory ?? (spacingy > 0 ? bottom : top), sizey: szy ?? count(top - bottom, spacingy) },
  };
}

export async function rasterization(keys: BurningKeys, { write, warn }: Run): Promise<Record<string, unknown>> {
  const { im, background, "mode.binary.foreground": foreground } = keys;
  const field = keys.mode === "attribute" ? keys["mode.attribute.field"] : undefined;
  const chain = vectorChain("Rasterization", keys.in);
  const features = await openFeatures(chain.source);
  const values = field === undefined ? [foreground] : features.distinct(field);
  const areTexts = values.some((value) => typeof value === "string");
  if (areTexts) warn(`${quote(field)} holds texts, which count from 1 in this order: ${quote(values)}.`);
  const own = new ImageProcess({ ...chain, source: { ...chain.source, field }, steps: [] });
  const burnt = im ? im.rasterize(own, field) : own.orthoRectify(await layoutFor(features, keys));
  if (field === undefined) burnt.cast("float64").math("*", foreground);
  const isTaken = values.some((value, i) => (areTexts ? i + 1 : Number(value)) === background);
  return {
    out: await (isTaken ? write(burnt.unmask(background), keys.out) : write(burnt, keys.out, { nodata: background })),
  };
}
