/* Region merging as docs/classes.md defines it: slowly, on the whole image at once. */

/** MurmurHash3's finaliser. */
function hash(value) {
  let h = value;
  for (const [shift, factor] of [
    [16, 0x85ebca6b],
    [13, 0xc2b2ae35],
  ])
    h = Math.imul(h ^ (h >>> shift), factor);
  return (h ^ (h >>> 16)) >>> 0;
}

function link(a, b) {
  a.near.add(b);
  b.near.add(a);
}

/** Gives each pixel a number for its segment. `start` has labels to begin with. */
export function wardSlowly(
  { width, bands, mask },
  scale,
  { weights = bands.map(() => 1), compactness = 0, start } = {},
) {
  const places = [...bands[0].keys()].filter((p) => mask?.[p] !== 0);
  const [columns, rows] = [bands[0].length, bands[0].length].map((length, axis) =>
    Array.from({ length }, (_, p) => (axis ? Math.floor(p / width) : p % width)),
  );
  const [planes, factors] = [
    [...bands, columns, rows],
    [...weights, compactness ** 2, compactness ** 2],
  ];
  const [regions, leaves] = [new Map(), []];
  for (const p of places) {
    const key = start ? start[p] : p;
    const mark = hash(start ? key : rows[p] * 65536 + columns[p]);
    if (!regions.has(key))
      regions.set(key, { key, mark, size: 0, sums: planes.map(() => 0), level: 0, near: new Set() });
    const region = regions.get(key);
    leaves[p] = region;
    region.size++;
    for (const [b, plane] of planes.entries()) region.sums[b] += plane[p];
    for (const other of [columns[p] > 0 && leaves[p - 1], leaves[p - width]])
      if (other && other !== region) link(region, other);
  }
  const costOf = (a, b) =>
    factors.reduce((sum, factor, k) => {
      const step = a.sums[k] * b.size - b.sums[k] * a.size;
      return sum + factor * step * step;
    }, 0) /
    (a.size * b.size * (a.size + b.size));
  const offerOf = (a, b) => ({
    other: b,
    cost: costOf(a, b),
    tie: (a.size + b.size) * 2 ** 32 + ((a.mark + b.mark) >>> 0),
  });
  const better = (one, other) => ((one.cost - other.cost || one.tie - other.tie) < 0 ? one : other);
  for (let live = [...regions.values()]; live.length > 0; ) {
    live = live.filter(({ parent, near }) => !parent && near.size > 0);
    for (const a of live) a.best = [...a.near].map((b) => offerOf(a, b)).reduce(better);
    for (const a of live.filter((a) => a.best.other.best.other === a && a.key < a.best.other.key)) {
      const b = a.best.other;
      b.parent = a;
      a.level = b.level = Math.max(a.best.cost, a.level, b.level);
      a.size += b.size;
      a.sums = a.sums.map((sum, k) => sum + b.sums[k]);
      for (const other of b.near) {
        other.near.delete(b);
        if (other !== a) link(a, other);
      }
    }
  }
  const rootOf = (region) => (region.parent && region.level <= scale ** 2 ? rootOf(region.parent) : region);
  return Array.from(bands[0], (_, p) => (leaves[p] ? rootOf(leaves[p]).key + 1 : 0));
}
