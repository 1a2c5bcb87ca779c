import { choice, number, withDefault } from "../definition/params.ts";
import { rescale, shiftScale } from "../operators/bands/conversion.ts";
import { canny } from "../operators/filters/canny.ts";
import { harris, meanFilter, smooth } from "../operators/filters/filters.ts";
import { defineApplication } from "./definition/application.ts";
import { channel, image, output, ram, renamed } from "./definition/params.ts";
import { isPicture } from "./output.ts";

const IN = image("in", "The image.");
const OUT = output("out", "The result.", "float32");

export const EdgeExtraction = defineApplication({
  name: "EdgeExtraction",
  doc: "The magnitude of one band's gradient.",
  params: [
    IN,
    OUT,
    channel("channel"),
    withDefault(
      choice("filter", "Central differences per unit of the map, or Sobel's sums.", ["gradient", "sobel"]),
      "gradient",
    ),
    ram,
  ],
  example: "-in scene.tif -channel 1 -out edges.tif",
  run: async ({ in: scene, out, channel, filter }, { write }) => ({
    out: await write(scene.band(channel).gradient(filter === "sobel" ? filter : "central"), out),
  }),
});

export const Smoothing = defineApplication({
  name: "Smoothing",
  doc: "Blurs each band.",
  params: [
    IN,
    OUT,
    choice("type", "The filter. OTB's default, anidif, is not among them.", ["gaussian", "mean"]),
    renamed("type.mean.radius", meanFilter, "radius"),
    renamed("type.gaussian.stdev", smooth, "sigma"),
    renamed("type.gaussian.maxerror", smooth, "maxError"),
    withDefault(
      number("type.gaussian.maxwidth", "The kernel's radius is no larger.", { min: 1, max: 128, integer: true }),
      32,
    ),
    ram,
  ],
  example: "-in scene.tif -type gaussian -type.gaussian.stdev 1.5 -out smooth.tif",
  async run({ in: scene, out, type, ...keys }, { write }) {
    if (type === "mean") scene.meanFilter(keys["type.mean.radius"]);
    else scene.smooth(keys["type.gaussian.stdev"], keys["type.gaussian.maxerror"], keys["type.gaussian.maxwidth"]);
    return { out: await write(scene, out) };
  },
});

const STRETCHED = "A PNG or a JPEG gets it stretched from 0 to 255.";

export const Canny = defineApplication({
  name: "Canny",
  doc: canny.doc,
  params: [IN, output("out", `The edges. ${STRETCHED}`, "uint8"), ...canny.params, ram],
  example: "-in scene.png -variance 2 -lower 4 -upper 12 -out edges.png",
  async run({ in: scene, out, variance, lower, upper }, { write }) {
    scene.canny(variance, lower, upper);
    return { out: await write(isPicture(out) ? scene.shiftScale(0, 255) : scene, out) };
  },
});

export const Harris = defineApplication({
  name: "Harris",
  doc: harris.doc,
  params: [
    IN,
    output("out", `The response. ${STRETCHED}`, "float32"),
    renamed("d", harris, "sigmaD"),
    renamed("i", harris, "sigmaI"),
    renamed("a", harris, "alpha"),
    harris.params[3],
    ram,
  ],
  example: "-in scene.png -d 1.5 -i 2 -a 0.1 -out corners.png",
  async run({ in: scene, out, d, i, a, matrix }, { write }) {
    scene.harris(d, i, a, matrix);
    return { out: await (isPicture(out) ? write(scene.rescale(), { ...out, usualType: "uint8" }) : write(scene, out)) };
  },
});

export const Rescale = defineApplication({
  name: "Rescale",
  doc: rescale.doc,
  params: [IN, OUT, ...rescale.params, ram],
  example: "-in scene.tif -outmin 0 -outmax 255 -out stretched.png uint8",
  run: async ({ in: scene, out, outmin, outmax }, { write }) => ({
    out: await write(scene.rescale(outmin, outmax), out),
  }),
});

export const ShiftScale = defineApplication({
  name: "ShiftScale",
  doc: shiftScale.doc,
  params: [IN, OUT, ...shiftScale.params, ram],
  example: "-in scene.tif -shift 10 -scale 0.5 -out darker.tif uint16",
  run: async ({ in: scene, out, shift, scale }, { write }) => ({
    out: await write(scene.shiftScale(shift, scale), out),
  }),
});
