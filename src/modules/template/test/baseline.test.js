import { test } from "node:test";
import { inter } from "rasterbook";
import { compareToBaseline } from "rasterbook/testing";

await inter.use(new URL("../index.js", import.meta.url));

// The input is the plane 3x + 5y. The baseline is 3 times each square's width plus 5 times its height.
test("exampleOperator matches its baseline", async () => {
  const result = inter.loadLocalRaster(new URL("input.tif", import.meta.url)).exampleOperator(2);
  await compareToBaseline(result, new URL("baseline.tif", import.meta.url), { tolerance: 1e-6 });
});
