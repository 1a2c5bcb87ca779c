/* The pixels round a block's edge. They count in row order. */

export function rimNode(x: number, y: number, width: number, height: number): number {
  if (y === 0) return x;
  const sides = Math.min(width, 2);
  return width + (y - 1) * sides + (y === height - 1 ? x : Math.min(x, 1));
}

export function forEachOnRim(width: number, height: number, visit: (x: number, y: number) => void): void {
  for (let y = 0; y < height; y++) {
    const step = y === 0 || y === height - 1 ? 1 : Math.max(width - 1, 1);
    for (let x = 0; x < width; x += step) visit(x, y);
  }
}

export const rimLength = ({ width, height }: { width: number; height: number }): number =>
  width * height - Math.max(0, width - 2) * Math.max(0, height - 2);
