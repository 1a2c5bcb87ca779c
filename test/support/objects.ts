/* Slow and obvious versions of what the object kernels do, from their definitions. */

/** Labels from 1 in order of first pixel, and 0 where `valid` is false. `joins(p, q)` gets q to the left of p or above it. */
export function flood(width, length, valid, joins, minsize = 0) {
  const labels = new Uint32Array(length);
  const seen = new Uint8Array(length);
  for (let first = 0, count = 0; first < length; first++) {
    if (seen[first] || !valid(first)) continue;
    const members = [first];
    seen[first] = 1;
    for (const p of members) {
      for (const q of [p % width > 0 ? p - 1 : -1, (p + 1) % width > 0 ? p + 1 : -1, p - width, p + width]) {
        if (q < 0 || q >= length || seen[q] || !valid(q) || !joins(Math.max(p, q), Math.min(p, q))) continue;
        seen[q] = 1;
        members.push(q);
      }
    }
    if (members.length >= minsize) count++;
    if (members.length >= minsize) for (const p of members) labels[p] = count;
  }
  return labels;
}

/** Each label's pixels. 0 is no label. */
export function membersOf(labels) {
  const members = new Map();
  for (const [p, label] of labels.entries())
    if (label !== 0) (members.get(label) ?? members.set(label, []).get(label)).push(p);
  return members;
}

/** Small-region merging, with everything measured again from the pixels at each size. NaN in the image is a gap. */
export function mergeSlowly(given, bands, width, minsize) {
  const labels = Array.from(given);
  for (let size = 1; size < minsize; size++) {
    const members = membersOf(labels);
    const mean = (own) => bands.map((band) => own.reduce((sum, p) => sum + band[p], 0) / own.length);
    const means = new Map(
      [...members].map(([label, own]) => [label, mean(own.filter((p) => !Number.isNaN(bands[0][p])))]),
    );
    const parents = new Map();
    const root = (label) => (parents.has(label) ? root(parents.get(label)) : label);
    for (const [label, own] of members) {
      if (own.length !== size) continue;
      const around = own.flatMap((p) => [p % width > 0 && p - 1, (p + 1) % width > 0 && p + 1, p - width, p + width]);
      const [pick] = around
        .map((q) => labels[q])
        .filter((other) => other && other !== label)
        .map((other) => [
          other,
          means.get(other).reduce((sum, value, i) => sum + (value - means.get(label)[i]) ** 2, 0),
        ])
        .filter(([, distance]) => distance >= 0)
        .sort((a, b) => a[1] - b[1] || a[0] - b[0]);
      const ends = pick ? [root(label), root(pick[0])] : [0, 0];
      if (ends[0] !== ends[1]) parents.set(Math.max(...ends), Math.min(...ends));
    }
    for (const [p, label] of labels.entries()) labels[p] = root(label);
  }
  return labels;
}

/** Whether two labellings cut the image alike. */
export function samePartition(one, other) {
  const [forth, back] = [new Map(), new Map()];
  return (
    one.length === other.length &&
    one.every((a, p) => {
      if (!forth.has(a) && !back.has(other[p])) {
        forth.set(a, other[p]);
        back.set(other[p], a);
      }
      return forth.get(a) === other[p];
    })
  );
}
