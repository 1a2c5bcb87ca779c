import type { Layout } from "../src/definition/layout.ts";
import type { AnyParams, GlobalKernel } from "../src/definition/operator.ts";
import type { Constraints } from "../src/kernels/constrained/cut.ts";
import { exchangeOf } from "../src/kernels/exchange.ts";
import { tile } from "../src/kernels/tiling.ts";
import { labelcc } from "../src/operators/objects/segmentation.ts";
import { blockGrid, TILE_SIZE } from "../src/raster/grid.ts";
import { assemble, paste, type Raster } from "../src/raster/raster.ts";
import { bytesIn } from "../src/runtime/cache.ts";

/** The product's `labelcc` on one thread, from a whole image to its whole labels. */
export async function labelInBlocks(
  image: Raster,
  constraints: Constraints,
  size = TILE_SIZE,
  room = Infinity,
): Promise<Uint32Array> {
  const kernel = labelcc as Required<GlobalKernel<AnyParams>>;
  const window = image.grid;
  const tiling = tile(window, size);
  const layout: Layout = { name: "the image", bands: [], style: { opacity: 255 } };
  const params = { ...constraints };
  const contexts = tiling.blocks.map((block) => ({
    params,
    input: layout,
    operands: [],
    output: layout,
    window,
    block,
    grid: blockGrid(window, block),
  }));
  let inputs: unknown[] = contexts.map(({ grid }) => [assemble(grid, [image])]);
  let kept: unknown[] | undefined;
  for (const pass of kernel.passes(window)) {
    const scans = contexts.map((context, i) => pass.scan(inputs[i], context));
    const summaries = scans.map((scan) => scan.summary);
    const [exchange, replies] = exchangeOf(summaries, { tiling, room, sizes: summaries.map(bytesIn) });
    await pass.join(exchange, { ...contexts[0], grid: window });
    kept ??= scans.map((scan) => scan.kept);
    inputs = scans.map(({ held }, i) => ({ held, reply: replies[i], kept: kept?.[i] }));
  }
  const labels = new Uint32Array(window.width * window.height);
  for (const [i, context] of contexts.entries())
    paste(labels, window, kernel.finish(inputs[i], context, []).bands[0], context.grid);
  return labels;
}
