import { bilinear } from "../kernels/resample.ts";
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
    return bilinear(values, mask, (v | 0) * width + (u | 0), width, u - (u | 0), v - (v | 0));
  };
}
