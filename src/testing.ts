/* `rasterbook/testing`: for the tests of a module. */
import { paired } from "./applications/pairing.ts";
import { fileChain } from "./builders/inter.ts";
import type { ImageProcess } from "./builders/process.ts";
import { numberOf } from "./definition/layout.ts";
import { plan } from "./engine/plan/plan.ts";

/** Rejects unless a result has the baseline's size, bands and valid pixels, and each value within `tolerance` of it. */
export async function compareToBaseline(
  result: ImageProcess | string | URL,
  baseline: string | URL,
  { tolerance = 0 }: { tolerance?: number } = {},
): Promise<void> {
  const given = typeof result === "string" || result instanceof URL ? fileChain(result) : result.copy();
  const images = await paired([given, fileChain(baseline)], { warn() {} });
  const [own, expected] = await Promise.all(
    images.map(async (image) => (await plan(image.toLayer().chain)).layout.bands),
  );
  if (own.length !== expected.length)
    throw new Error(`The result has ${own.length} bands, and ${baseline} has ${expected.length}.`);
  for (const i of own.keys()) {
    const [one, other] = [own, expected].map((bands, k) => images[k].copy().band(numberOf(bands[i], i)));
    const gaps = one.copy().stack(other).cast("float64").expression("abs(b1 - b2)");
    const [[first], [second], [both], [over]] = await Promise.all(
      [one, other, gaps, gaps.copy().math(">", tolerance)].map((chain) => chain.stats()),
    );
    const lone = first.count + second.count - 2 * both.count;
    if (lone > 0)
      throw new Error(`In band ${i + 1}, ${lone} pixels are valid in only one of the result and ${baseline}.`);
    if (over.sum > 0)
      throw new Error(
        `In band ${i + 1}, ${over.sum} pixels differ from ${baseline} by more than ${tolerance}, and by up to ${both.max}.`,
      );
  }
}
