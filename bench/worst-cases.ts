/* Images that are hard on constrained connectivity, each against the real scene. */
import { host } from "#host";
import { openRaster } from "../src/io/open.ts";
import type { Samples } from "../src/kernels/samples.ts";
import { mapGridOver } from "../src/raster/grid.ts";
import type { Raster } from "../src/raster/raster.ts";
import { Warper } from "../src/raster/warp.ts";
import { baselineLabelcc } from "./baseline.ts";
import { labelInBlocks } from "./blocks.ts";
import { readBand } from "./labelcc.ts";
import { mustAgree, report, seconds } from "./report.ts";
import { toulouse } from "./scenes.ts";
import { race } from "./timing.ts";

const SIDE = 1830;

const drawn = (valueAt: (x: number, y: number) => number): Uint16Array =>
  Uint16Array.from({ length: SIDE ** 2 }, (_, p) => valueAt(p % SIDE, Math.floor(p / SIDE)));

function noise(seed: number): () => number {
  return () => {
    seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0;
    return seed / 2 ** 32;
  };
}

/** One path and one wall, each a pixel wide, that wind from the edge to the centre. */
function spiral(x: number, y: number): number {
  const ring = Math.min(x, y, SIDE - 1 - x, SIDE - 1 - y);
  return ((ring + +(x === ring && y === ring + 1)) & 1) * 5000;
}

/** The scene's middle at zoom 16, where each of its pixels is 35 wide. */
async function zoomedIn(): Promise<Samples> {
  const { info, read } = await openRaster(await host.locate(toulouse("B04"), undefined));
  const grid = { ...mapGridOver([1.2, 43.7, 1.3, 43.8], 16), width: SIDE, height: SIDE };
  const pyramid = { ...info, read: (level: number, rect: Raster["grid"]) => read(level, rect, [0]) };
  return (await new Warper(grid).warp(pyramid as never, "nearest", ["uint16"], null)).bands[0];
}

export async function worstCases(): Promise<void> {
  const scene = await readBand(toulouse("B04"));
  const [real] = scene.bands;
  const random = noise(1);
  const cases: [name: string, values: Samples, alpha?: number][] = [
    ["the real scene", real],
    ["noise within α", drawn(() => 512 * random())],
    ["noise of 16 bits, α = 65,535", drawn(() => 65536 * random()), 65535],
    ["a constant image", drawn(() => 1000)],
    ["a smooth ramp", drawn((x, y) => x + y)],
    ["a falling ramp", drawn((x, y) => 30000 - 7 * x - 5 * y)],
    ["a spiral", drawn(spiral)],
    ["floats", Float32Array.from(real, (value) => value + random())],
    ["doubles", Float64Array.from(real, (value) => value + random() / 3)],
    ["α = 65,535", real, 65535],
    ["a view at zoom 16", await zoomedIn()],
  ];
  const contenders = cases.map(
    ([, values, alpha = 256]) =>
      (): Promise<Uint32Array> =>
        labelInBlocks({ grid: scene.grid, bands: [values], mask: null }, { alpha, omega: 1024, connectivity: 4 }),
  );
  // The baseline takes no floats. The tests hold those to the definition.
  for (const [i, [name, values, alpha = 256]] of cases.entries()) {
    if (!(values instanceof Uint16Array)) continue;
    const expected = baselineLabelcc(values, SIDE, Math.min(alpha, 65534), 1024);
    mustAgree(
      (await contenders[i]()).every((label, p) => label === expected[p]),
      `labelcc on ${name}`,
    );
  }
  const [usual, ...times] = (await race(contenders, 5)).map((spent) => spent.seconds);
  for (const [i, time] of times.entries())
    report(`labelcc on ${cases[i + 1][0]}`, `${seconds(time)}, the real scene ${seconds(usual)}`, time / usual, "×", {
      most: 3,
    });
}
