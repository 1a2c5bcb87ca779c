import { spanAt } from "./span";

/**
 * The norm of the central differences, in a plane with a halo of one pixel. An invalid neighbour counts as the pixel
 * itself. `mask` is at address 0 if there is none, and `scales` has a pair for each row of the result.
 */
export function gradient(result: usize, values: usize, mask: usize, width: i32, height: i32, scales: usize): void {
  for (let y = 0; y < height - 2; y++) {
    const norms = spanAt<f64>(result).from(y * (width - 2));
    const row = spanAt<f64>(values).from((y + 1) * width + 1);
    const valid = spanAt<u8>(mask).from((y + 1) * width + 1);
    const scaleX = spanAt<f64>(scales)[2 * y];
    const scaleY = spanAt<f64>(scales)[2 * y + 1];
    let x = 0;
    for (; mask === 0 && x + 2 <= width - 2; x += 2) {
      const dx = f64x2.mul(f64x2.sub(row.vector(x + 1), row.vector(x - 1)), f64x2.splat(scaleX));
      const dy = f64x2.mul(f64x2.sub(row.vector(x + width), row.vector(x - width)), f64x2.splat(scaleY));
      norms.setVector(x, f64x2.sqrt(f64x2.add(f64x2.mul(dx, dx), f64x2.mul(dy, dy))));
    }
    for (; x < width - 2; x++) {
      const right = mask === 0 || valid[x + 1] !== 0 ? x + 1 : x;
      const left = mask === 0 || valid[x - 1] !== 0 ? x - 1 : x;
      const below = mask === 0 || valid[x + width] !== 0 ? x + width : x;
      const above = mask === 0 || valid[x - width] !== 0 ? x - width : x;
      const dx = (row[right] - row[left]) * scaleX;
      const dy = (row[below] - row[above]) * scaleY;
      norms[x] = sqrt(dx * dx + dy * dy);
    }
  }
}
