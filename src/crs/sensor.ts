/* A raw image's CRS: its coordinates are the product's columns and rows, which a sensor model ties to the terrain. */
import { type Crs, groundScale, WGS84 } from "./crs.ts";
import type { Projection } from "./projection.ts";
import { HEIGHT, LINE, type Rpc, SAMPLE, toGround, toImage } from "./rpc.ts";

/** Where some heights come from. Only the engine can read them. */
export interface HeightSource {
  key: string;
  recipe: unknown;
}

export interface Sensor {
  rpc: Rpc;
  /** Above the ellipsoid, wherever there is neither a DEM nor a geoid. */
  height: number;
  dem?: HeightSource;
  geoid?: HeightSource;
}

/** NaN where it has no value. */
export type Heights = (longitude: number, latitude: number) => number;

/** Null if the model does not lead to the ground. */
export function sensorCrs(sensor: Sensor): Crs | null {
  const { rpc, height, dem, geoid } = sensor;
  const near = (right: number, down: number): [number, number] =>
    toGround(rpc, rpc.offsets[SAMPLE] + right, rpc.offsets[LINE] + down, rpc.offsets[HEIGHT]);
  const [[x, y], right, below] = [near(0, 0), near(1, 0), near(0, 1)];
  const [east, north] = groundScale(WGS84, y);
  const unit = Math.sqrt(Math.abs((right[0] - x) * (below[1] - y) - (right[1] - y) * (below[0] - x)) * east * north);
  if (!(unit > 0 && Math.abs(y) <= 90)) return null;
  const mark = toImage(rpc, x + 0.7 * rpc.scales[3], y + 0.3 * rpc.scales[2], 0);
  return {
    proj: `sensor ${rpc.offsets} ${mark} over ${height} ${dem?.key} ${geoid?.key}`,
    geographic: false,
    unit,
    sensor,
  };
}

/** In metres. */
const SETTLED = 1e-4;

/** As in Orfeo ToolBox, the height is the DEM's plus the geoid's, or whichever of them there is, or else the sensor's own. */
export function sensorProjection({ rpc, height }: Sensor, dem?: Heights, geoid?: Heights): Projection {
  const heightAt: Heights = (x, y) => {
    const [ground, sea] = [dem?.(x, y) ?? Number.NaN, geoid?.(x, y) ?? Number.NaN];
    return Number.isNaN(ground) && Number.isNaN(sea) ? height : (ground || 0) + (sea || 0);
  };
  return {
    forward: (x, y) => toImage(rpc, x, y, heightAt(x, y)),
    /** Follows the line of sight to where it meets the terrain: by secants, within heights known to lie on either side. */
    inverse(column, row) {
      let [under, over, at] = [-Infinity, Infinity, dem || geoid ? rpc.offsets[HEIGHT] : height];
      let last: [at: number, gap: number] | undefined;
      for (let turn = 0; ; turn++) {
        const place = toGround(rpc, column, row, at);
        const gap = heightAt(...place) - at;
        if (!(Math.abs(gap) > SETTLED) || over - under < SETTLED || turn === 60) return place;
        if (gap > 0) under = at;
        else over = at;
        const secant = last ? at - (gap * (at - last[0])) / (gap - last[1]) : at + gap;
        last = [at, gap];
        const bounded = over - under < Infinity;
        if (!bounded) at += gap;
        else at = secant > under && secant < over && turn < 10 ? secant : (under + over) / 2;
      }
    },
  };
}
