/* The variables of the expressions that choose pixels for connected components, and that join neighbours. */
import { didYouMean, nearest } from "../errors.ts";
import type { Samples } from "../kernels/samples.ts";
import { distances, intensities, spectralAngles } from "../kernels/spectra.ts";
import { bandCalled, bind, calculate } from "./formula.ts";
import { indexOfBand, type Layout, numberOf } from "./layout.ts";

/** From the bands of some pixels, and those of the pixels that they are compared with. */
type Variable = (own: Samples[], other: () => Samples[]) => Samples;

const OF_A_PIXEL = new Map<string, Variable>([
  ["intensity", intensities],
  ["spectralAngle", (own, reference) => spectralAngles(own, reference())],
]);

const OF_A_PAIR = new Map<string, Variable>([
  ["intensity_p1", intensities],
  ["intensity_p2", (_, other) => intensities(other())],
  ["distance", (own, other) => distances(own, other())],
  ["spectralAngle", (own, other) => spectralAngles(own, other())],
]);

function listing(layout: Layout, prefixes: string[], others: Iterable<string>): (name: string) => string {
  const bands = prefixes.map((prefix) => layout.bands.map((band, i) => `${prefix}b${numberOf(band, i)}`));
  const names = [...others];
  const spans = bands.map((all) => (all.length > 3 ? `${all[0]} … ${all.at(-1)}` : all.join(", ")));
  return (name) => `${didYouMean(nearest(name, names))} The names are ${[...spans, ...names].join(", ")}.`;
}

export function maskVariables(text: string, layout: Layout): Variable[] {
  const resolve = (name: string): Variable | undefined => {
    const band = bandCalled(name, layout);
    return OF_A_PIXEL.get(name) ?? (band < 0 ? undefined : (own) => own[band]);
  };
  return bind(text, resolve, "mask variable", listing(layout, [""], OF_A_PIXEL.keys()));
}

export function pairVariables(text: string, layout: Layout): Variable[] {
  const resolve = (name: string): Variable | undefined => {
    const [, pixel, number] = /^p([12])b(\d+)$/.exec(name) ?? [];
    const band = indexOfBand(layout, Number(number));
    return OF_A_PAIR.get(name) ?? (band < 0 ? undefined : (own, other) => (pixel === "1" ? own : other())[band]);
  };
  return bind(text, resolve, "connection variable", listing(layout, ["p1", "p2"], OF_A_PAIR.keys()));
}

/** 1 where the expression is true. `reference` is the spectrum that angles are taken to. */
export function testPixels(text: string, layout: Layout, bands: Samples[], reference?: number[]): Uint8Array {
  const { length } = bands[0];
  const spectrum = (): Samples[] => bands.map((_, i) => new Float64Array(length).fill(reference?.[i] ?? 1));
  const inputs = maskVariables(text, layout).map((variable) => variable(bands, spectrum));
  return calculate("test != 0", [calculate(text, inputs, "float64", length)], "uint8", length) as Uint8Array;
}

/** At each index, the expression with p2 there and p1 `step` further on. */
export function testPairs(text: string, layout: Layout, bands: Samples[], step: number): Samples {
  const [later, earlier] = [bands.map((band) => band.subarray(step)), bands.map((band) => band.subarray(0, -step))];
  const inputs = pairVariables(text, layout).map((variable) => variable(later, () => earlier));
  return calculate(text, inputs, "float64", later[0].length);
}
