/* The fields of the features at a point. */
import type { VectorSource } from "../../catalog/query.ts";
import { openFeatures } from "../../engine/sources/features.ts";
import { burnPart } from "../../kernels/shapes/burn.ts";
import { POLYGON } from "../../kernels/shapes/parts.ts";
import { boxGrid, type Grid, withHalo, withRect } from "../../raster/grid.ts";
import { pixelMapping } from "../../raster/mapping.ts";
import { h } from "../dom/dom.ts";
import { formatValue } from "../dom/widgets.ts";

/** A click within so many pixels finds a point or a line. */
const REACH = 6;
const MOST_SHOWN = 5;

export async function describeFeatures(
  source: VectorSource,
  view: Grid,
  longitude: number,
  latitude: number,
): Promise<HTMLElement[]> {
  const features = await openFeatures(source, true);
  const placed = await features.on(view);
  const [x, y] = pixelMapping(boxGrid([longitude, latitude, longitude, latitude]), view)(0, 0).map(Math.floor);
  const pixel = withRect(view, { x, y, width: 1, height: 1 });
  const around = withHalo(pixel, REACH);
  const { shapes, features: near } = await placed.cut(placed.near(around), around);
  const found = near.filter((_, feature) => {
    let hit = false;
    for (let part = shapes.objects[feature]; part < shapes.objects[feature + 1]; part++)
      burnPart(shapes, part, shapes.kinds[part] === POLYGON ? pixel : around, (from, to) => (hit ||= from < to));
    return hit;
  });
  const lists = found
    .slice(-MOST_SHOWN)
    .reverse()
    .map((feature) => {
      const fields = features.fieldsOf(feature);
      const terms = (fields.length > 0 ? fields : [["Feature", feature + 1] as const]).flatMap(([name, value]) => [
        h("dt", {}, name),
        h("dd", {}, typeof value === "number" ? formatValue(value) : String(value ?? "")),
      ]);
      return h("dl", { className: "rb-fields" }, ...terms);
    });
  const note =
    found.length === 0 ? "No feature here." : found.length > MOST_SHOWN && `And ${found.length - MOST_SHOWN} more.`;
  return note ? [...lists, h("p", { className: "rb-hint" }, note)] : lists;
}
