/* Features as a block's pixels. */
import { allocate, type Mask, type PixelType, type Samples } from "../samples.ts";
import type { Rect } from "../tiling.ts";
import { burn, burnPart } from "./burn.ts";
import { LINE, POINT, POLYGON } from "./parts.ts";
import type { Shapes } from "./shapes.ts";

/** How features show on a map. */
export interface Pen {
  /** The opacity inside a polygon, from 0 to 255. */
  fill: number;
  /** The block's pixels for each of the page's. */
  density: number;
}

/** How far a stroke reaches on each side, in the page's pixels. */
export const REACH = { [POINT]: 4, [LINE]: 1, [POLYGON]: 0.65 };

export interface Burning {
  shapes: Shapes;
  /** Of each feature, or NaN if it has none. */
  values: Float64Array;
  type: PixelType;
  /** With one, an alpha band follows the values. */
  pen?: Pen;
}

/** A later feature covers an earlier one. */
export function burnValues({ shapes, values, type, pen }: Burning, block: Rect): { bands: Samples[]; mask: Mask } {
  const band = allocate(type, block.width * block.height);
  const alpha = new Uint8Array(band.length);
  for (const [feature, value] of values.entries()) {
    if (Number.isNaN(value)) continue;
    const fill = (from: number, to: number): void => {
      band.fill(value, from, to);
      alpha.fill(pen?.fill ?? 1, from, to);
    };
    if (!pen) burn(shapes, feature, block, fill);
    else
      for (let part = shapes.objects[feature]; part < shapes.objects[feature + 1]; part++)
        if (shapes.kinds[part] === POLYGON) burnPart(shapes, part, block, fill);
  }
  if (!pen) return { bands: [band], mask: alpha };
  const { objects, kinds, polygons, rings, points } = shapes;
  for (const [feature, value] of values.entries()) {
    for (let part = objects[feature]; part < objects[feature + 1]; part++) {
      const stroke = { band, alpha, value: value || 0, reach: REACH[kinds[part]] * pen.density + 0.5 };
      for (let ring = polygons[part]; ring < polygons[part + 1]; ring++) {
        const last = rings[ring + 1] - 2;
        for (let i = rings[ring]; i === rings[ring] || i < last; i += 2)
          strokeSegment(stroke, points, i, Math.min(i + 2, last), block);
      }
    }
  }
  return { bands: [band, alpha], mask: null };
}

/** A pixel's opacity falls off with its distance from the segment. */
function strokeSegment(
  { band, alpha, value, reach }: { band: Samples; alpha: Uint8Array; value: number; reach: number },
  points: Float64Array,
  from: number,
  to: number,
  { x, y, width, height }: Rect,
): void {
  const left = points[from] - x - 0.5;
  const top = points[from + 1] - y - 0.5;
  const dx = points[to] - points[from];
  const dy = points[to + 1] - points[from + 1];
  const length = dx * dx + dy * dy;
  const lastRow = Math.min(height - 1, Math.max(top, top + dy) + reach);
  for (let row = Math.max(0, Math.ceil(Math.min(top, top + dy) - reach)); row <= lastRow; row++) {
    const a = dy === 0 ? 0 : dx * Math.max(0, Math.min(1, (row - reach - top) / dy));
    const b = dy === 0 ? dx : dx * Math.max(0, Math.min(1, (row + reach - top) / dy));
    const lastColumn = Math.min(width - 1, left + Math.max(a, b) + reach);
    for (let column = Math.max(0, Math.ceil(left + Math.min(a, b) - reach)); column <= lastColumn; column++) {
      const t = length && Math.max(0, Math.min(1, ((column - left) * dx + (row - top) * dy) / length));
      const opacity = 255 * Math.min(1, reach - Math.sqrt((column - left - t * dx) ** 2 + (row - top - t * dy) ** 2));
      const p = row * width + column;
      if (opacity < 1 || opacity < alpha[p]) continue;
      band[p] = value;
      alpha[p] = opacity;
    }
  }
}
