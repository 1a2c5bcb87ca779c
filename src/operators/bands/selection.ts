import { type BandName, derive, findBand, type Layout } from "../../definition/layout.ts";
import { defineOperator, type Values } from "../../definition/operator.ts";
import * as param from "../../definition/params.ts";
import { maskOf, pickMasks, validityOf } from "../../kernels/masks.ts";
import type { Raster } from "../../raster/raster.ts";

const RGB = ["red", "green", "blue"] as const;

function select(input: Layout, names: BandName[]): Layout {
  const bands = names.map((name, i) => ({
    ...input.bands[findBand(input, name)],
    number: undefined,
    role: names.length === 3 ? RGB[i] : undefined,
  }));
  return { ...input, name: `the selection from ${input.name}`, bands };
}

function pick(raster: Raster, input: Layout, names: BandName[]): Values {
  const indices = names.map((name) => findBand(input, name));
  return { ...raster, bands: indices.map((i) => raster.bands[i]), ...pickMasks(raster, indices) };
}

export const band = defineOperator({
  name: "band",
  doc: "Keeps one band.",
  params: [param.band("band", 'A name such as "B04", "B4" or "red", or a number from 1.')],
  trait: "pixel",
  reads: (input, { band }) => [findBand(input, band)],
  describe: (input, { band }) => select(input, [band]),
  run: ([raster], { input, params }) => pick(raster, input, [params.band]),
});

export const stack = defineOperator({
  name: "stack",
  doc: "Adds the bands of another chain after these.",
  params: [param.chain("image", "The chain whose bands come last.")],
  trait: "pixel",
  describe: (input, _, [other]) =>
    derive(
      input,
      "stack",
      [...input.bands, ...other.bands].map((one) => ({ ...one, number: undefined, role: undefined })),
    ),
  run: (inputs) => ({
    bands: inputs.flatMap(({ bands }) => bands),
    ...validityOf(inputs.flatMap((raster) => raster.bands.map((_, i) => maskOf(raster, i)))),
  }),
});

export const bands = defineOperator({
  name: "bands",
  doc: "Keeps some bands, in the order given. Three show as red, green and blue.",
  params: [param.bandList("bands", "Names, or numbers from 1.")],
  trait: "pixel",
  reads: (input, { bands }) => bands.map((name) => findBand(input, name)),
  describe: (input, { bands }) => select(input, bands),
  run: ([raster], { input, params }) => pick(raster, input, params.bands),
});
