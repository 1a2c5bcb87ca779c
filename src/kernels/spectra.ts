/* Measures of each pixel's values across the bands. */
import type { Samples } from "./samples.ts";

export function intensities(bands: Samples[]): Float64Array {
  const means = new Float64Array(bands[0].length);
  for (const band of bands) for (let p = 0; p < means.length; p++) means[p] += band[p];
  for (let p = 0; p < means.length; p++) means[p] /= bands.length;
  return means;
}

export function distances(one: Samples[], other: Samples[]): Float64Array {
  const sums = new Float64Array(one[0].length);
  for (let band = 0; band < one.length; band++) {
    const [a, b] = [one[band], other[band]];
    for (let p = 0; p < sums.length; p++) sums[p] += (a[p] - b[p]) * (a[p] - b[p]);
  }
  for (let p = 0; p < sums.length; p++) sums[p] = Math.sqrt(sums[p]);
  return sums;
}

function dotProducts(one: Samples[], other: Samples[]): Float64Array {
  const sums = new Float64Array(one[0].length);
  for (let band = 0; band < one.length; band++) {
    const [a, b] = [one[band], other[band]];
    for (let p = 0; p < sums.length; p++) sums[p] += a[p] * b[p];
  }
  return sums;
}

/** In radians. 0 where either pixel is 0 in every band. */
export function spectralAngles(one: Samples[], other: Samples[]): Float64Array {
  const [angles, a, b] = [dotProducts(one, other), dotProducts(one, one), dotProducts(other, other)];
  for (let p = 0; p < angles.length; p++) {
    const norms = Math.sqrt(a[p] * b[p]);
    angles[p] = norms === 0 ? 0 : Math.acos(Math.max(-1, Math.min(1, angles[p] / norms)));
  }
  return angles;
}
