import { maskOf, validityOf } from "../kernels/masks.ts";
import { allocate, type Mask, type Pixels, type Samples, typeOf, type Validity } from "../kernels/samples.ts";
import type { Rect } from "../kernels/tiling.ts";
import { type Grid, intersect, sameRect } from "./grid.ts";

/** Values, which of them are valid, and where they lie. The value under an invalid pixel means nothing. */
export interface Raster extends Validity {
  grid: Grid;
  bands: Samples[];
  /** If set, a colour scheme colours these values, and the one band (0 to 255) shades that colour. */
  tint?: Samples;
}

export const pixelsOf = ({ grid, bands, mask, masks }: Raster): Pixels => ({
  width: grid.width,
  height: grid.height,
  bands,
  mask,
  masks,
});

/** One band, with its own mask. */
export const planeOf = (raster: Raster, band: number): Pixels =>
  pixelsOf({ grid: raster.grid, bands: [raster.bands[band]], mask: maskOf(raster, band) });

/** The index in a rectangle of the corner of a part of it. */
const cornerIn = (whole: Rect, part: Rect): number => (part.y - whole.y) * whole.width + part.x - whole.x;

/** Copies what two rectangles on one lattice share. */
export function paste(target: Samples, to: Rect, source: Samples, from: Rect): void {
  const shared = intersect(to, from);
  if (!shared) return;
  const { width, height } = shared;
  const start = cornerIn(from, shared);
  if (width === to.width && width === from.width)
    target.set(source.subarray(start, start + width * height), cornerIn(to, shared));
  else copyRows(target, cornerIn(to, shared), to.width, source, start, from.width, width, height);
}

/** A shorter row, such as a halo's, is copied in less time than it takes to make a view of it. */
const LEAST_RUN = 16;

/** The loop takes only numbers: rectangles come in many shapes, and each new one would have it compiled again. */
function copyRows(
  target: Samples,
  to: number,
  toStep: number,
  source: Samples,
  from: number,
  fromStep: number,
  width: number,
  height: number,
): void {
  if (width < LEAST_RUN)
    for (let y = 0; y < height; y++)
      for (let x = 0; x < width; x++) target[to + y * toStep + x] = source[from + y * fromStep + x];
  for (let y = 0; width >= LEAST_RUN && y < height; y++)
    target.set(source.subarray(from + y * fromStep, from + y * fromStep + width), to + y * toStep);
}

/** Marks as valid what `from` shares with `to`, wherever `source` is valid. */
export function pasteMask(target: Uint8Array, to: Rect, source: Mask, from: Rect): void {
  if (source) paste(target, to, source, from);
  const shared = !source && intersect(to, from);
  if (!shared) return;
  const inOneRun = shared.width === to.width;
  fillRows(
    target,
    cornerIn(to, shared),
    to.width,
    shared.width * (inOneRun ? shared.height : 1),
    inOneRun ? 1 : shared.height,
  );
}

function fillRows(mask: Uint8Array, start: number, step: number, width: number, height: number): void {
  for (let y = 0; y < height; y++) mask.fill(1, start + y * step, start + y * step + width);
}

/** The pixels of `grid`, taken from pieces on its lattice. What no piece covers is invalid. */
export function assemble(grid: Grid, pieces: Raster[]): Raster {
  const [first] = pieces;
  if (pieces.length === 1 && sameRect(first.grid, grid)) return first;
  const size = grid.width * grid.height;
  const gather = (pick: (piece: Raster) => Samples): Samples => {
    const samples = allocate(typeOf(pick(first)), size);
    for (const piece of pieces) paste(samples, grid, pick(piece), piece.grid);
    return samples;
  };
  const gatherMask = (band: number): Mask => {
    const mask = new Uint8Array(size);
    for (const piece of pieces) pasteMask(mask, grid, maskOf(piece, band), piece.grid);
    return mask;
  };
  return {
    grid,
    bands: first.bands.map((_, band) => gather((piece) => piece.bands[band])),
    ...validityOf(pieces.some(({ masks }) => masks) ? first.bands.map((_, band) => gatherMask(band)) : [gatherMask(0)]),
    tint: first.tint && gather((piece) => piece.tint as Samples),
  };
}
