import type { EdgeList } from "./edges.ts";

/** The largest difference over the bands between two single pixels. NaN if either is invalid. */
export function stepBetween(ranges: Float64Array, stride: number, a: number, b: number): number {
  let step = Math.abs(ranges[a * stride] - ranges[b * stride]);
  for (let k = 2; k < stride; k += 2) {
    step = Math.max(step, Math.abs(ranges[a * stride + k] - ranges[b * stride + k]));
  }
  return step;
}

/**
 * Lists the edges of a block that weigh at most α. The heaviest edge round each 2×2 square joins
 * nothing that the other three have not joined, so it is left out: that spares a third of the work.
 * Whether an edge counts is hard to predict, so each is written and then kept by arithmetic.
 */
export function listSteps(
  edges: EdgeList,
  ranges: Float64Array,
  stride: number,
  width: number,
  height: number,
  alpha: number,
  diagonals: boolean,
): void {
  const { ends, weights } = edges;
  const tops = new Float64Array(width);
  const topNeeded = new Uint8Array(width).fill(1);
  let count = 0;
  for (let x = 0; x + 1 < width; x++) tops[x] = stepBetween(ranges, stride, x, x + 1);

  for (let y = 0; y + 1 < height; y++) {
    let p = y * width;
    let left = stepBetween(ranges, stride, p, p + width);
    let leftNeeded = 1;
    for (let x = 0; x + 1 < width; x++, p++) {
      const top = tops[x];
      const right = stepBetween(ranges, stride, p + 1, p + 1 + width);
      const bottom = stepBetween(ranges, stride, p + width, p + width + 1);
      // Ties go to the later edge, in one order for all squares, so that no two squares drop a whole cut.
      const topWorst = +(top > left) & +(top > right) & +(top > bottom);
      const leftWorst = +(left >= top) & +(left > right) & +(left > bottom);
      const rightWorst = +(right >= top) & +(right >= left) & +(right > bottom);
      const bottomWorst = +(bottom >= top) & +(bottom >= left) & +(bottom >= right);

      ends[2 * count] = p;
      ends[2 * count + 1] = p + 1;
      weights[count] = top;
      count += +(top <= alpha) & topNeeded[x] & (topWorst ^ 1);
      ends[2 * count] = p;
      ends[2 * count + 1] = p + width;
      weights[count] = left;
      count += +(left <= alpha) & leftNeeded & (leftWorst ^ 1);

      if (diagonals) {
        // A diagonal matters only if it is lighter than both ways round it.
        const falling = stepBetween(ranges, stride, p, p + width + 1);
        ends[2 * count] = p;
        ends[2 * count + 1] = p + width + 1;
        weights[count] = falling;
        count +=
          +(falling <= alpha) &
          (((+(top <= falling) & +(right <= falling)) | (+(left <= falling) & +(bottom <= falling))) ^ 1);
        const rising = stepBetween(ranges, stride, p + 1, p + width);
        ends[2 * count] = p + 1;
        ends[2 * count + 1] = p + width;
        weights[count] = rising;
        count +=
          +(rising <= alpha) &
          (((+(top <= rising) & +(left <= rising)) | (+(right <= rising) & +(bottom <= rising))) ^ 1);
      }
      tops[x] = bottom;
      topNeeded[x] = bottomWorst ^ 1;
      left = right;
      leftNeeded = rightWorst ^ 1;
    }
    ends[2 * count] = p;
    ends[2 * count + 1] = p + width;
    weights[count] = left;
    count += +(left <= alpha) & leftNeeded;
  }

  edges.count = count;
  for (let x = 0, p = (height - 1) * width; x + 1 < width; x++, p++) {
    if (tops[x] <= alpha && topNeeded[x]) edges.add(p, p + 1, tops[x]);
  }
}
