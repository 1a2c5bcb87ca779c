import { type Bounds, grow, overlaps } from "../crs/bounds.ts";
import { mercatorX, mercatorY } from "../crs/crs.ts";
import { maskOf, simplifyMask, validityOf } from "../kernels/masks.ts";
import { pick, type Resampling, resample } from "../kernels/resample.ts";
import { forEachPosition, halve, type Runs } from "../kernels/runs.ts";
import { allocate, type Mask, type Pixels, type PixelType } from "../kernels/samples.ts";
import type { Rect } from "../kernels/tiling.ts";
import { type Grid, gridKey, intersect, invertAffine, mapBounds, onEarth } from "./grid.ts";
import { locator, pixelMapping } from "./mapping.ts";
import { CELLS, findPositions } from "./positions.ts";
import { pasteMask } from "./raster.ts";

export interface Size {
  width: number;
  height: number;
}

/** An image with its overviews, from the finest level to the coarsest. */
export interface Pyramid {
  grid: Grid;
  bounds: Bounds | null;
  levels: Size[];
  /** The rectangle may overhang the level; what lies outside is invalid. */
  read(level: number, rect: Rect): Promise<Pixels>;
}

/** The most source pixels to hold at once. */
const LARGEST_WINDOW = 1 << 22;

/** Warps images onto one grid. Images that share a lattice share the work of locating pixels. */
export class Warper {
  #last?: { key: string; positions: Runs };

  constructor(readonly grid: Grid) {}

