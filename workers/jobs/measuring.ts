/* The workers' jobs that turn blocks into numbers. */

import { type Bounds, turnsTo } from "../../src/crs/bounds.ts";
import type { Mapping } from "../../src/crs/projection.ts";
import { maskOf, restrict } from "../../src/kernels/masks.ts";
import { ringsOf } from "../../src/kernels/objects/outlines.ts";
import { Tally } from "../../src/kernels/objects/tally.ts";
import { Tracer } from "../../src/kernels/objects/tracer.ts";
import type { Range } from "../../src/kernels/paint.ts";
import { forEachPosition } from "../../src/kernels/runs.ts";
import type { Mask } from "../../src/kernels/samples.ts";
import { countInBins, momentsOf, validValues } from "../../src/kernels/statistics.ts";
import type { Rect } from "../../src/kernels/tiling.ts";
import type { Recipe } from "../../src/messages/recipe.ts";
import { pixelAreas } from "../../src/raster/areas.ts";
import type { Grid } from "../../src/raster/grid.ts";
import { locator } from "../../src/raster/mapping.ts";
import { findPositions } from "../../src/raster/positions.ts";
import { paste, type Raster } from "../../src/raster/raster.ts";
import { follow, followAll } from "../compute/follow.ts";

/** Marks the pixels whose centres lie in a box. */
function centresIn(grid: Grid, [west, south, east, north]: Bounds): Uint8Array {
  const locate = locator(grid);
  const nearBox: Mapping = (column, row) => {
    const [longitude, latitude] = locate(column, row);
    return [longitude + turnsTo(longitude, (west + east) / 2), latitude];
  };
  const depth = (x: number, y: number): number => Math.min(x - west, east - x, y - south, north - y);
  // The positions are interpolated, so those within a pixel of the box's edge are taken again exactly.
  const [a, b] = [nearBox(grid.x, grid.y), nearBox(grid.x + 1, grid.y + 1)];
  const doubt = Math.hypot(a[0] - b[0], a[1] - b[1]);
  const inside = new Uint8Array(grid.width * grid.height);
  forEachPosition(
    findPositions(grid, nearBox, () => true),
    (p, longitude, latitude) => {
      const rough = depth(longitude, latitude);
      const exact = (): number =>
        depth(...nearBox(grid.x + (p % grid.width) + 0.5, grid.y + Math.floor(p / grid.width) + 0.5));
      inside[p] = +((Math.abs(rough) < doubt ? exact() : rough) >= 0);
    },
  );
  return inside;
}

function valuesIn(raster: Raster, inside: Mask): Float64Array[] {
  const wanted = restrict(raster, inside);
  return raster.bands.map((band, i) => validValues(band, maskOf(wanted, i)));
}

async function valuesOver(recipe: Recipe, box: Bounds | undefined, signal: AbortSignal): Promise<Float64Array[]> {
  const raster = await follow(recipe, signal);
  return valuesIn(raster, box ? centresIn(raster.grid, box) : null);
}

export const measuringJobs = {
  async moments({ recipe, box }: { recipe: Recipe; box?: Bounds }, signal: AbortSignal) {
    return (await valuesOver(recipe, box, signal)).map(momentsOf);
  },

  async histogram(job: { recipe: Recipe; box?: Bounds; ranges: Range[]; bins: number }, signal: AbortSignal) {
    return (await valuesOver(job.recipe, job.box, signal)).map((values, i) =>
      countInBins(values, job.ranges[i], job.bins),
    );
  },

  /** Every `stride`-th valid value of what a scheme colours. */
  async sample({ recipe, tinted, stride }: { recipe: Recipe; tinted: boolean; stride: number }, signal: AbortSignal) {
    const raster = await follow(recipe, signal);
    const bands = tinted && raster.tint ? [raster.tint] : raster.bands;
    return bands.map((band, i) => validValues(band, maskOf(raster, i), stride));
  },

  async sort(pieces: Float64Array[]) {
    const all = new Float64Array(pieces.reduce((length, piece) => length + piece.length, 0));
    let at = 0;
    for (const piece of pieces) {
      all.set(piece, at);
      at += piece.length;
    }
    return all.sort();
  },

  /** What one block holds of one segment. The recipes are of the labels, then perhaps of an image. */
  async segment({ recipes, label }: { recipes: Recipe[]; label: number }, signal: AbortSignal) {
    const [{ grid, bands, mask }, image] = await followAll(recipes, signal);
    const marked = new Uint8Array(bands[0].length);
    const areas = pixelAreas(grid);
    let [pixels, area] = [0, 0];
    for (let p = 0; p < marked.length; p++) {
      marked[p] = +(bands[0][p] === label && mask?.[p] !== 0);
      pixels += marked[p];
      area += marked[p] * areas[p];
    }
    if (pixels === 0) return null;
    const moments = image ? valuesIn(image, marked).map(momentsOf) : [];
    return { rect: grid as Rect, marked, pixels, area, moments };
  },

  /** The rings round what the pieces mark, in WGS 84 as `[longitude, latitude, …]`. */
  async outline({ window, pieces }: { window: Grid; pieces: { rect: Rect; marked: Uint8Array }[] }) {
    const all = new Uint8Array(window.width * window.height);
    for (const { rect, marked } of pieces) paste(all, window, marked, rect);
    const locate = locator(window);
    const tracer = new Tracer(window.width, true, new Tally());
    tracer.add([{ ...window, bands: [all], mask: all }]);
    tracer.end();
    const traced = ringsOf(tracer.take().outlines).map((ring) => ring.slice(0, -2));
    const clipped = traced.some((ring) =>
      ring.some((at, i) => at === 0 || at === (i % 2 ? window.height : window.width)),
    );
    const rings = traced.map((ring) => {
      const places = new Float64Array(ring.length);
      for (let i = 0; i < ring.length; i += 2) places.set(locate(window.x + ring[i], window.y + ring[i + 1]), i);
      return places;
    });
    return { rings, clipped };
  },
};
