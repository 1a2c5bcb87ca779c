/*
 * The expressions that choose pixels for connected components, and that join neighbours. Each derived variable is
 * written out in terms of the bands, so that a whole test compiles to one loop.
 */

import { bandCalled, bind, calculate, calculateTerms, type Definitions, termOf } from "../../definition/formula.ts";
import { indexOfBand, type Layout, numberOf } from "../../definition/layout.ts";
import { didYouMean, nearest } from "../../errors.ts";
import { anyValid, intersectMasks, pickMasks } from "../../kernels/masks.ts";
import type { Mask, Samples } from "../../kernels/samples.ts";
import type { Raster } from "../../raster/raster.ts";

const intensity = (pixel: string[]): string => `avg(${pixel})`;
const dot = (one: string[], other: string[]): string => `sum(${one.map((term, i) => `${term} * ${other[i]}`)})`;

/** In radians. 0 where either pixel is 0 in every band. */
function spectralAngle(one: string[], other: string[]): string {
  const squares = `${dot(one, one)} * ${dot(other, other)}`;
  return `${squares} == 0 ? 0 : acos(max(-1, min(1, ${dot(one, other)} / sqrt(${squares}))))`;
}

/** `x0` is the first input. */
const terms = ({ bands }: Layout, from = 0): string[] => bands.map((_, i) => `x${from + i}`);

function define(
  text: string,
  noun: string,
  layout: Layout,
  prefixes: string[],
  derived: Record<string, string>,
  band: (name: string) => string | undefined,
): Definitions {
  const numbered = prefixes.map((prefix) => layout.bands.map((one, i) => `${prefix}b${numberOf(one, i)}`));
  const spans = numbered.map((all) => (all.length > 3 ? `${all[0]} … ${all.at(-1)}` : all.join(", ")));
  const names = Object.keys(derived);
  const resolve = (name: string): [string, string] | undefined => {
    const definition = names.includes(name) ? derived[name] : band(name);
    return definition ? [name, definition] : undefined;
  };
  return Object.fromEntries(
    bind(
      text,
      resolve,
      noun,
      (name) => `${didYouMean(nearest(name, names))} The names are ${[...spans, ...names].join(", ")}.`,
    ),
  );
}

/** `reference` is the spectrum that angles are taken to. */
export function maskVariables(text: string, layout: Layout, reference?: number[]): Definitions {
  const pixel = terms(layout);
  const spectrum = pixel.map((_, i) => `(${reference?.[i] ?? 1})`);
  const derived = { intensity: intensity(pixel), spectralAngle: spectralAngle(pixel, spectrum) };
  return define(text, "mask variable", layout, [""], derived, (name) => pixel[bandCalled(name, layout)]);
}

export function pairVariables(text: string, layout: Layout): Definitions {
  const pixels = [terms(layout), terms(layout, layout.bands.length)];
  const [one, other] = pixels;
  const derived = {
    intensity_p1: intensity(one),
    intensity_p2: intensity(other),
    distance: `sqrt(sum(${one.map((term, i) => `(${term} - ${other[i]})^2`)}))`,
    spectralAngle: spectralAngle(one, other),
  };
  return define(text, "connection variable", layout, ["p1", "p2"], derived, (name) => {
    const [, pixel, number] = /^p([12])b(\d+)$/.exec(name) ?? [];
    return pixels[Number(pixel) - 1]?.[indexOfBand(layout, Number(number))];
  });
}

/** The pixels that can be joined: valid in the bands that the test of pairs uses, and passing `mask`. */
export function takingPart(
  raster: Raster,
  layout: Layout,
  { expr, mask, reference }: { expr: string; mask?: string; reference?: number[] },
): Mask {
  const count = raster.bands.length;
  const used = Object.values(pairVariables(expr, layout)).flatMap((text) =>
    Array.from(text.matchAll(/\bx(\d+)/g), ([, i]) => Number(i) % count),
  );
  const valid = used.length > 0 ? pickMasks(raster, used).mask : anyValid(raster);
  if (!mask) return valid;
  const terms = raster.bands.map((_, i) => termOf(raster, layout, i));
  const test = calculateTerms(
    `(${mask}) != 0`,
    terms,
    "uint8",
    terms[0].values.length,
    maskVariables(mask, layout, reference),
  );
  return [valid, test.mask, test.values as Uint8Array].reduce(intersectMasks);
}

/** At each index, the test with p2 there and p1 `step` further on. */
export const testPairs = (text: string, layout: Layout, bands: Samples[], step: number): Uint8Array =>
  calculate(
    `(${text}) != 0`,
    [...bands.map((band) => band.subarray(step)), ...bands.map((band) => band.subarray(0, -step))],
    "uint8",
    bands[0].length - step,
    pairVariables(text, layout),
  ) as Uint8Array;
