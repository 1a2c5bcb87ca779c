/** Numbers from 0 up to 1, the same for the same seed. */
export function seeded(seed: number) {
  let state = seed >>> 0;
  return () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return (state >>> 8) / 2 ** 24;
  };
}

/** Patches of like values with some noise, as fields look from above. */
export function fields(width: number, height: number, seed: number, { side = 23, contrast = 2000, noise = 60 } = {}) {
  const random = seeded(seed);
  const levels = Array.from({ length: 997 }, () => 500 + random() * contrast);
  return Array.from({ length: width * height }, (_, p) => {
    const [x, y] = [p % width, Math.floor(p / width)];
    const patch = Math.floor((x + y / 3) / side) * 31 + Math.floor((y + x / 5) / side);
    return Math.floor(levels[patch % levels.length] + random() * noise);
  });
}
