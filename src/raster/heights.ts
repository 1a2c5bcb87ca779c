import { WGS84 } from "./crs.ts";
import { pixelMapping } from "./projection.ts";
import type { Raster } from "./raster.ts";
import { unitsOf } from "./regrid.ts";
import type { Heights } from "./sensor.ts";

/** Interpolates a raster's first band between the valid ones of the four pixels round a place. */
export function heightsIn({ grid, bands: [values], mask }: Raster): Heights {
  const toPixel = pixelMapping(unitsOf(WGS84), grid);
  const { width, height } = grid;
  return (longitude, latitude) => {
    const [column, row] = toPixel(longitude, latitude);
    const [u, v] = [column - grid.x - 0.5, row - grid.y - 0.5];
    if (!(u >= 0 && v >= 0 && u < width - 1 && v < height - 1)) return Number.NaN;
    let [sum, total] = [0, 0];
    for (let k = 0; k < 4; k++) {
      const [x, y] = [(u | 0) + (k & 1), (v | 0) + (k >> 1)];
      const weight = (1 - Math.abs(u - x)) * (1 - Math.abs(v - y));
      if (weight === 0 || mask?.[y * width + x] === 0) continue;
      sum += weight * values[y * width + x];
      total += weight;
    }
    return sum / total;
  };
}
