/* How a band's values are stored, and how those of several scenes are brought to one unit. */
import { commonType, isFloat, type PixelType, rangeOf, typeHolding } from "../kernels/samples.ts";

/** A stored value × scale + offset is a physical one. */
export interface Units {
  scale: number;
  offset: number;
}

export interface Coding extends Units {
  type: PixelType;
  nodata?: number;
}

export interface Claims {
  /** By the item. */
  stated: Partial<Coding>;
  /** By the kind of product, where neither the item nor the file says. */
  implied?: Partial<Coding>;
}

/** The file outranks the item on the type, and the item outranks the file on the rest. */
export function codingOf({ stated, implied }: Claims, file: Partial<Coding> = {}): Coding {
  const claimed = stated.type ?? implied?.type ?? file.type ?? "float64";
  const scale = stated.scale ?? ((file.scale !== 1 && file.scale) || implied?.scale || 1);
  const offset = stated.offset ?? (file.offset || implied?.offset || 0);
  return {
    type: file.type && commonType([claimed, file.type]) !== claimed ? file.type : claimed,
    nodata: stated.nodata ?? file.nodata ?? implied?.nodata,
    scale,
    // No reflectance is off by 1 or more: such an offset counts stored values.
    offset: implied?.scale && Math.abs(offset) >= 1 ? offset * scale : offset,
  };
}

/** A file may hold its scale as a float32. */
export const isClose = (a: number, b: number): boolean => Math.abs(a - b) <= 2e-7 * Math.max(Math.abs(a), Math.abs(b));

export const sameUnits = (a: Units, b: Units): boolean => isClose(a.scale, b.scale) && isClose(a.offset, b.offset);

const snapped = (value: number): number => (isClose(value, Math.round(value)) ? Math.round(value) : value);

/** What to multiply a value by, and then add to it. */
export const conversion = (from: Units, to: Units): [gain: number, shift: number] => [
  snapped(from.scale / to.scale),
  isClose(from.offset, to.offset) ? 0 : snapped((from.offset - to.offset) / to.scale),
];

/** The scenes' own if they agree, or differ by whole steps. Otherwise physical values. */
function commonUnits(all: Coding[]): Units {
  const { scale, offset } = all.reduce((a, b) => (Math.abs(b.offset) < Math.abs(a.offset) ? b : a));
  const steps = all.map((one) => conversion(one, { scale, offset }));
  return steps.every(([gain, shift]) => gain === 1 && Number.isInteger(shift))
    ? { scale, offset }
    : { scale: 1, offset: 0 };
}

/** The least and greatest value, before and after a conversion that keeps them whole. */
function endsIn(from: Coding, to: Units): number[] | undefined {
  const [gain, shift] = conversion(from, to);
  if (isFloat(from.type) || !Number.isInteger(gain) || !Number.isInteger(shift)) return undefined;
  return rangeOf(from.type).flatMap((end) => [end, end * gain + shift]);
}

/** A coding that holds every scene's values exactly, with a value that none of them has, if there is one. */
export function commonCoding(all: Coding[], { scale, offset }: Units = commonUnits(all)): Coding {
  const units = { scale, offset };
  if (all.every((one) => sameUnits(one, units))) {
    const nodata = all.every((one) => one.nodata === all[0].nodata) ? all[0].nodata : undefined;
    return { ...units, type: commonType(all.map(({ type }) => type)), nodata };
  }
  const ends = all.flatMap((one) => endsIn(one, units) ?? [-Infinity, Infinity]);
  const [min, max] = [ends.reduce((a, b) => Math.min(a, b)), ends.reduce((a, b) => Math.max(a, b))];
  const type = typeHolding(min, max);
  return { ...units, type, nodata: !isFloat(type) && rangeOf(type)[0] < min ? rangeOf(type)[0] : undefined };
}

/** Whether `to` holds each of `from`'s values, and none of them falls on its nodata. */
export function fits(from: Coding, to: Coding): boolean {
  const same = sameUnits(from, to);
  const ends = endsIn(from, to);
  const [min, max] = ends ? [Math.min(...ends), Math.max(...ends)] : [-Infinity, Infinity];
  const [lowest, highest] = rangeOf(to.type);
  const holds = same ? commonType([from.type, to.type]) === to.type : lowest <= min && max <= highest;
  const isFree = to.nodata === undefined || (same && from.nodata === to.nodata) || to.nodata < min || to.nodata > max;
  return (holds || to.type === "float64") && isFree;
}
