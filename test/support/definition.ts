/* Constrained connectivity, straight from its definition. Slow, and obviously right. */

export function labelByDefinition({ width, height, bands, mask }, { alpha, omega, connectivity }) {
  const valid = (p) => !mask || mask[p] === 1;
  const step = (p, q) => Math.max(...bands.map((band) => Math.abs(band[p] - band[q])));
  const neighbours = Array.from({ length: width * height }, (_, p) => {
    const found = [];
    for (const dy of [-1, 0, 1]) {
      for (const dx of [-1, 0, 1]) {
        const [x, y] = [(p % width) + dx, Math.floor(p / width) + dy];
        const adjacent = connectivity === 8 ? dx || dy : Math.abs(dx) + Math.abs(dy) === 1;
        if (adjacent && x >= 0 && x < width && y >= 0 && y < height && valid(y * width + x)) found.push(y * width + x);
      }
    }
    return found;
  });

  /** The pixels that paths with steps of at most `level` reach, and the lightest step that leads out of them. */
  function component(start, level) {
    const members = new Set([start]);
    for (const p of members) for (const q of neighbours[p]) if (step(p, q) <= level) members.add(q);
    let way = Infinity;
    for (const p of members) for (const q of neighbours[p]) if (!members.has(q)) way = Math.min(way, step(p, q));
    return { members: [...members], way };
  }

  const spread = (members, band) =>
    members.reduce((max, p) => Math.max(max, band[p]), -Infinity) -
    members.reduce((min, p) => Math.min(min, band[p]), Infinity);

  const labels = new Uint32Array(width * height);
  for (let p = 0, count = 0; p < labels.length; p++) {
    if (labels[p] || !valid(p)) continue;
    let best = component(p, 0);
    while (best.way <= alpha) {
      const larger = component(p, best.way);
      if (bands.some((band) => spread(larger.members, band) > omega)) break;
      best = larger;
    }
    count++;
    for (const member of best.members) labels[member] = count;
  }
  return labels;
}

/** Labels from 1 in order of first pixel; 0 where the mask is. */
export function inOrder(labels, mask) {
  const numbers = new Map();
  return Uint32Array.from(labels, (label, p) => {
    if (mask && !mask[p]) return 0;
    if (!numbers.has(label)) numbers.set(label, numbers.size + 1);
    return numbers.get(label);
  });
}
