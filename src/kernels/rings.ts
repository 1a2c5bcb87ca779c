/** East, south, west, north, with rows counting downward. */
const DX = [1, 0, -1, 0];
const DY = [0, 1, 0, -1];

/**
 * The outlines of the marked pixels, as rings of pixel corners `[x0, y0, x1, y1, …]` with a point at each turn.
 * The marked side is on the right, so holes run the other way. Pixels that meet only at a corner stay apart.
 */
export function traceRings(marked: Uint8Array, width: number, height: number): Int32Array[] {
  const inside = (x: number, y: number): boolean =>
    x >= 0 && y >= 0 && x < width && y < height && marked[y * width + x] !== 0;
  /** Whether the pixel ahead of a corner and to the right of a heading is marked. */
  const aheadRight = (x: number, y: number, heading: number): boolean =>
    inside(x - +(heading === 1 || heading === 2), y - +(heading >= 2));
  const topDone = new Uint8Array(marked.length);
  const rings = [];
  for (let p = 0; p < marked.length; p++) {
    if (!marked[p] || topDone[p] || (p >= width && marked[p - width])) continue;
    const [startX, startY] = [p % width, Math.floor(p / width)];
    const ring = [];
    let [x, y, heading] = [startX, startY, 0];
    do {
      if (heading === 0) topDone[y * width + x] = 1;
      x += DX[heading];
      y += DY[heading];
      const left = (heading + 3) & 3;
      const turned = !aheadRight(x, y, heading) ? (heading + 1) & 3 : aheadRight(x, y, left) ? left : heading;
      if (turned !== heading) ring.push(x, y);
      heading = turned;
    } while (x !== startX || y !== startY || heading !== 0);
    rings.push(Int32Array.from(ring));
  }
  return rings;
}
