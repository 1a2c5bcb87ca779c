import type { Pixels } from "./samples.ts";

/** 1 where a pixel differs from its valid right or lower neighbour. The input has a halo of one pixel; the result has none. */
export function markBorders({ width, height, bands, mask }: Pixels): Uint8Array {
  const [values] = bands;
  const borders = new Uint8Array((width - 2) * (height - 2));
  for (let y = 1, out = 0; y < height - 1; y++) {
    for (let p = y * width + 1, end = p + width - 2; p < end; p++, out++) {
      const right = values[p] !== values[p + 1] && (!mask || mask[p + 1] === 1);
      const below = values[p] !== values[p + width] && (!mask || mask[p + width] === 1);
      borders[out] = +(right || below);
    }
  }
  return borders;
}

const FILL = 72;

/** An opacity per pixel: full beside another value or an invalid pixel, and faint elsewhere. The input has a halo of one pixel. */
export function fillAndOutline({ width, height, bands, mask }: Pixels): Uint8Array {
  const [values] = bands;
  const alpha = new Uint8Array((width - 2) * (height - 2));
  const differs = (p: number, other: number): boolean => values[p] !== values[other] || mask?.[other] === 0;
  for (let y = 1, out = 0; y < height - 1; y++) {
    for (let p = y * width + 1, end = p + width - 2; p < end; p++, out++)
      alpha[out] =
        differs(p, p - 1) || differs(p, p + 1) || differs(p, p - width) || differs(p, p + width) ? 255 : FILL;
  }
  return alpha;
}
