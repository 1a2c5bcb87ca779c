import { allocate, type Pixels } from "./samples.ts";
import { release } from "./spares.ts";

/** Turns a rise per column and per row into a rise per metre east and north: `[ec, er, nc, nr]`. */
export type SlopeMatrix = [number, number, number, number];

/**
 * Each pixel's rise per metre east and north, by Horn's method ("Hill shading and the reflectance map", Proc. IEEE 69(1),
 * 1981). The input has a halo of one pixel; the result has none.
 * A missing neighbour continues the slope from the opposite one, so edges and voids grow no rim.
 */
export function risesOf(
  { width, height, bands, mask }: Pixels,
  matrixOfRow: (row: number) => SlopeMatrix,
): [east: Float64Array, north: Float64Array] {
  const z = new Float64Array(bands[0]);
  const [east, north] = [0, 1].map(() => allocate("float64", (width - 2) * (height - 2)) as Float64Array);

  /** The rise from the neighbour at `-step` to the one at `+step`. */
  const rise = (p: number, step: number): number => {
    if (!mask || mask[p + step] & mask[p - step]) return z[p + step] - z[p - step];
    if (mask[p + step]) return 2 * (z[p + step] - z[p]);
    return mask[p - step] ? 2 * (z[p] - z[p - step]) : Number.NaN;
  };

  for (let y = 1, out = 0; y < height - 1; y++) {
    const [ec, er, nc, nr] = matrixOfRow(y - 1);
    for (let p = y * width + 1, end = p + width - 2; p < end; p++, out++) {
      if (mask && mask[p] === 0) continue;
      const across = rise(p, 1) || 0;
      const down = rise(p, width) || 0;
      let falling = rise(p, width + 1);
      let rising = rise(p, 1 - width);
      if (Number.isNaN(falling)) falling = across + down;
      if (Number.isNaN(rising)) rising = across - down;
      const perColumn = (falling + rising + 2 * across) / 8;
      const perRow = (falling - rising + 2 * down) / 8;
      east[out] = ec * perColumn + er * perRow;
      north[out] = nc * perColumn + nr * perRow;
    }
  }
  return [east, north];
}

/** From 1 in shadow to 255 facing the light, as `gdaldem` scales it. Angles are in radians, the azimuth clockwise from north. It frees the rises. */
export function hillshade([east, north]: Float64Array[], azimuth: number, altitude: number): Uint8Array {
  const shade = new Uint8Array(east.length);
  const lightEast = Math.sin(azimuth) * Math.cos(altitude);
  const lightNorth = Math.cos(azimuth) * Math.cos(altitude);
  const lightUp = Math.sin(altitude);
  for (let p = 0; p < shade.length; p++) {
    const lit =
      (lightUp - east[p] * lightEast - north[p] * lightNorth) / Math.sqrt(1 + east[p] * east[p] + north[p] * north[p]);
    shade[p] = lit > 0 ? 1.5 + 254 * lit : 1;
  }
  for (const { buffer } of [east, north]) release(buffer);
  return shade;
}
