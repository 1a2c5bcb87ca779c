import { expect, test } from "vitest";
import { frequenciesOf, mergeFrequencies, Ranking } from "../../src/kernels/frequencies.ts";
import { burn } from "../../src/kernels/shapes/burn.ts";
import { cover } from "../../src/kernels/shapes/coverage.ts";
import { POLYGON } from "../../src/kernels/shapes/parts.ts";
import { ShapesBuilder } from "../../src/kernels/shapes/shapes.ts";
import { indexShapes, ShapesOnGrid } from "../../src/raster/placed.ts";
import { seeded } from "../support/random.ts";

const BLOCK = { x: 3, y: -2, width: 9, height: 7 };
const SEEDS = Array.from({ length: 40 }, (_, i) => 7919 * i + 1);

/** Parts that overlap, of rings that cross themselves and one another. */
function tangle(seed, corners = 5) {
  const random = seeded(seed);
  const ring = () => Array.from({ length: 2 * corners }, (_, i) => 16 * random() - (i % 2 ? 6 : 1));
  return [[ring(), ring()], [ring()]];
}

function shapesOf(parts) {
  const builder = new ShapesBuilder();
  for (const rings of parts) builder.part(POLYGON, rings);
  builder.endFeature();
  return builder.finish();
}

const crossingsOf = (rings, y) =>
  rings.flatMap((ring) =>
    ring.flatMap((x, i) => {
      const [top, otherX, otherY] = [ring[i + 1], ring[(i + 2) % ring.length], ring[(i + 3) % ring.length]];
      return i % 2 === 0 && top > y !== otherY > y ? x + ((y - top) * (otherX - x)) / (otherY - top) : [];
    }),
  );

const holds = (parts, x, y) => parts.some((rings) => crossingsOf(rings, y).filter((at) => at < x).length % 2 === 1);
const eachPixel = (of) =>
  Array.from({ length: BLOCK.width * BLOCK.height }, (_, p) =>
    of(BLOCK.x + (p % BLOCK.width), BLOCK.y + Math.floor(p / BLOCK.width)),
  );

function burnt(shapes) {
  const marks = eachPixel(() => false);
  burn(shapes, 0, BLOCK, (from, to) => marks.fill(true, from, to));
  return marks;
}

test("a feature has the pixels whose centres it holds", () => {
  for (const seed of SEEDS)
    expect(burnt(shapesOf(tangle(seed)))).toEqual(eachPixel((x, y) => holds(tangle(seed), x + 0.5, y + 0.5)));
});

test("cutting a long ring down to a block changes none of its pixels", async () => {
  for (const seed of SEEDS) {
    const phase = seeded(seed)() * 6;
    const ring = Array.from(
      { length: 2000 },
      (_, i) =>
        (40 + 3 * Math.sin(i / 2 - (i % 2) / 2 + phase)) * Math[i % 2 ? "sin" : "cos"]((i - (i % 2)) / 318.3) +
        (i % 2 ? 0 : -33),
    );
    const onGrid = new ShapesOnGrid(indexShapes(shapesOf([[ring]]), 0), {
      ...BLOCK,
      crs: null,
      transform: [0, 1, 0, 0, 0, 1],
    });
    const { shapes } = await onGrid.cut(onGrid.near(BLOCK), BLOCK);
    expect([shapes.points.length < 800, burnt(shapes)]).toEqual([
      true,
      eachPixel((x, y) => holds([[ring]], x + 0.5, y + 0.5)),
    ]);
  }
});

test("coverage is the share of each pixel that is inside", () => {
  const LINES = 400;
  for (const seed of SEEDS.slice(0, 6)) {
    const parts = tangle(seed, 4);
    const shares = new Float64Array(BLOCK.width * BLOCK.height);
    cover(shapesOf(parts), 0, BLOCK, shares);
    const expected = eachPixel((x, y) => {
      let length = 0;
      for (let k = 0; k < LINES; k++) {
        const level = y + (k + 0.5) / LINES;
        const stops = [x, ...crossingsOf(parts.flat(), level).filter((at) => at > x && at < x + 1), x + 1].sort(
          (a, b) => a - b,
        );
        for (let i = 1; i < stops.length; i++)
          if (holds(parts, (stops[i - 1] + stops[i]) / 2, level)) length += stops[i] - stops[i - 1];
      }
      return expect.closeTo(length / LINES, 2);
    });
    expect([...shares]).toEqual(expected);
  }
});

test.for([Uint8Array, Int32Array, Float32Array])(
  "merged tables give NumPy's quantiles, and the majority: %o",
  (Type) => {
    for (const seed of SEEDS) {
      const random = seeded(seed);
      const spread = [3, 200, 1e6][seed % 3];
      const pieces = [1, 2, 3].map(() =>
        Type.from({ length: 1 + 30 * random() }, () => Math.floor(spread * random()) - 1),
      );
      const all = pieces.flatMap((piece) => [...piece]).sort((a, b) => a - b);
      const shares = [0.5, 0, 1, random(), 0.5];
      const quantile = (share, at = share * (all.length - 1)) =>
        all[Math.floor(at)] + (at % 1) * (all[Math.ceil(at)] - all[Math.floor(at)]);
      const times = (value) => all.filter((one) => one === value).length;
      for (const weight of [undefined, 0.25]) {
        const tables = pieces.map((values) =>
          frequenciesOf({ values, weights: weight && new Float64Array(values.length).fill(weight) }),
        );
        const { quantiles, majority } = new Ranking(shares, all.length, all.length * (weight ?? 1)).add(
          mergeFrequencies(tables),
        );
        expect([quantiles, majority]).toEqual([
          shares.map((share) => expect.closeTo(quantile(share), 5)),
          all.reduce((best, one) => (times(one) > times(best) ? one : best)),
        ]);
      }
    }
  },
);
