import { isFloat, type Mask, type Samples, typeOf } from "./samples.ts";
import { unwritten } from "./spares.ts";
import { Workspace } from "./workspace.ts";

export type Range = [min: number, max: number];

/** How values become colours. A colour is four bytes: red, green, blue, alpha. */
export type Palette = { opacity: number; alphaBand?: number } & (
  | { kind: "rgb"; ranges: Range[]; gamma?: number }
  /** The colours divide the range equally. */
  | { kind: "ramp"; colours: Uint32Array; range: Range }
  /** The whole value `v` takes colour `v` modulo their count. */
  | { kind: "cycle"; colours: Uint32Array }
  /** Stops blend from each value's colour to the next. In a table, any other value is clear. Values rise. */
  | { kind: "stops" | "table"; values: number[]; colours: Uint32Array }
);

/** The share of its colour that a pixel in full shadow keeps. */
const AMBIENT = 0.25;

const BYTES = Float32Array.from({ length: 256 }, (_, i) => i);

export const packColour = (red: number, green: number, blue: number, alpha = 255): number =>
  (red | (green << 8) | (blue << 16) | (alpha << 24)) >>> 0;

/** Interleaved RGBA. Invalid pixels are all zeros. */
export function paint(bands: Samples[], mask: Mask, shade: Samples | undefined, palette: Palette): Uint8ClampedArray {
  const size = bands[0].length;
  const byByte = palette.kind === "cycle" && palette.colours.length === 256 && !isFloat(typeOf(bands[0]));
  if (byByte && !shade && palette.alphaBand === undefined) return paintBytes(bands[0], mask, palette);
  const rgba = new Uint8ClampedArray(unwritten(4 * size));
  const packed = new Uint32Array(rgba.buffer);
  if (palette.kind === "rgb") {
    packed.fill(packColour(0, 0, 0));
    const { ranges, gamma } = palette;
    for (let channel = 0; channel < 3; channel++)
      if (gamma) stretchAlong(curveOf(gamma), rgba, channel, bands[channel], ranges[channel]);
      else stretch(rgba, channel, bands[channel], ranges[channel]);
  } else if (palette.kind === "ramp") {
    ramp(packed, bands[0], palette.colours, palette.range);
  } else if (palette.kind === "cycle") {
    cycle(packed, bands[0], palette.colours);
  } else {
    const [own] = bands;
    // A float32 that was stored as 0.1 is not the double 0.1.
    const values = own instanceof Float32Array ? palette.values.map(Math.fround) : palette.values;
    const colourOf = palette.kind === "stops" ? colourBetween : colourListed;
    for (let p = 0; p < size; p++)
      packed[p] = p > 0 && own[p] === own[p - 1] ? packed[p - 1] : colourOf(values, palette.colours, own[p]);
  }
  if (shade) darken(rgba, shade);
  if (palette.alphaBand !== undefined) {
    const alpha = bands[palette.alphaBand];
    const full = alpha.BYTES_PER_ELEMENT === 2 ? 65535 : 255;
    for (let p = 0; p < size; p++) rgba[4 * p + 3] = (alpha[p] * palette.opacity) / full;
  } else if (palette.opacity < 255) {
    const share = palette.opacity / 255;
    for (let i = 3; i < rgba.length; i += 4) rgba[i] *= share;
  }
  if (mask) for (let p = 0; p < size; p++) packed[p] &= -mask[p];
  return rgba;
}

function stretch(rgba: Uint8ClampedArray, channel: number, values: Samples, [min, max]: Range): void {
  const gain = 255 / (max - min);
  for (let p = 0; p < values.length; p++) rgba[4 * p + channel] = (values[p] - min) * gain;
}

const CURVE_STEPS = 4096;
const curves = new Map<number, Uint8ClampedArray>();

