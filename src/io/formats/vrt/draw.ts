/* Draws a rectangle of a VRT's band from its sources. */
import { allocate, type PixelType, type Samples } from "../../../kernels/samples.ts";
import type { Rect } from "../../../kernels/tiling.ts";
import { intersect } from "../../../raster/grid.ts";
import { blend } from "./blend.ts";
import { type Band, MEAN, type Source, unsupported } from "./parse.ts";
import { type Axis, fitting, isCopy, nearest } from "./sample.ts";
import { maskAsPlane, maskByNodata, type Opened, type Plane, type UseSource } from "./sources.ts";

/** The pixels that are wanted, in the VRT's own columns and rows. */
export interface Wanted {
  across: Axis;
  down: Axis;
  /** For sources that state none. */
  resampling?: string;
  /** Set for a level of ours, which GDAL does not have. */
  isOverview?: boolean;
}

/** What a source gives for a part of the rectangle. */
interface Patch {
  rect: Rect;
  values: Samples;
  /** 0 where the sources beneath show through. */
  mask?: Samples;
  /** Gives nothing where they do. Unset if values are taken as they are. */
  change?(value: number): number | undefined;
}

/** GDAL takes an overview that is up to so much coarser than what is asked for. */
const OVERSAMPLING = 1.2;
const SOURCES_AT_ONCE = 8;
const FLOAT32_MAX = 3.4028234663852886e38;

/** As in GDAL, a source has each wanted pixel that it touches. In an overview it has those whose centre it holds. */
function pixelsUnder({ x, y, width, height }: Rect, { across, down, isOverview }: Wanted): Rect | undefined {
  const span = (from: number, length: number, { start, step, count }: Axis): [number, number] => {
    const [low, high] = [from, from + length].map((edge) => (edge - start) / step);
    const first = Math.max(0, isOverview ? Math.round(low) : Math.floor(low + 0.001));
    return [first, Math.min(count, isOverview ? Math.round(high) : Math.ceil(high - 0.001)) - first];
  };
  const [[left, columns], [top, rows]] = [span(x, width, across), span(y, height, down)];
  return columns > 0 && rows > 0 ? { x: left, y: top, width: columns, height: rows } : undefined;
}

function lookUp(table: [number, number][], value: number): number {
  const i = table.findIndex(([from]) => from >= value);
  if (i <= 0 || table[i][0] === value) return (table.at(i) as number[])[1];
  const [[x0, y0], [x1, y1]] = [table[i - 1], table[i]];
  return y0 + (value - x0) * ((y1 - y0) / (x1 - x0));
}

/** What a complex source does to a value. GDAL works in float32, unless the band's type needs more. */
function changeOf(source: Source, opened: Opened, type: PixelType): Patch["change"] {
  const { nodata, component, linear, power, table } = source;
  if ([nodata, component, linear, power, table].every((part) => part === undefined)) return undefined;
  const { colours } = opened;
  if (component !== undefined && !colours) throw new Error("a colour is asked for, and it has no palette");
  const round = /int32|64/.test(type) ? (value: number): number => value : Math.fround;
  // Files often state the extreme float32 with too few digits.
  const isExtreme = Math.abs(Math.abs(nodata ?? 0) / FLOAT32_MAX - 1) < 1e-5;
  const isSingle = opened.planes[0].type === "float32";
  const gap = nodata === undefined || !isSingle ? nodata : Math.fround(nodata);
  const extreme = isExtreme ? Math.sign(nodata as number) * FLOAT32_MAX : gap;
  const gapIsNaN = Number.isNaN(gap);
  return (stored) => {
    if (stored === gap || stored === extreme || (gapIsNaN && Number.isNaN(stored))) return undefined;
    let value = round(stored);
    if (colours && component !== undefined) {
      if (colours[value] === undefined) return undefined;
      value = component === 3 && value === opened.nodata ? 0 : (colours[value] >>> (8 * component)) & 255;
    }
    if (linear) {
      value = round(linear[0] === 0 ? linear[1] : value * linear[0] + linear[1]);
    } else if (power) {
      const share = Math.max(0, Math.min(1, (value - power[1]) / (power[2] - power[1])));
      value = round((power[4] - power[3]) * share ** power[0] + power[3]);
    }
    return table ? round(lookUp(table, value)) : value;
  };
}

