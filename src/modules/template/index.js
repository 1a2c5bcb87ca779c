import { defineApplication, defineModule, defineOperator, derive, param } from "rasterbook/module";

const radius = param.withDefault(
  param.number("radius", "How many pixels the square reaches on each side.", { min: 1, max: 32, integer: true }),
  1,
);

/** `values` and `mask` have `reach` more pixels on every side than the result. */
function localRanges(values, mask, { width, height }, reach) {
  const result = new Float32Array(width * height);
  const stride = width + 2 * reach;
  for (let p = 0; p < result.length; p++) {
    const corner = Math.floor(p / width) * stride + (p % width);
    let min = Infinity;
    let max = -Infinity;
    for (let row = corner; row <= corner + 2 * reach * stride; row += stride) {
      for (let q = row; q <= row + 2 * reach; q++) {
        if (mask && !mask[q]) continue;
        min = Math.min(min, values[q]);
        max = Math.max(max, values[q]);
      }
    }
    result[p] = max - min;
  }
  return result;
}

const exampleOperator = defineOperator({
  name: "exampleOperator",
  doc: "The maximum less the minimum, in a square round each pixel.",
  params: [radius],
  trait: "neighbourhood",
  halo: (params) => params.radius,
  describe: (input) =>
    derive(
      input,
      "exampleOperator",
      input.bands.map(({ name }) => ({ name, type: "float32" })),
    ),
  run([{ bands, mask, grid: wider }], { grid, params: { radius } }) {
    const inner = (p) => (Math.floor(p / grid.width) + radius) * wider.width + (p % grid.width) + radius;
    return {
      bands: bands.map((values) => localRanges(values, mask, grid, radius)),
      mask: mask && new Uint8Array(grid.width * grid.height).map((_, p) => mask[inner(p)]),
    };
  },
});

const ExampleApplication = defineApplication({
  name: "ExampleApplication",
  doc: "Marks the pixels round which the first band varies by more than a threshold.",
  params: [
    param.image("in", "The image."),
    param.output("out", "1 where it does, and 0 elsewhere.", "uint8"),
    radius,
    param.number("threshold", "The range to pass.", { min: 0 }),
  ],
  example: "-in scene.tif -threshold 100 -out rough.tif",
  async run({ in: image, out, radius, threshold }, { write }) {
    return { out: await write(image.band(1).exampleOperator(radius).math(">", threshold), out) };
  },
});

export default defineModule({
  name: "example-module",
  version: "0.1.0",
  description: "Measures how much an image varies from pixel to pixel.",
  depends: { rasterbook: ">=ENGINE_VERSION" },
  operators: [exampleOperator],
  applications: [ExampleApplication],
});
