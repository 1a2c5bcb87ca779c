import { expect, test } from "vitest";
import { gaugeFor } from "../../src/operators/objects/measuring.ts";

const window = { x: 0, y: 0, width: 9, height: 9, crs: null, transform: [0, 1, 0, 0, 0, -1] };
const image = { bands: [{ type: "uint8" }, { type: "uint8" }] };

// A count or an edge of the box takes one number, and a sum two.
test.each([
  [["SHAPE_Size"], 1],
  [["SHAPE_Size > 3", "SHAPE_PhysicalSize"], 1],
  [["SHAPE_RegionRatio"], 5],
  [["STATS_Band2_Sum"], 2],
  [["STATS_Band1_Mean", "STATS_Band1_Sum"], 4],
  // Each band counts its own valid pixels.
  [["STATS_Band1_Mean", "STATS_Band2_Mean"], 8],
])("%j measures only what it needs, and each thing once", (texts, numbers) => {
  expect(gaugeFor(texts, image, window).tally.width).toBe(numbers);
});
