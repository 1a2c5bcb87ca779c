/* Compiles src/kernels/wasm. That takes seconds, so the result is kept for as long as the source is the same. */
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync } from "node:fs";
import { join } from "node:path";

const SOURCE = "src/kernels/wasm";
const CACHE = "node_modules/.cache/kernels";
const OPTIONS = ["-O3", "--runtime", "stub", "--enable", "simd", "--noAssert", "--use", "abort="];
// With NAMED_KERNELS set, a profile shows the functions' names.
if (process.env.NAMED_KERNELS) OPTIONS.push("--debug");

/**
 * An engine swaps in a function's optimised code only between calls. So a long loop that runs once calls a function
 * for each stretch, and these must not be inlined.
 */
class StretchesApart {
  declare binaryen: { setPassArgument(pass: string, value: string): void };

  afterCompile(module: { runPasses(passes: string[]): void }): void {
    this.binaryen.setPassArgument("no-inline", "*Stretch*");
    module.runPasses(["no-inline"]);
  }
}

export const kernelSources = (): string[] => readdirSync(SOURCE).map((name) => join(SOURCE, name));

export async function compileKernels(entry: string): Promise<Buffer> {
  const hash = createHash("sha1").update(`${entry} ${OPTIONS} ${StretchesApart}`);
  for (const path of kernelSources()) hash.update(readFileSync(path));
  const target = join(CACHE, `${hash.digest("hex")}.wasm`);
  if (!existsSync(target)) {
    mkdirSync(CACHE, { recursive: true });
    const { default: asc } = await import("assemblyscript/asc");
    const draft = `${target}.${process.pid}.wasm`;
    const { error, stderr } = await asc.main([join(SOURCE, `${entry}.ts`), ...OPTIONS, "--outFile", draft], {
      transforms: [StretchesApart as never],
    });
    if (error) throw new Error(stderr.toString());
    renameSync(draft, target);
  }
  return readFileSync(target);
}
