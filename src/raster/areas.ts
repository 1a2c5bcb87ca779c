/*
 * The area of pixels on the WGS 84 ellipsoid, in any CRS. It is measured at the corners of cells that are fixed on the
 * lattice, and interpolated in between, so a pixel has the same area in every block. That is right to 1 in 100,000.
 */

import { type Crs, EARTH_RADIUS, groundScale, inSpace, RADIANS, WEB_MERCATOR } from "../crs/crs.ts";
import { projectionOf } from "../crs/projection.ts";
import { sensorProjection } from "../crs/sensor.ts";
import type { Weights } from "../kernels/objects/tally.ts";
import type { Rect } from "../kernels/tiling.ts";
import { applyAffine, type Grid } from "./grid.ts";

/** A cell's side is at most so many metres, and 2 ^ `WIDEST` pixels. */
const CELL = 20_000;
const WIDEST = 8;
/** The scale at a point is taken between others that lie about so many metres away. */
const REACH = 100;
/** A term keeps so many bits, which leaves room in a double for the sum over a cell. */
const BITS = 42;

const metresInUnit = ({ geographic, unit }: Crs): number => (geographic ? unit * RADIANS * EARTH_RADIUS : unit);

/** The square metres in a square unit of a CRS at a point, or NaN outside it. Terrain does not count. */
function scaleAt(crs: Crs, x: number, y: number): number {
  if (crs.geographic || crs.proj === WEB_MERCATOR.proj) return Math.abs(groundScale(crs, y).reduce((a, b) => a * b));
  const { inverse } = crs.sensor ? sensorProjection(crs.sensor) : projectionOf(crs);
  const step = REACH / crs.unit;
  const [u, v] = [
    [step, 0],
    [0, step],
  ].map(([dx, dy]) => {
    const [from, to] = [inSpace(inverse(x - dx, y - dy)), inSpace(inverse(x + dx, y + dy))];
    return to.map((value, i) => (value - from[i]) / (2 * step));
  });
  // Across a tear in the map, points that are near lie far apart on the ground.
  if (Math.max(Math.hypot(...u), Math.hypot(...v)) > 50 * crs.unit) return Number.NaN;
  return Math.hypot(u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]) || Number.NaN;
}

/** Its mean over a row of a CRS in which it depends on y alone, by Gauss's rule of two points. A row may pass a pole. */
function scaleOver(crs: Crs, y: number, height: number): number {
  const pole = crs.geographic ? 90 / crs.unit : Infinity;
  const [from, to] = [y, y + height].map((edge) => Math.max(-pole, Math.min(pole, edge)));
  const [middle, reach] = [(from + to) / 2, (to - from) / Math.sqrt(12)];
  return ((scaleAt(crs, 0, middle - reach) + scaleAt(crs, 0, middle + reach)) * (to - from)) / (2 * height);
}

/** The last rows of corners that were asked for, of each window. The blocks of a strip share theirs. */
const measured = new WeakMap<Grid, Map<number, Map<number, number>>>();

/** In square metres, or with no CRS in the image's own units. The block counts from the window's corner. */
export function groundAreas(window: Grid, block: Rect): Weights {
  const { crs, transform: t } = window;
  const onMap = Math.abs(t[1] * t[5] - t[2] * t[4]);
  const byRow = !crs || ((crs.geographic || crs.proj === WEB_MERCATOR.proj) && t[4] === 0);
  const pixel = crs ? Math.max(Math.hypot(t[1], t[4]), Math.hypot(t[2], t[5])) * metresInUnit(crs) : 0;
  const shift = byRow ? WIDEST : Math.max(0, Math.min(WIDEST, Math.floor(Math.log2(CELL / pixel))));
  const [side, tall] = [2 ** shift, byRow ? 1 : 2 ** shift];
  const first = Math.floor((window.x + block.x) / side);
  const cells = Math.ceil((window.x + block.x + block.width) / side) - first;
  const areaOf = (column: number, row: number): number =>
    !crs
      ? onMap
      : onMap *
        (byRow ? scaleOver(crs, t[3] + row * t[5], t[5]) : scaleAt(crs, ...applyAffine(t, column + 0.5, row + 0.5)));

  const rows = measured.get(window) ?? new Map<number, Map<number, number>>();
  measured.set(window, rows);
  if (rows.size > 1024) rows.clear();
  function cornersOf(row: number): number[] {
    const known = rows.get(row) ?? new Map<number, number>();
    rows.set(row, known);
    return Array.from({ length: cells + 1 }, (_, i) => {
      const column = byRow ? 0 : (first + i) * side;
      if (!known.has(column)) known.set(column, areaOf(column, row));
      return known.get(column) as number;
    });
  }

  const terms = new Float64Array(2 * cells * block.height);
  const [start, end] = [window.y + block.y, window.y + block.y + block.height];
  for (let top = Math.floor(start / tall) * tall; top < end; top += tall) {
    const above = cornersOf(top);
    const below = tall > 1 ? cornersOf(top + tall) : above;
    for (let i = 0; i < cells; i++) {
      const corners = [above[i], above[i + 1], below[i], below[i + 1]];
      // On the rim of a map of the world, the corners that are on it stand for the others.
      const inside = corners.find(Number.isFinite) ?? onMap * metresInUnit(crs as Crs) ** 2;
      const [a, b, c, d] = corners.map((area) => (Number.isFinite(area) ? area : inside));
      const grain = 2 ** (Math.ceil(Math.log2(Math.max(a, b, c, d) || 1)) - BITS);
      for (let y = Math.max(top, start); y < Math.min(top + tall, end); y++) {
        const down = (y - top) / tall;
        const left = a + (c - a) * down;
        const at = 2 * ((y - start) * cells + i);
        terms[at] = Math.round(left / grain) * grain;
        terms[at + 1] = Math.round((b + (d - b) * down - left) / side / grain) * grain;
      }
    }
  }
  return { left: first * side - window.x, shift, cells, terms };
}

/** The same, of each pixel of a block. */
export function pixelAreas(grid: Grid): Float64Array {
  const { left, shift, cells, terms } = groundAreas(grid, { ...grid, x: 0, y: 0 });
  const areas = new Float64Array(grid.width * grid.height);
  for (let y = 0, p = 0; y < grid.height; y++) {
    for (let x = -left; x < grid.width - left; x++, p++) {
      const cell = 2 * (y * cells + (x >> shift));
      areas[p] = terms[cell] + terms[cell + 1] * (x % 2 ** shift);
    }
  }
  return areas;
}
