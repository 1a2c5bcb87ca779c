import proj4 from "proj4";
import { expect, test } from "vitest";
import { commonCrs } from "../../src/crs/crs.ts";
import { forEachPosition } from "../../src/kernels/runs.ts";
import { mapGridOver, withRect } from "../../src/raster/grid.ts";
import { pixelMapping } from "../../src/raster/mapping.ts";
import { CELLS, findPositions } from "../../src/raster/positions.ts";

const SOURCES = [
  ["UTM at Toulouse", 32631, [300000, 10, 0, 4900020, 0, -10], [1.4, 43.6]],
  ["UTM at Svalbard", 32633, [400000, 10, 0, 8800000, 0, -10], [12, 79]],
  ["degrees in Patagonia", 4326, [-74, 0.001, 0, -50, 0, -0.001], [-73.5, -50.5]],
];

const sourceGrid = (epsg, transform) => ({ crs: commonCrs(epsg), transform, x: 0, y: 0, width: 10980, height: 10980 });

function positionsOf(grid, source) {
  const [columns, rows] = [0, 1].map(() => new Float64Array(grid.width * grid.height).fill(Number.NaN));
  forEachPosition(
    findPositions(grid, pixelMapping(grid, source), () => true, CELLS.projected),
    (p, column, row) => {
      [columns[p], rows[p]] = [column, row];
    },
  );
  return { columns, rows };
}

test.each(SOURCES)(
  "positions are within an eighth of an output pixel of the exact ones: %s",
  (_, epsg, t, [lon, lat]) => {
    const exact = proj4("EPSG:3857", commonCrs(epsg).proj);
    for (const zoom of [5, 8, 12, 18]) {
      const centre = mapGridOver([lon, lat, lon, lat], zoom);
      const grid = withRect(centre, { x: centre.x - 40, y: centre.y - 40, width: 81, height: 81 });
      const { columns, rows } = positionsOf(grid, sourceGrid(epsg, t));
      const at = (x, y) => {
        const metres = (2 * Math.PI * 6378137) / (256 * 2 ** zoom);
        const [east, north] = exact.forward([
          (grid.x + x - 128 * 2 ** zoom) * metres,
          (128 * 2 ** zoom - grid.y - y) * metres,
        ]);
        return [(east - t[0]) / t[1], (north - t[3]) / t[5]];
      };
      const pixel = Math.hypot(at(40, 41)[0] - at(40, 40)[0], at(40, 41)[1] - at(40, 40)[1]);
      let worst = 0;
      for (let p = 0; p < columns.length; p += 7) {
        const [column, row] = at((p % 81) + 0.5, Math.floor(p / 81) + 0.5);
        worst = Math.max(worst, Math.hypot(columns[p] - column, rows[p] - row) / pixel);
      }
      expect(worst).toBeLessThan(1 / 8);
    }
  },
);

test("a pixel gets the same position in every window that holds it", () => {
  const [, epsg, transform] = SOURCES[0];
  const large = mapGridOver([0.5, 43.2, 1.9, 44.2], 8);
  const small = withRect(large, { x: large.x + 37, y: large.y + 11, width: 100, height: 1 });
  const [all, some] = [large, small].map((grid) => positionsOf(grid, sourceGrid(epsg, transform)));
  const start = 11 * large.width + 37;
  expect(some.columns).toEqual(all.columns.slice(start, start + 100));
  expect(some.rows).toEqual(all.rows.slice(start, start + 100));
});
