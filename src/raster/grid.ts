import type { Bounds } from "../crs/bounds.ts";
import {
  type Crs,
  EARTH_RADIUS,
  type GeoKeys,
  latitudeAt,
  longitudeAt,
  mercatorX,
  mercatorY,
  WEB_MERCATOR,
  WGS84,
} from "../crs/crs.ts";
import { cropRpc, type Rpc } from "../crs/rpc.ts";
import { RasterbookError } from "../errors.ts";
import type { Rect } from "../kernels/tiling.ts";

/** GDAL's order: x = t[0] + column·t[1] + row·t[2], and y = t[3] + column·t[4] + row·t[5]. */
export type Affine = [number, number, number, number, number, number];

/**
 * A rectangle of whole pixels on an endless lattice. Tiles, windows and halos of one evaluation share
 * the lattice and differ in their rectangles only, so a pixel's position never depends on the window.
 */
export interface Grid extends Rect {
  crs: Crs | null;
  transform: Affine;
  /** Set if the lattice is the map's at this zoom. */
  zoom?: number;
  /** What a file said of a CRS that we cannot use, kept for a result on the same grid. */
  keys?: GeoKeys;
  /** Why it has no CRS, if a sidecar should have given one. */
  fault?: string;
}

export const TILE_SIZE = 256;
export const MAX_ZOOM = 22;
const HALF_WORLD = Math.PI * EARTH_RADIUS;
/** The latitude at which the map is square. */
export const MAX_LATITUDE = latitudeAt(HALF_WORLD);

export const applyAffine = (t: Affine, column: number, row: number): [number, number] => [
  t[0] + column * t[1] + row * t[2],
  t[3] + column * t[4] + row * t[5],
];

/** The column and row at a position. */
export function invertAffine(t: Affine, x: number, y: number): [number, number] {
  const [dx, dy, determinant] = [x - t[0], y - t[3], t[1] * t[5] - t[2] * t[4]];
  return [(dx * t[5] - dy * t[2]) / determinant, (dy * t[1] - dx * t[4]) / determinant];
}

/** The transform whose origin is the grid's own corner. */
export function cornerTransform({ transform: t, x, y }: Grid): Affine {
  const [left, top] = applyAffine(t, x, y);
  return [left, t[1], t[2], top, t[4], t[5]];
}

export function mapGrid(zoom: number, { x, y, width, height }: Rect): Grid {
  const size = (2 * HALF_WORLD) / (TILE_SIZE * 2 ** zoom);
  return { crs: WEB_MERCATOR, transform: [-HALF_WORLD, size, 0, HALF_WORLD, 0, -size], zoom, x, y, width, height };
}

/** An image with no position shows pixel for pixel at this zoom, with its corner at 0°, 0°. */
const UNPLACED_ZOOM = 14;

/** The grid itself if it has a CRS, and otherwise its stand-in on the map. */
export function onEarth(grid: Grid): Grid {
  if (grid.crs) return grid;
  const size = mapGrid(UNPLACED_ZOOM, grid).transform[1];
  return { ...grid, crs: WEB_MERCATOR, transform: [0, size, 0, 0, 0, -size] };
}

/** The map's pixels that cover a box. An edge within a thousandth of a pixel of the lattice lies on it. */
export function mapGridOver([west, south, east, north]: Bounds, zoom: number): Grid {
  const { transform } = mapGrid(zoom, { x: 0, y: 0, width: 0, height: 0 });
  const onMap = (latitude: number): number => mercatorY(Math.max(-MAX_LATITUDE, Math.min(MAX_LATITUDE, latitude)));
  const [left, top] = invertAffine(transform, mercatorX(west), onMap(north));
  const [right, bottom] = invertAffine(transform, mercatorX(east), onMap(south));
  const [x, y] = [Math.floor(left + 1e-3), Math.floor(top + 1e-3)];
  const [width, height] = [Math.ceil(right - 1e-3) - x, Math.ceil(bottom - 1e-3) - y];
  return mapGrid(zoom, { x, y, width: Math.max(width, 1), height: Math.max(height, 1) });
}

