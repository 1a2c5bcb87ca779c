import { expect, test } from "vitest";
import { parseCrs } from "../../src/crs/epsg.ts";
import { groundAreas } from "../../src/raster/areas.ts";

const gridOf = async (text, transform) => ({
  crs: await parseCrs(text),
  transform,
  x: 0,
  y: 0,
  width: 700,
  height: 600,
});

function areasIn(window, block) {
  const { left, shift, cells, terms } = groundAreas(window, block);
  return Array.from({ length: block.width * block.height }, (_, p) => {
    const x = block.x + (p % block.width) - left;
    const cell = 2 * (Math.floor(p / block.width) * cells + (x >> shift));
    return terms[cell] + terms[cell + 1] * (x % 2 ** shift);
  });
}

test.each([
  ["on UTM's central meridian", "EPSG:32631", [499995, 10, 0, 5e6, 0, -10], 100 / 0.9996 ** 2],
  ["at the pole in UPS", "EPSG:5041", [2e6 - 500, 1000, 0, 2e6 + 500, 0, -1000], 1e6 / 0.994 ** 2],
  ["on a turned equal-area grid", "EPSG:3035", [6e6, 30, 40, 5e6, 40, -30], 2500],
  ["in feet, on a standard parallel", "+proj=merc +units=ft", [0, 10, 0, 5, 0, -10], 3.048 ** 2],
])("a pixel's area follows from the projection's scale %s", async (_, text, transform, area) => {
  const [found] = areasIn(await gridOf(text, transform), { x: 0, y: 0, width: 1, height: 1 });
  expect(found / area).toBeCloseTo(1, 6);
});

test("a pixel has the same area in every block and window", async () => {
  const whole = await gridOf("EPSG:3413", [1e6, 400, 100, -2e6, 100, -400]);
  const part = { ...whole, x: 201, y: 77, width: 300, height: 300 };
  expect(areasIn(part, { x: 30, y: 40, width: 99, height: 1 })).toEqual(
    areasIn(whole, { x: 0, y: 100, width: 700, height: 20 }).slice(17 * 700 + 231, 17 * 700 + 330),
  );
});
