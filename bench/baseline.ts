/**
 * The baseline for `labelcc`: Kruskal over the counting-sorted edges of the whole image, in plain
 * JavaScript. One 16-bit band, 4-connected, labels from 1 in order of first pixel.
 */
export function baselineLabelcc(values: Uint16Array, width: number, alpha: number, omega: number): Uint32Array {
  const size = values.length;
  const starts = new Int32Array(alpha + 3);
  for (let row = 0; row < size; row += width) {
    for (let p = row; p < row + width; p++) {
      const right = p + 1 < row + width ? Math.abs(values[p] - values[p + 1]) : alpha + 1;
      const down = p + width < size ? Math.abs(values[p] - values[p + width]) : alpha + 1;
      if (right <= alpha) starts[right + 2]++;
      if (down <= alpha) starts[down + 2]++;
    }
  }
  for (let k = 2; k < starts.length; k++) starts[k] += starts[k - 1];
  const edges = new Int32Array(starts[alpha + 2]);
  for (let row = 0; row < size; row += width) {
    for (let p = row; p < row + width; p++) {
      const right = p + 1 < row + width ? Math.abs(values[p] - values[p + 1]) : alpha + 1;
      const down = p + width < size ? Math.abs(values[p] - values[p + width]) : alpha + 1;
      if (right <= alpha) edges[starts[right + 1]++] = 2 * p;
      if (down <= alpha) edges[starts[down + 1]++] = 2 * p + 1;
    }
  }

  const NEVER = alpha + 1;
  const parent = new Int32Array(size).fill(-1);
  const link = new Int32Array(size).fill(-1);
  const level = new Uint16Array(size).fill(NEVER);
  const min = values.slice();
  const max = values.slice();
  const find = (p: number): number => {
    while (parent[p] >= 0) {
      if (parent[parent[p]] >= 0) parent[p] = parent[parent[p]];
      p = parent[p];
    }
    return p;
  };
  for (let weight = 0; weight <= alpha; weight++) {
    for (let e = starts[weight]; e < starts[weight + 1]; e++) {
      const p = edges[e] >> 1;
      const one = find(p);
      const other = find(edges[e] & 1 ? p + width : p + 1);
      if (one === other) continue;
      const a = Math.min(one, other);
      const b = Math.max(one, other);
      const low = Math.min(min[a], min[b]);
      const high = Math.max(max[a], max[b]);
      if (level[a] !== NEVER || level[b] !== NEVER || high - low > omega) {
        if (level[a] === NEVER) level[a] = weight;
        if (level[b] === NEVER) level[b] = weight;
      } else {
        parent[b] = link[b] = a;
        level[b] = weight;
        min[a] = low;
        max[a] = high;
      }
    }
  }

  // A merge made at the weight where its component failed does not stand.
  const labels = new Uint32Array(size);
  let count = 0;
  for (let p = 0; p < size; p++) {
    const to = link[p];
    labels[p] = to >= 0 && level[p] < level[to] ? labels[to] : ++count;
    if (to >= 0) level[p] = level[to];
  }
  return labels;
}
