/* Gradients, edges and corners of one band. */
import { convolve, type Plane, sampledGaussian, type Weights } from "./convolve.ts";
import type { Samples } from "./samples.ts";
import { Workspace } from "./workspace.ts";

const [SAME, SLOPE, CURVE] = [[1], [-0.5, 0, 0.5], [1, -2, 1]];

/** Fills `result` with the norm of the central differences, from a plane with a halo of one pixel. */
export function gradientNorm(
  result: Samples,
  values: Samples,
  { width, height, mask }: Plane,
  spacingAt: (row: number) => [across: number, down: number],
): Samples {
  const scales = new Float64Array(2 * (height - 2));
  for (let y = 0; y < height - 2; y++) {
    const spacing = spacingAt(y);
    scales[2 * y] = 0.5 / spacing[0];
    scales[2 * y + 1] = 0.5 / spacing[1];
  }
  const workspace = Workspace.open();
  const norms = workspace.allocate(Float64Array, result.length).byteOffset;
  const image = [workspace.put(values, Float64Array), mask ? workspace.put(mask) : 0, width, height];
  workspace.kernels.gradient(norms, ...image, workspace.put(scales));
  result.set(workspace.view(Float64Array, norms, result.length));
  return result;
}

export function sobelNorm(values: Samples, plane: Plane): Float64Array {
  const [across, down] = [
    convolve(values, plane, [-1, 0, 1], [1, 2, 1]),
    convolve(values, plane, [1, 2, 1], [-1, 0, 1]),
  ];
  for (let p = 0; p < across.length; p++) across[p] = Math.sqrt(across[p] ** 2 + down[p] ** 2);
  return across;
}

/** Keeps a flat area from dividing by 0. The value is ITK's. */
const FLAT = 1e-4;

/**
 * The first steps of Canny's detector, as ITK takes them: the norm of the smoothed gradient where its derivative along
 * itself falls through 0, and 0 elsewhere. The result holds from the weights' radius plus 2 inside the plane's edge.
 */
export function edgeStrengths(values: Samples, plane: Plane, smoothing: Weights): Float64Array {
  const smooth = convolve(values, plane, smoothing, smoothing);
  const [x, y] = [convolve(smooth, plane, SLOPE, SAME), convolve(smooth, plane, SAME, SLOPE)];
  const [xx, yy, xy] = [
    convolve(smooth, plane, CURVE, SAME),
    convolve(smooth, plane, SAME, CURVE),
    convolve(x, plane, SAME, SLOPE),
  ];
  const bend = smooth;
  for (let p = 0; p < bend.length; p++)
    bend[p] =
      (2 * x[p] * y[p] * xy[p] + x[p] * x[p] * xx[p] + y[p] * y[p] * yy[p]) / (FLAT + x[p] * x[p] + y[p] * y[p]);

  const { width, mask } = plane;
  const strengths = new Float64Array(bend.length);
  for (let p = width; p < bend.length - width; p++) {
    const own = bend[p];
    const left = mask?.[p - 1] === 0 ? own : bend[p - 1];
    const right = mask?.[p + 1] === 0 ? own : bend[p + 1];
    const above = mask?.[p - width] === 0 ? own : bend[p - width];
    const below = mask?.[p + width] === 0 ? own : bend[p + width];
    const crosses =
      nearerZero(own, left, false) ||
      nearerZero(own, above, false) ||
      nearerZero(own, right, true) ||
      nearerZero(own, below, true);
    if (crosses && (right - left) * x[p] + (below - above) * y[p] <= 0)
      strengths[p] = Math.sqrt(FLAT + x[p] * x[p] + y[p] * y[p]);
  }
  return strengths;
}

/** Whether 0 lies between two values, and nearer the first. */
const nearerZero = (own: number, other: number, winsTie: boolean): boolean =>
  Math.sign(own) !== Math.sign(other) && (Math.abs(own) < Math.abs(other) || (winsTie && own === -other));

export interface HarrisScales {
  sigmaD: number;
  sigmaI: number;
  alpha: number;
  /** The products of first derivatives, or the second derivatives. */
  matrix: "gradient" | "hessian";
}

/** det μ − α·trace² μ, where μ is σD² times the matrix at the scale σD, smoothed at the scale σI. */
export function cornerResponse(
  values: Samples,
  plane: Plane,
  { sigmaD, sigmaI, alpha, matrix }: HarrisScales,
): Float64Array {
  const derivative = (across: 0 | 1 | 2, down: 0 | 1 | 2): Float64Array =>
    convolve(values, plane, sampledGaussian(sigmaD, across), sampledGaussian(sigmaD, down));
  const entries =
    matrix === "hessian"
      ? [derivative(2, 0), derivative(1, 1), derivative(0, 2)]
      : products(derivative(1, 0), derivative(0, 1));
  const window = sampledGaussian(sigmaI);
  const [xx, xy, yy] = entries.map((entry) => convolve(entry, plane, window, window));
  const scale = sigmaD ** 4;
  for (let p = 0; p < xx.length; p++) xx[p] = scale * (xx[p] * yy[p] - xy[p] ** 2 - alpha * (xx[p] + yy[p]) ** 2);
  return xx;
}

function products(x: Float64Array, y: Float64Array): Float64Array[] {
  const both = new Float64Array(x.length);
  for (let p = 0; p < x.length; p++) {
    both[p] = x[p] * y[p];
    x[p] *= x[p];
    y[p] *= y[p];
  }
  return [x, both, y];
}