  /** Whether an image on `source` would lie under any pixel that is not yet `filled`. */
  reaches(source: Grid, bounds: Bounds | null, filled: Uint8Array | null): boolean {
    const offset = latticeOffset(this.grid, source);
    if (offset && !filled)
      return intersect({ ...this.grid, x: this.grid.x + offset[0], y: this.grid.y + offset[1] }, source) !== null;
    const mask = new Uint8Array(this.grid.width * this.grid.height);
    const picks = { runs: this.#positions(source, bounds), scaleX: 1, scaleY: 1, mask };
    return pick(picks, filled, source.width, source.height, "nearest") !== undefined;
  }

  /** `types` are those of the bands that the image reads. Pixels that are already `filled` may be left invalid, and nothing is read for them. */
  async warp(image: Pyramid, method: Resampling, types: PixelType[], filled: Uint8Array | null): Promise<Pixels> {
    const { grid } = this;
    const offset = latticeOffset(grid, image.grid);
    if (offset) {
      return image.read(0, { ...grid, x: grid.x + offset[0], y: grid.y + offset[1] });
    }

    const level = chooseLevel(grid, image);
    const size = grid.width * grid.height;
    const { width, height } = image.levels[level];
    const bands = types.map((type) => allocate(type, size));
    /** One for all bands, until a window's bands turn out to differ. */
    let masks = [new Uint8Array(size)];
    const fill = async (runs: Runs): Promise<void> => {
      const picks = masks.map((mask) => ({
        runs,
        scaleX: width / image.grid.width,
        scaleY: height / image.grid.height,
        mask,
      }));
      const [rect] = picks.map((own) => pick(own, filled, width, height, method));
      if (!rect) return;
      const halves = rect.width * rect.height > LARGEST_WINDOW && halve(runs);
      if (halves) {
        for (const half of halves) await fill(half);
        return;
      }
      const window = await image.read(level, rect);
      if (!window.masks && masks.length === 1) return resample(bands, picks[0], window, rect, method);
      if (masks.length === 1) masks = bands.map(() => masks[0].slice());
      for (const [i, mask] of masks.entries()) {
        const plane = { ...window, bands: [window.bands[i]], mask: maskOf(window, i) };
        resample([bands[i]], { ...picks[0], mask }, plane, rect, method);
      }
    };
    await fill(this.#positions(image.grid, image.bounds));
    return { width: grid.width, height: grid.height, bands, ...validityOf(masks) };
  }

  #positions(source: Grid, bounds: Bounds | null): Runs {
    const { grid } = this;
    const key = gridKey(source);
    if (this.#last?.key !== key) {
      // Far from its own area a projection is slow to approximate, and may fold back onto the image.
      const near = bounds && grow(bounds, (bounds[2] - bounds[0]) / 16, (bounds[3] - bounds[1]) / 16);
      const matters = (cell: Rect): boolean =>
        !near || grid.zoom === undefined || overlaps(near, mapBounds(grid, cell));
      const largest = grid.crs?.sensor || source.crs?.sensor ? CELLS.onTerrain : CELLS.projected;
      this.#last = { key, positions: findPositions(grid, pixelMapping(grid, source), matters, largest) };
    }
    return this.#last.positions;
  }
}

/** Marks the pixels of a grid whose centres lie on another. */
export function coverage(grid: Grid, other: Grid): Mask {
  const mask = new Uint8Array(grid.width * grid.height);
  const [dx, dy] = latticeOffset(grid, other) ?? [];
  if (dx !== undefined && dy !== undefined) {
    pasteMask(mask, grid, null, { ...other, x: other.x - dx, y: other.y - dy });
    return simplifyMask(mask);
  }
  const [right, bottom] = [other.x + other.width, other.y + other.height];
  forEachPosition(
    findPositions(grid, pixelMapping(grid, other), () => true),
    (p, column, row) => {
      mask[p] = +(column >= other.x && column < right && row >= other.y && row < bottom);
    },
  );
  return simplifyMask(mask);
}

/** If two grids share a lattice but for a whole shift, what to add to a column and row of `from`. */
export function latticeOffset(from: Grid, to: Grid): [number, number] | null {
  if (!from.crs !== !to.crs) return latticeOffset(onEarth(from), onEarth(to));
  if (from.crs?.proj !== to.crs?.proj) return null;
  const [a, b] = [from.transform, to.transform];
  const scale = Math.abs(a[1]) + Math.abs(a[2]);
  if ([1, 2, 4, 5].some((i) => Math.abs(a[i] - b[i]) > 1e-12 * scale)) return null;
  // On its own lattice an image ends at its edges, even if it runs round the world.
  if (from.zoom === undefined && a[0] === b[0] && a[3] === b[3]) return [0, 0];
  // Centres are taken, because an edge on the antimeridian lies at both ends of the world.
  const map = pixelMapping(from, to);
  const [column, row] = map(from.x + 0.5, from.y + 0.5);
  const [x, y] = [Math.floor(column), Math.floor(row)];
  if (!(Math.abs(column - 0.5 - x) <= 1e-4 && Math.abs(row - 0.5 - y) <= 1e-4)) return null;
  // A grid that runs round the world meets the image twice, and no one shift serves.
  const [last] = map(from.x + from.width - 0.5, from.y + 0.5);
  return Math.floor(last) === x + from.width - 1 ? [x - from.x, y - from.y] : null;
}

/** The coarsest level that is no coarser than the lattice, judged at the image's centre whatever the window. */
export function chooseLevel(grid: Grid, { grid: source, levels }: Omit<Pyramid, "read">): number {
  if (levels.length === 1) return 0;
  const [x, y] = centreOn(grid, source);
  const map = pixelMapping(grid, source);
  const [origin, right, below] = [map(x, y), map(x + 1, y), map(x, y + 1)];
  const step = Math.min(...[right, below].map(([u, v]) => Math.hypot(u - origin[0], v - origin[1])));
  // A short side, rounded to whole pixels, says little of how much a level has shrunk.
  const side = source.height > 2 * source.width ? "height" : "width";
  return Math.max(
    0,
    levels.findLastIndex((level) => source[side] / level[side] <= step * 1.01),
  );
}

function centreOn(grid: Grid, source: Grid): [number, number] {
  const [column, row] = [source.width / 2, source.height / 2];
  if (grid.zoom === undefined) return pixelMapping(source, { ...grid, x: 0, y: 0, width: 0, height: 0 })(column, row);
  const [longitude, latitude] = locator(source)(column, row);
  return invertAffine(grid.transform, mercatorX(longitude), mercatorY(Math.max(-80, Math.min(80, latitude))));
}
