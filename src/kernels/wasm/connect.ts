/* The connected pieces of one block; see ../objects/connect.ts. */
import { rootOf } from "./sets";
import { Span } from "./span";

/** ../objects/connect.ts reads the fields up to `count` in this order. */
@unmanaged
export class Connection {
  /** Per pixel. */
  indices: Span<u16>;
  mask: Span<u8>;
  /** Per piece. */
  firsts: Span<u16>;
  sizes: Span<i32>;
  count: i32 = 0;
  /** A parent comes before its child. */
  private parents: Span<i32>;
  private width: i32;
  private height: i32;

  constructor(width: i32, height: i32) {
    this.width = width;
    this.height = height;
    const size = width * height;
    this.indices = Span.of<u16>(size);
    this.mask = Span.of<u8>(size);
    this.firsts = Span.of<u16>(size + 1);
    this.sizes = Span.of<i32>(size + 1);
    this.parents = Span.of<i32>(size, 1);
  }

  private unite(one: i32, other: i32): void {
    const a = rootOf(this.parents, one);
    const b = rootOf(this.parents, other);
    this.parents[max(a, b)] = min(a, b);
  }

  /** The three planes have a halo of one pixel. */
  link(valid: Span<u8>, right: Span<u8>, below: Span<u8>, corners: bool): void {
    const width = this.width;
    const parents = this.parents;
    const stride = width + 2;
    for (let y = 0, p = 0; y < this.height; y++) {
      for (let x = 0, q = (y + 1) * stride + 1; x < width; x++, p++, q++) {
        this.mask[p] = valid[q];
        parents[p] = select(parents[p - 1], p, i32(x > 0) & valid[q] & valid[q - 1] & right[q - 1]);
        if (y === 0 || valid[q] === 0) continue;
        if (valid[q - stride] & below[q - stride]) this.unite(p, p - width);
        if (!corners) continue;
        if (x > 0 && valid[q - stride - 1]) this.unite(p, p - width - 1);
        if (x < width - 1 && valid[q - stride + 1]) this.unite(p, p - width + 1);
      }
    }
  }

  /** The pieces that are too small, and cannot go on outside, become invalid. */
  number(minsize: f64): void {
    const width = this.width;
    const size = width * this.height;
    const parents = this.parents;
    const indices = this.indices;
    const mask = this.mask;
    const areas = Span.of<i32>(size).clear(size);
    const onRim = Span.of<u8>(size).clear(size);
    for (let p = 0; p < size; p++) {
      const root = parents[parents[p]];
      parents[p] = root;
      areas[root]++;
    }
    for (let start = 0; start < size; start += width) {
      const step = start === 0 || start === size - width ? 1 : max(width - 1, 1);
      for (let p = start; p < start + width; p += step) onRim[parents[p]] = 1;
    }
    const firsts = this.firsts;
    const sizes = this.sizes;
    const least = i32(min<f64>(ceil(minsize), size + 1));
    let count = 0;
    for (let p = 0; p < size; p++) {
      const root = parents[p];
      const area = areas[root];
      const kept = mask[p] & (onRim[root] | i32(area >= least));
      mask[p] = u8(kept);
      indices[p] = u16(select(count, i32(indices[root]), root === p) & -kept);
      firsts[count] = u16(p);
      sizes[count] = area;
      count += kept & i32(root === p);
    }
    this.count = count;
  }
}

export function connect(
  valid: Span<u8>,
  right: Span<u8>,
  below: Span<u8>,
  width: i32,
  height: i32,
  corners: bool,
  minsize: f64,
): Connection {
  const connection = new Connection(width, height);
  connection.link(valid, right, below, corners);
  connection.number(minsize);
  return connection;
}
