/*
 * The share of each pixel that a feature covers. The block is swept in strips that hold no vertex, no crossing of edges
 * and no border of rows. In such a strip the inside is a set of trapezoids, whose sides are added to the row as changes
 * from one pixel to the next. That is exact for holes, self-crossing rings and parts that overlap.
 */
import type { Rect } from "../tiling.ts";
import { burnPart } from "./burn.ts";
import { POLYGON } from "./parts.ts";
import type { Shapes } from "./shapes.ts";

/** A smaller share, or distance in pixels, is taken for rounding. */
const NOISE = 1e-9;

interface Edge {
  part: number;
  top: number;
  bottom: number;
  x: number;
  slope: number;
}

const xAt = ({ x, top, slope }: Edge, y: number): number => x + (y - top) * slope;

/** Of the polygons, from the block's corner, and from the top down. */
function edgesOf({ objects, kinds, polygons, rings, points }: Shapes, feature: number, block: Rect): Edge[] {
  const edges = [];
  for (let part = objects[feature]; part < objects[feature + 1]; part++) {
    for (let ring = polygons[part]; kinds[part] === POLYGON && ring < polygons[part + 1]; ring++) {
      for (let i = rings[ring]; i < rings[ring + 1] - 2; i += 2) {
        const [upper, lower] = points[i + 1] < points[i + 3] ? [i, i + 2] : [i + 2, i];
        const [top, bottom] = [points[upper + 1] - block.y, points[lower + 1] - block.y];
        if (top < bottom && bottom > 0 && top < block.height)
          edges.push({
            part,
            top,
            bottom,
            x: points[upper] - block.x,
            slope: (points[lower] - points[upper]) / (bottom - top),
          });
      }
    }
  }
  return edges.sort((a, b) => a.top - b.top);
}

/** Adds `height` to all that lies right of a side, which runs between `left` and `right`. */
function addSide(changes: Float64Array, left: number, right: number, height: number): void {
  const width = changes.length - 1;
  const shareUpTo = (x: number): number => (x >= right ? 1 : x <= left ? 0 : (x - left) / (right - left));
  let before = shareUpTo(0);
  changes[0] += height * before;
  for (let column = Math.max(0, Math.ceil(left) - 1); column < Math.min(width, right); column++) {
    const share = shareUpTo(column + 1) - before;
    const middle = (Math.max(left, column) + Math.min(right, column + 1)) / 2 - column;
    changes[column] += height * share * (1 - middle);
    changes[column + 1] += height * share * middle;
    before += share;
  }
}

/** Sorts the edges as they lie in the middle of a strip, and finds a height within it at which two of them cross. */
function crossingIn(active: Edge[], top: number, bottom: number): number | undefined {
  const middle = (top + bottom) / 2;
  active.sort((a, b) => xAt(a, middle) - xAt(b, middle));
  for (let i = 1; i < active.length; i++) {
    const above = xAt(active[i], top) - xAt(active[i - 1], top);
    const below = xAt(active[i], bottom) - xAt(active[i - 1], bottom);
    const y = top + ((bottom - top) * above) / (above - below);
    if (Math.min(above, below) < -NOISE && y > top + NOISE && y < bottom - NOISE) return y;
  }
}

function addStrip(changes: Float64Array, active: Edge[], top: number, end: number): void {
  const inside = new Set<number>();
  for (const bottoms = [end]; bottoms.length > 0; ) {
    const bottom = bottoms.at(-1) as number;
    const crossing = crossingIn(active, top, bottom);
    if (crossing !== undefined) {
      bottoms.push(crossing);
      continue;
    }
    for (const edge of active) {
      const wasOutside = inside.size === 0;
      if (!inside.delete(edge.part)) inside.add(edge.part);
      if (!wasOutside && inside.size > 0) continue;
      const [a, b] = [xAt(edge, top), xAt(edge, bottom)];
      addSide(changes, Math.min(a, b), Math.max(a, b), wasOutside ? bottom - top : top - bottom);
    }
    top = bottoms.pop() as number;
  }
}

/** Sets the share of each pixel that the feature touches. A point or a line takes all of its pixels. */
export function cover(shapes: Shapes, feature: number, block: Rect, shares: Float64Array): void {
  const { width, height } = block;
  const edges = edgesOf(shapes, feature, block);
  const changes = new Float64Array(width + 1);
  let active: Edge[] = [];
  for (let row = 0, next = 0; row < height; row++) {
    for (let top = row; top < row + 1; ) {
      while (next < edges.length && edges[next].top <= top) active.push(edges[next++]);
      active = active.filter((edge) => edge.bottom > top);
      const bottom = active.reduce(
        (y, edge) => Math.min(y, edge.bottom),
        Math.min(row + 1, edges[next]?.top ?? height),
      );
      addStrip(changes, active, top, bottom);
      top = bottom;
    }
    for (let column = 0, share = 0; column < width; column++) {
      share += changes[column];
      if (share > NOISE) shares[row * width + column] = share > 1 - NOISE ? 1 : share;
    }
    changes.fill(0);
  }
  for (let part = shapes.objects[feature]; part < shapes.objects[feature + 1]; part++)
    if (shapes.kinds[part] !== POLYGON) burnPart(shapes, part, block, (from, to) => shares.fill(1, from, to));
}
