import { WGS84 } from "../crs/crs.ts";
import type { Heights } from "../crs/sensor.ts";
import { Workspace } from "../kernels/workspace.ts";
import { pixelMapping } from "./mapping.ts";
import type { Raster } from "./raster.ts";
import { unitsOf } from "./regrid.ts";

/** Interpolates a raster's first band between the valid ones of the four pixels round a place. */
export function heightsIn({ grid, bands: [values], mask }: Raster): Heights {
  const toPixel = pixelMapping(unitsOf(WGS84), grid);
  const { width, height } = grid;
  const at = (p: number): number => (mask?.[p] === 0 ? Number.NaN : values[p]);
  return (longitude, latitude) => {
    const [column, row] = toPixel(longitude, latitude);
    const [u, v] = [column - grid.x - 0.5, row - grid.y - 0.5];
    if (!(u >= 0 && v >= 0 && u < width - 1 && v < height - 1)) return Number.NaN;
    const p = (v | 0) * width + (u | 0);
    return Workspace.kernels.between(at(p), at(p + 1), at(p + width), at(p + width + 1), u % 1, v % 1);
  };
}
