import { zeroed } from "./spares.ts";

/** The eight pixel types, and the typed arrays that hold them. */
export const ARRAY_OF = {
  uint8: Uint8Array,
  int8: Int8Array,
  uint16: Uint16Array,
  int16: Int16Array,
  uint32: Uint32Array,
  int32: Int32Array,
  float32: Float32Array,
  float64: Float64Array,
} as const;

export type PixelType = keyof typeof ARRAY_OF;
export type Samples =
  Uint8Array | Int8Array | Uint16Array | Int16Array | Uint32Array | Int32Array | Float32Array | Float64Array;

/** One byte per pixel, 1 where the pixel is valid and 0 where not. `null` means that all are valid. */
export type Mask = Uint8Array | null;

export interface Validity {
  /** Where every band is valid. */
  mask: Mask;
  /** Each band's own mask, if they differ. Bands that agree share one array. */
  masks?: Mask[];
}

/** The part of a raster that a kernel needs. */
export interface Pixels extends Validity {
  width: number;
  height: number;
  bands: Samples[];
}

/** Every value of a type lies in its range. A float's range is the whole numbers that it holds exactly. */
const EXACT_RANGE: Record<PixelType, [number, number]> = {
  uint8: [0, 255],
  int8: [-128, 127],
  uint16: [0, 65535],
  int16: [-32768, 32767],
  uint32: [0, 2 ** 32 - 1],
  int32: [-(2 ** 31), 2 ** 31 - 1],
  float32: [-(2 ** 24), 2 ** 24],
  float64: [-(2 ** 53), 2 ** 53],
};

/** From the narrowest to the widest. */
export const PIXEL_TYPES = Object.keys(ARRAY_OF) as PixelType[];

export const isFloat = (type: PixelType): boolean => type.startsWith("float");
export const bytesOf = (type: PixelType): number => ARRAY_OF[type].BYTES_PER_ELEMENT;
export const rangeOf = (type: PixelType): [number, number] => EXACT_RANGE[type];
export const allocate = (type: PixelType, length: number): Samples =>
  new ARRAY_OF[type](zeroed(length * bytesOf(type)));

export function typeOf(samples: Samples): PixelType {
  return PIXEL_TYPES.find((type) => samples instanceof ARRAY_OF[type]) as PixelType;
}

/** The narrowest type that holds every whole number from `min` to `max`. */
export function typeHolding(min: number, max: number, float = false): PixelType {
  const fits = (type: PixelType): boolean =>
    isFloat(type) === float && EXACT_RANGE[type][0] <= min && max <= EXACT_RANGE[type][1];
  return PIXEL_TYPES.find(fits) ?? "float64";
}

/** The narrowest type that holds every value of the given types. */
export function commonType(types: PixelType[]): PixelType {
  const ranges = [...new Set(types)].map(rangeOf);
  const [min, max] = [Math.min(...ranges.map((r) => r[0])), Math.max(...ranges.map((r) => r[1]))];
  return typeHolding(min, max, types.some(isFloat));
}

export function convert(samples: Samples, type: PixelType): Samples {
  if (samples instanceof ARRAY_OF[type]) return samples;
  const converted = allocate(type, samples.length);
  converted.set(samples);
  return converted;
}