/** 255 × share ^ (1 / gamma), for even shares from 0 to 1. */
function curveOf(gamma: number): Uint8ClampedArray {
  const level = (_: unknown, step: number): number => 255 * (step / CURVE_STEPS) ** (1 / gamma);
  if (!curves.has(gamma)) curves.set(gamma, Uint8ClampedArray.from({ length: CURVE_STEPS + 1 }, level));
  return curves.get(gamma) as Uint8ClampedArray;
}

function stretchAlong(
  curve: Uint8ClampedArray,
  rgba: Uint8ClampedArray,
  channel: number,
  values: Samples,
  [min, max]: Range,
): void {
  const gain = CURVE_STEPS / (max - min);
  for (let p = 0; p < values.length; p++) {
    const at = (values[p] - min) * gain + 0.5;
    rgba[4 * p + channel] = curve[at >= CURVE_STEPS ? CURVE_STEPS : at > 0 ? at | 0 : 0];
  }
}

function ramp(packed: Uint32Array, values: Samples, colours: Uint32Array, [min, max]: Range): void {
  const last = colours.length - 1;
  const gain = colours.length / (max - min);
  for (let p = 0; p < values.length; p++) {
    const at = (values[p] - min) * gain;
    packed[p] = colours[at >= last ? last : at > 0 ? at | 0 : 0];
  }
}

/** The index of the last of the rising `values` that is at most `value`, or -1. */
function lastAtMost(values: number[], value: number): number {
  let [low, high] = [-1, values.length];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (values[middle] <= value) low = middle;
    else high = middle;
  }
  return low;
}

function colourListed(values: number[], colours: Uint32Array, value: number): number {
  const i = lastAtMost(values, value);
  return i >= 0 && values[i] === value ? colours[i] : 0;
}

export function colourBetween(values: number[], colours: Uint32Array, value: number): number {
  const i = lastAtMost(values, value);
  if (i < 0 || i === values.length - 1) return colours[Math.max(i, 0)];
  const share = (value - values[i]) / (values[i + 1] - values[i]);
  // As in CSS, a colour counts for as much as it is opaque, so a fade to "transparent" does not darken.
  const [from, to] = [(colours[i] >>> 24) * (1 - share), (colours[i + 1] >>> 24) * share];
  const channel = (shift: number): number =>
    Math.round((((colours[i] >>> shift) & 255) * from + ((colours[i + 1] >>> shift) & 255) * to) / (from + to));
  return from + to > 0 ? packColour(channel(0), channel(8), channel(16), Math.round(from + to)) : 0;
}

function cycle(packed: Uint32Array, values: Samples, colours: Uint32Array): void {
  const count = colours.length;
  for (let p = 0; p < values.length; p++) {
    const value = Math.floor(values[p]);
    packed[p] = colours[(value - Math.floor(value / count) * count) | 0];
  }
}

/** Each value's lowest byte picks its colour, so the opacity is applied to the 256 colours alone. */
function paintBytes(values: Samples, mask: Mask, palette: Palette): Uint8ClampedArray {
  const table = paint([BYTES], null, undefined, palette);
  const workspace = Workspace.open();
  const pixels = [workspace.put(values, Uint8Array), mask ? workspace.put(mask) : 0, values.length];
  const colours = workspace.kernels.lookUpColours(...pixels, workspace.put(table));
  return new Uint8ClampedArray(workspace.take(Uint32Array, colours, values.length).buffer);
}

function darken(rgba: Uint8ClampedArray, shade: Samples): void {
  for (let p = 0, i = 0; p < shade.length; p++, i += 4) {
    const light = AMBIENT + ((1 - AMBIENT) * shade[p]) / 255;
    rgba[i] *= light;
    rgba[i + 1] *= light;
    rgba[i + 2] *= light;
  }
}

/** The colour of one value, whatever the palette's opacity. */
export function colourAt(palette: Palette, value: number): number {
  const rgba = paint([Float64Array.of(value)], null, undefined, { ...palette, opacity: 255, alphaBand: undefined });
  return new Uint32Array(rgba.buffer)[0];
}
