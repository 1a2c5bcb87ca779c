/* Rational polynomial camera models, in the form RPC00B. */

/** An offset and a scale for each of line, sample, latitude, longitude and height; and four cubics in the last three. */
export interface Rpc {
  offsets: number[];
  scales: number[];
  /** The line's numerator and denominator, then the sample's. Each has 20 coefficients. */
  cubics: number[][];
}

export const [LINE, SAMPLE, LATITUDE, LONGITUDE, HEIGHT] = [0, 1, 2, 3, 4];

/** `l` is the longitude and `p` the latitude. */
const cubic = (c: number[], l: number, p: number, h: number): number =>
  c[0] +
  l * (c[1] + c[4] * p + c[5] * h + c[10] * p * h + l * (c[7] + c[11] * l + c[14] * p + c[17] * h)) +
  p * (c[2] + c[6] * h + p * (c[8] + c[12] * l + c[15] * p + c[18] * h)) +
  h * (c[3] + h * (c[9] + c[13] * l + c[16] * p + c[19] * h));

/** A model is fitted from −1 to 1. Well past that its cubics may fold back, so there it goes on in a straight line. */
const TRUSTED = 1.5;

function ratio(top: number[], bottom: number[], l: number, p: number, h: number): number {
  const nearL = Math.max(-TRUSTED, Math.min(TRUSTED, l));
  const nearP = Math.max(-TRUSTED, Math.min(TRUSTED, p));
  const beyond = (top[1] * (l - nearL) + top[2] * (p - nearP)) / bottom[0];
  return cubic(top, nearL, nearP, h) / cubic(bottom, nearL, nearP, h) + beyond;
}

/** The column and row, where the first pixel spans 0 to 1. The height is above the ellipsoid. */
export function toImage(
  { offsets, scales, cubics }: Rpc,
  longitude: number,
  latitude: number,
  height: number,
): [number, number] {
  const east = longitude - offsets[LONGITUDE];
  const l = (east - 360 * Math.round(east / 360)) / scales[LONGITUDE];
  const p = (latitude - offsets[LATITUDE]) / scales[LATITUDE];
  const h = (height - offsets[HEIGHT]) / scales[HEIGHT];
  return [
    ratio(cubics[2], cubics[3], l, p, h) * scales[SAMPLE] + offsets[SAMPLE] + 0.5,
    ratio(cubics[0], cubics[1], l, p, h) * scales[LINE] + offsets[LINE] + 0.5,
  ];
}

/** The longitude and latitude, by Newton's method. NaN if that does not settle. */
export function toGround(rpc: Rpc, column: number, row: number, height: number): [number, number] {
  const [stepX, stepY] = [1e-5 * rpc.scales[LONGITUDE], 1e-5 * rpc.scales[LATITUDE]];
  let [x, y] = [rpc.offsets[LONGITUDE], rpc.offsets[LATITUDE]];
  for (let turn = 0; turn < 30; turn++) {
    const [[u, v], east, north] = [
      toImage(rpc, x, y, height),
      toImage(rpc, x + stepX, y, height),
      toImage(rpc, x, y + stepY, height),
    ];
    const [a, b, c, d] = [east[0] - u, north[0] - u, east[1] - v, north[1] - v];
    x += (stepX * (d * (column - u) - b * (row - v))) / (a * d - b * c);
    y += (stepY * (a * (row - v) - c * (column - u))) / (a * d - b * c);
    if (Math.abs(column - u) + Math.abs(row - v) < 1e-3) return [x, y];
  }
  return [Number.NaN, Number.NaN];
}

/** The model of an image whose pixels are `across` × `down` of this one's, and whose corner lies at `left`, `top`. */
export function cropRpc(rpc: Rpc, left: number, top: number, across: number, down: number): Rpc {
  const { offsets, scales } = rpc;
  return {
    ...rpc,
    offsets: [
      (offsets[LINE] + 0.5 - top) / down - 0.5,
      (offsets[SAMPLE] + 0.5 - left) / across - 0.5,
      ...offsets.slice(2),
    ],
    scales: [scales[LINE] / down, scales[SAMPLE] / across, ...scales.slice(2)],
  };
}
