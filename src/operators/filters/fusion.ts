import { onlyBand } from "../../definition/layout.ts";
import { defineOperator } from "../../definition/operator.ts";
import { chain } from "../../definition/params.ts";
import { boxWeights, convolve, inner } from "../../kernels/convolve.ts";
import { onlyFinite, restrict } from "../../kernels/masks.ts";
import { allocate, type Samples } from "../../kernels/samples.ts";
import { pixelsOf } from "../../raster/raster.ts";
import { blurred, innerMasks } from "./band-filter.ts";

const RADIUS = 3;
const WEIGHTS = boxWeights(RADIUS);

function multiply(result: Samples, values: Samples, factors: Samples): Samples {
  for (let p = 0; p < result.length; p++) result[p] = values[p] * factors[p];
  return result;
}

export const pansharpen = defineOperator({
  name: "pansharpen",
  doc: "Gives a coarser image the detail of this panchromatic band: each of its bands times PAN over PAN's local mean.",
  params: [chain("image", "The multispectral chain. It is brought onto this one's grid.")],
  trait: "neighbourhood",
  halo: () => RADIUS,
  resampling: "cubic",
  describe(input, _, [colours]) {
    onlyBand(input, "pansharpen");
    return { ...blurred(colours, "pansharpen"), style: { ...colours.style, opacity: input.style.opacity } };
  },
  run([pan, colours], { grid, output }) {
    const [plane, [sharp]] = [pixelsOf(pan), pan.bands];
    const ratios = convolve(sharp, plane, WEIGHTS, WEIGHTS);
    for (let p = 0; p < ratios.length; p++) ratios[p] = Math.abs(ratios[p]) > 1e-10 ? sharp[p] / ratios[p] : 1;
    const bands = colours.bands.map((values, i) => {
      const { type, role } = output.bands[i];
      const sharpened = role === "alpha" ? values : multiply(allocate(type, values.length), values, ratios);
      return inner(sharpened, plane, RADIUS, type);
    });
    return onlyFinite(restrict(innerMasks(colours, grid), innerMasks(pan, grid).mask), bands);
  },
});
