/* Features as a source of pixels: a field's values, or 1, wherever a feature lies. */

import type { VectorSource } from "../../catalog/query.ts";
import type { Band } from "../../definition/layout.ts";
import { plural, quote } from "../../errors.ts";
import { packColour } from "../../kernels/paint.ts";
import { typeHolding } from "../../kernels/samples.ts";
import { REACH } from "../../kernels/shapes/draw.ts";
import { boxOfPoints, POINT } from "../../kernels/shapes/parts.ts";
import { enclose, type Grid, withHalo, withRect } from "../../raster/grid.ts";
import { nextTask } from "../../runtime/next-task.ts";
import { type Features, openFeatures } from "./features.ts";
import { type OpenSource, type Reading, sourceLayout } from "./source.ts";

/** It shows on vegetation, soil and water alike. */
const USUAL_COLOUR = packColour(255, 200, 0);
/** The opacity inside a polygon. */
const FILLS = { plain: 24, byField: 170 };
/** The longer side of the grid that features have of their own. */
const OWN_SIDE = 1024;

/** Texts become classes, which count from 1 in sorted order. A feature with no value has NaN. */
function burntBand(features: Features, field: string | undefined): { band: Band; values: Float64Array } {
  const { count } = features.table;
  if (field === undefined) {
    const colours = Uint32Array.of(0, USUAL_COLOUR);
    const band: Band = {
      name: "inside",
      type: "uint8",
      nodata: 0,
      kind: "classes",
      range: [1, 1],
      classes: ["", plural(count, "feature")],
      colours,
    };
    return { band, values: new Float64Array(count).fill(1) };
  }
  const [{ values }, distinct] = [features.column(field), features.distinct(field)];
  if (distinct.some((value) => typeof value === "string")) {
    const numbers = new Map(distinct.map((value, i) => [value, i + 1]));
    const band: Band = {
      name: field,
      type: typeHolding(0, distinct.length),
      nodata: 0,
      kind: "classes",
      range: [1, distinct.length],
      classes: ["", ...distinct.map(String)],
      scheme: distinct.length <= 10 ? "Tableau10" : "random",
    };
    return {
      band,
      values: Float64Array.from(values, (value) => (value === null ? Number.NaN : (numbers.get(value) as number))),
    };
  }
  const numbers = distinct.map(Number).sort((a, b) => a - b);
  const [min, max] = [numbers[0] ?? 0, numbers.at(-1) ?? 0];
  const type = numbers.every(Number.isInteger) ? typeHolding(Math.min(0, min), max) : "float64";
  const band: Band = {
    name: field,
    type,
    nodata: numbers.includes(0) ? undefined : 0,
    scheme: "viridis",
    range: min < max ? [min, max] : [min - 1, max + 1],
  };
  return { band, values: Float64Array.from(values, (value) => (value === null ? Number.NaN : Number(value))) };
}

async function extentOn(features: Features, grid?: Grid): Promise<Grid> {
  await features.knownBounds();
  if (grid) {
    const shapes = await features.on(grid);
    const rects = shapes.near(grid).map((found) => shapes.rectOf(found));
    return withRect(grid, rects.length > 0 ? rects.reduce(enclose) : { x: 0, y: 0, width: 0, height: 0 });
  }
  const { crs } = features;
  const [left, bottom, right, top] = boxOfPoints((await features.placedIn(crs)).boxes);
  const size = Math.max(right - left, top - bottom) / OWN_SIDE || 1e-4;
  const [width, height] = [right - left, top - bottom].map((side) => Math.floor(side / size) + 1);
  return { crs, transform: [left, size, 0, top, 0, -size], x: 0, y: 0, width, height };
}

/** If they are `shown`, they are drawn with outlines, in a further band of alpha. */
export async function openVector(source: VectorSource, shown: boolean): Promise<OpenSource> {
  const features = await openFeatures(source, shown);
  const { band, values } = burntBand(features, source.field);
  const density = globalThis.devicePixelRatio >= 1.5 ? 2 : 1;
  const pen = shown ? { fill: source.field === undefined ? FILLS.plain : FILLS.byField, density } : undefined;
  const bands: Band[] = pen ? [band, { name: "alpha", type: "uint8", role: "alpha" }] : [band];
  const shapes: Reading["shapes"] = {
    key: JSON.stringify([features.key, source.field, pen]),
    async recipeOn(grid) {
      const [placed, reach] = [await features.on(grid), pen ? withHalo(grid, REACH[POINT] * density) : grid];
      // Each tile of a view takes a task of its own.
      if (pen) await nextTask();
      const cut = await placed.cut(placed.near(reach), reach);
      const own = new Float64Array(cut.features.map((feature) => values[feature]));
      return { kind: "shapes", grid, burning: { shapes: cut.shapes, values: own, type: band.type, pen } };
    },
    extentOn: (grid) => extentOn(features, grid),
  };
  const bounds = (await features.bounds()) ?? [-180, -90, 180, 90];
  const warnings = [
    ...features.table.warnings,
    ...(features.table.count === 0 ? [`${quote(source.name)} has no feature, or none that its filters keep.`] : []),
  ];
  const mosaic = { scenes: [{ bounds, assets: [] }], types: bands.map(({ type }) => type), lone: true };
  return { layout: sourceLayout(quote(source.name), bands), take: async () => ({ bands, mosaic, shapes, warnings }) };
}