/** A grid of one pixel, which is the box. */
export function boxGrid([west, south, east, north]: Bounds): Grid {
  return { crs: WGS84, transform: [west, east - west, 0, north, 0, south - north], x: 0, y: 0, width: 1, height: 1 };
}

/** The box of a rectangle on a map grid's lattice. */
export function mapBounds(grid: Grid, { x, y, width, height }: Rect = grid): Bounds {
  const [left, top] = applyAffine(grid.transform, x, y);
  const [right, bottom] = applyAffine(grid.transform, x + width, y + height);
  return [longitudeAt(left), latitudeAt(bottom), longitudeAt(right), latitudeAt(top)];
}

export const withRect = (grid: Grid, { x, y, width, height }: Rect): Grid => ({ ...grid, x, y, width, height });

/** The grid of a block that is placed from the window's corner. */
export const blockGrid = (window: Grid, block: Rect): Grid =>
  withRect(window, { ...block, x: window.x + block.x, y: window.y + block.y });

export const withHalo = (grid: Grid, halo: number): Grid =>
  withRect(grid, { x: grid.x - halo, y: grid.y - halo, width: grid.width + 2 * halo, height: grid.height + 2 * halo });

export function intersect(a: Rect, b: Rect): Rect | null {
  const [x, y] = [Math.max(a.x, b.x), Math.max(a.y, b.y)];
  const width = Math.min(a.x + a.width, b.x + b.width) - x;
  const height = Math.min(a.y + a.height, b.y + b.height) - y;
  return width > 0 && height > 0 ? { x, y, width, height } : null;
}

/** A rectangle that is placed from the grid's corner, less its overhang. A side of 0 runs to the edge. */
export function cutGrid(grid: Grid, { x, y, width, height }: Rect): Grid {
  const rect = intersect(grid, { x: grid.x + x, y: grid.y + y, width: width || Infinity, height: height || Infinity });
  if (rect) return withRect(grid, rect);
  throw new RasterbookError(
    "ArgumentError",
    `The region from column ${x}, row ${y} lies outside the image, which has ${grid.width} × ${grid.height} pixels.`,
  );
}

export function enclose(a: Rect, b: Rect): Rect {
  const [x, y] = [Math.min(a.x, b.x), Math.min(a.y, b.y)];
  return {
    x,
    y,
    width: Math.max(a.x + a.width, b.x + b.width) - x,
    height: Math.max(a.y + a.height, b.y + b.height) - y,
  };
}

export const sameRect = (a: Rect, b: Rect): boolean =>
  a.x === b.x && a.y === b.y && a.width === b.width && a.height === b.height;

/** The cells of a lattice of `width` × `height` cells that a rectangle touches, in row order. */
export function cellsOver(rect: Rect, width: number, height: number = width): Rect[] {
  const cells = [];
  for (let y = Math.floor(rect.y / height) * height; y < rect.y + rect.height; y += height) {
    for (let x = Math.floor(rect.x / width) * width; x < rect.x + rect.width; x += width) {
      cells.push({ x, y, width, height });
    }
  }
  return cells;
}

export const gridKey = (grid: Grid): string =>
  `${grid.zoom ?? `${grid.crs?.proj} ${grid.transform}`}/${grid.x},${grid.y},${grid.width},${grid.height}`;

/** The model of a grid in a sensor's geometry, for its own columns and rows. */
export function rpcOf(grid: Grid): Rpc | undefined {
  const [left, across, , top, , down] = cornerTransform(grid);
  return grid.crs?.sensor && cropRpc(grid.crs.sensor.rpc, left, top, across, down);
}

/** Whether a window is on the map's lattice. There, labels come from places, so that a pan does not change them. */
export const onMap = (window: Grid): boolean => window.zoom !== undefined;