/** As an averaged source sees it. */
function withoutNaN(plane: Plane): Plane {
  const read = async (rect: Rect): Promise<Samples> => Float32Array.from(await plane.read(rect));
  return { ...plane, type: "float32", read, readMask: async (rect) => maskByNodata(await read(rect), undefined) };
}

async function patchOf(source: Source, opened: Opened, type: PixelType, wanted: Wanted): Promise<Patch | undefined> {
  const [full] = opened.planes;
  const whole = { x: 0, y: 0, width: full.width, height: full.height };
  const { from, to } = source.windows ?? { from: whole, to: whole };
  const held = intersect(from, whole);
  if (!held) return undefined;
  const [scaleX, scaleY] = [from.width / to.width, from.height / to.height];
  const [x, y] = [to.x + (held.x - from.x) / scaleX, to.y + (held.y - from.y) / scaleY];
  const rect = pixelsUnder({ x, y, width: held.width / scaleX, height: held.height / scaleY }, wanted);
  if (!rect) return undefined;
  const step = Math.min(scaleX * wanted.across.step, scaleY * wanted.down.step);
  const coarsest = opened.planes.findLast(({ width }) => step > 1 && full.width / width < OVERSAMPLING * step);
  // A VRT goes to the overviews of its own sources.
  const plane = coarsest && !coarsest.draw && (source.resampling !== MEAN || wanted.isOverview) ? coarsest : full;
  const within = (axis: Axis, first: number, count: number, origin: number, scale: number, shrink: number): Axis => ({
    start: (origin + (axis.start + first * axis.step) * scale) * shrink,
    step: axis.step * scale * shrink,
    count,
  });
  const across = within(wanted.across, rect.x, rect.width, from.x - to.x * scaleX, scaleX, plane.width / full.width);
  const down = within(wanted.down, rect.y, rect.height, from.y - to.y * scaleY, scaleY, plane.height / full.height);
  const { isOverview } = wanted;
  const resampling = source.resampling ?? wanted.resampling;
  const isExact = isCopy(across) && isCopy(down);
  const blends = resampling && !resampling.startsWith("near") && !isOverview && !isExact;
  const take = (one: Plane): Promise<Samples> => {
    if (blends && resampling === MEAN) return blend(withoutNaN(one), across, down, MEAN);
    if (one.draw && !isExact) return one.draw({ across, down, resampling, isOverview });
    if (!blends || (opened.colours && !/average|mode/.test(resampling))) return nearest(one, across, down);
    if (opened.colours && resampling === "average") throw unsupported("the average of a palette");
    return blend(one, across, down, resampling, one === plane ? opened.nodata : undefined);
  };
  const [values, mask] = await Promise.all([
    take(plane),
    source.masked && plane.readMask ? take(maskAsPlane(plane)) : undefined,
  ]);
  const change = changeOf(source, opened, type);
  return { rect, values, mask: source.masked && plane.masksItself ? values : mask, change };
}

export async function draw(band: Band, wanted: Wanted, use: UseSource): Promise<Samples> {
  const { type, blank, most, sources } = band;
  const samples = allocate(type, wanted.across.count * wanted.down.count).fill(fitting(type)(blank));
  const near = sources.filter(({ windows }) => !windows || pixelsUnder(windows.to, wanted));
  for (let first = 0; first < near.length; first += SOURCES_AT_ONCE) {
    const patches = await Promise.all(
      near
        .slice(first, first + SOURCES_AT_ONCE)
        .map((source) => use(source, (opened) => patchOf(source, opened, type, wanted))),
    );
    for (const patch of patches) if (patch) lay(samples, wanted.across.count, patch, fitting(type, most));
  }
  return samples;
}

function lay(
  samples: Samples,
  width: number,
  { rect, values, mask, change }: Patch,
  toType: (value: number) => number,
): void {
  const isPlain = !mask && !change && values.constructor === samples.constructor;
  for (let y = 0, p = 0; y < rect.height; y++, p += rect.width) {
    const at = (rect.y + y) * width + rect.x;
    if (isPlain) samples.set(values.subarray(p, p + rect.width), at);
    for (let x = 0; x < rect.width && !isPlain; x++) {
      const value = mask?.[p + x] === 0 ? undefined : change ? change(values[p + x]) : values[p + x];
      if (value !== undefined) samples[at + x] = toType(value);
    }
  }
}
