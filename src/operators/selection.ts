import { intersectMasks } from "../kernels/samples.ts";
import { type BandName, derive, findBand, type Layout } from "./layout.ts";
import { defineOperator } from "./operator.ts";
import * as param from "./params.ts";

const RGB = ["red", "green", "blue"] as const;

function select(input: Layout, names: BandName[]): Layout {
  const bands = names.map((name, i) => ({
    ...input.bands[findBand(input, name)],
    number: undefined,
    role: names.length === 3 ? RGB[i] : undefined,
  }));
  return { ...input, name: `the selection from ${input.name}`, bands };
}

export const band = defineOperator({
  name: "band",
  doc: "Keeps one band.",
  params: [param.band("band", 'A name such as "B04", "B4" or "red", or a number from 1.')],
  trait: "pixel",
  reads: (input, { band }) => [findBand(input, band)],
  describe: (input, { band }) => select(input, [band]),
  run: ([raster], { input, params }) => ({ ...raster, bands: [raster.bands[findBand(input, params.band)]] }),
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
  run: ([first, second]) => ({
    bands: [...first.bands, ...second.bands],
    mask: intersectMasks(first.mask, second.mask),
  }),
});

export const bands = defineOperator({
  name: "bands",
  doc: "Keeps some bands, in the order given. Three show as red, green and blue.",
  params: [param.bandList("bands", "Names, or numbers from 1.")],
  trait: "pixel",
  reads: (input, { bands }) => bands.map((name) => findBand(input, name)),
  describe: (input, { bands }) => select(input, bands),
  run: ([raster], { input, params }) => ({
    ...raster,
    bands: params.bands.map((name) => raster.bands[findBand(input, name)]),
  }),
});
