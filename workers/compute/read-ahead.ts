/* Asks for all the blocks of a view at once, so that they come in few requests and do not wait for one another. */

import { overlaps } from "../../src/crs/bounds.ts";
import type { RasterFile } from "../../src/io/image/raster-file.ts";
import type { Rect } from "../../src/kernels/tiling.ts";
import type { Asset } from "../../src/messages/mosaic.ts";
import { cellsOver, type Grid, gridKey, mapBounds, TILE_SIZE } from "../../src/raster/grid.ts";
import { pixelMapping } from "../../src/raster/mapping.ts";
import { chooseLevel } from "../../src/raster/warp.ts";
import { Cache } from "../../src/runtime/cache.ts";

const seen = new Cache<true>(64, () => 1);

/** `view` is on the map's lattice. */
export function readAhead({ info, expect }: RasterFile, { file, bands }: Asset, view: Grid): void {
  const key = `${file.key} ${bands} ${gridKey(view)}`;
  if (seen.get(key)) return;
  seen.set(key, true);
  const level = chooseLevel(view, info);
  const { width, height } = info.levels[level];
  const map = pixelMapping(view, info.grid);
  function windowOf({ x, y }: Rect): Rect {
    const corners = [0, 1, 2, 3].map((i) =>
      map(x + 0.5 + (i & 1) * (TILE_SIZE - 1), y + 0.5 + (i >> 1) * (TILE_SIZE - 1)),
    );
    const columns = corners.map(([column]) => Math.floor((column * width) / info.grid.width));
    const rows = corners.map(([, row]) => Math.floor((row * height) / info.grid.height));
    const [left, top] = [Math.min(...columns), Math.min(...rows)];
    return { x: left, y: top, width: Math.max(...columns) - left + 1, height: Math.max(...rows) - top + 1 };
  }
  const tiles = cellsOver(view, TILE_SIZE).filter((tile) => overlaps(info.bounds, mapBounds(view, tile)));
  const windows = tiles.map(windowOf).filter((window) => Number.isFinite(window.width * window.height));
  expect(level, windows, bands);
}
